//! A line's cost and hits. This layer alone defines the result; `docs/matching.md` gives the rules.
//!
//! Everything is built from one operation, the [`Sweep`]: a pass of the DP along part of a line
//! that reports where spans stop and at what cost. [`Verifier`] hands each sweep to the fastest
//! engine that is exact for the pattern.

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
pub use hit::{AsRead, Hit, HitInternals, HitOf, cheapest_apart};
pub use marks::Marks;
pub(crate) use sweep::{Direction, Spans, Sweep};
pub(crate) use traceback::Tracer;
pub(crate) use verifier::{Border, Verifier};
