//! A line's cost and hits. This layer alone defines the result; `docs/matching.md` gives the rules.
//!
//! Everything is built from one operation, the [`Sweep`]: a pass of the DP along part of a line
//! that reports where spans stop and at what cost. [`Verifier`] hands each sweep to the fastest
//! engine that is exact for the pattern.

mod automaton;
mod bit_vectors;
mod column;
mod hit;
mod program;
mod select;
mod sweep;
mod traceback;
mod trim;
mod verifier;
mod wavefront;

use std::ops::Range;

pub use hit::{Edit, Hit};
pub use select::Selector;
pub use sweep::{Direction, Spans, Sweep};
pub use traceback::Tracer;
pub use verifier::Verifier;

/// A part of a line to search for one pattern. Each span within budget lies wholly in one region.
#[derive(Clone, Debug)]
pub struct Region {
    pub pattern: u32,
    pub range: Range<usize>,
}
