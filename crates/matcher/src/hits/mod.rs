//! Verifies candidates: computes the cost of a line, chooses its hits and traces their edits.
//!
//! This module alone defines the result of a search, by the rules in `docs/matching.md`. "The DP"
//! is the dynamic programme for edit distance, a table with a row for each position of the pattern
//! and a column for each position of the text.
//!
//! Everything is built from one operation, the *sweep*: a pass of the DP along part of a line that
//! reports where spans stop and at what cost. Start reading at `sweep.rs`, then `verifier.rs`,
//! which hands each sweep to the fastest engine that is exact for the pattern.
//!
//! ```text
//! choose.rs, trim.rs    decide which spans become hits, by asking for sweeps
//!       |
//! verifier.rs           picks an engine for each sweep
//!       +-- bit_vectors.rs   literals under unit costs
//!       +-- wavefront.rs     literals under weights, with a large budget
//!       +-- automaton.rs     everything else; caches the columns of column.rs
//!
//! column.rs             the plain DP, over the states of program.rs
//! traceback.rs          runs column.rs over one hit to find its edits
//! hit.rs, edit.rs       the results, as callers see them
//! marks.rs              compact storage for hits that are only counted
//! ```
//!
//! To add an engine, give it a file with a `sweep` method, a field in `Engines`, and a case in
//! `Verifier::sweep_line` or `Verifier::sweep_weighted`. It must report the same positions and
//! costs as `column.rs`.

mod automaton;
mod bit_vectors;
mod choose;
mod column;
mod edit;
mod hit;
mod marks;
mod program;
mod sweep;
mod traceback;
mod trim;
mod verifier;
mod wavefront;

pub(crate) use choose::{Chooser, Region};
pub use edit::{Edit, EditInternals};
pub use hit::{AsRead, Hit, HitInternals, HitOf, merge_by_lowest_cost};
pub use marks::HitMarks;
pub(crate) use sweep::{Direction, Spans, Sweep};
pub(crate) use traceback::Tracer;
pub(crate) use verifier::{SpanBorder, Verifier};
