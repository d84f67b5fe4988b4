//! What the planner asks of a kernel for lists.

use std::fmt::Display;
use std::panic::{RefUnwindSafe, UnwindSafe};

use fearless_simd::Level;

use crate::pattern::Pattern;
use crate::pattern::factors::Factor;
use crate::scan::bits::codes::Coded;
use crate::scan::candidate::Candidate;

/// The characters on each side of a candidate that an index may need to see.
pub const CONTEXT: usize = 48;

pub trait IndexBuilder {
    /// Returns false, adding nothing, if the pattern is not of this index's kind.
    fn add(&mut self, id: u32, pattern: &Pattern, factors: &[Factor]) -> bool;

    /// `None` if it has no patterns.
    fn build(self: Box<Self>) -> Option<Box<dyn Index>>;
}

/// Looks each place of a text up, so that its time hardly depends on the number of patterns. It is
/// displayed by `--debug`.
pub trait Index: Display + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Appends candidates, in no order, for all matches.
    fn scan(&self, level: Level, text: &[u8], scratch: &mut Scratch, out: &mut Vec<Candidate>);
}

/// One thread's room for the indexes to work in.
#[derive(Default)]
pub struct Scratch {
    pub coded: Coded,
    /// A bit for each code.
    pub bits: Vec<u64>,
    /// Positions among the codes.
    pub places: Vec<u32>,
    /// Hashes that may be in the index, each with its position.
    pub suspects: Vec<(u32, u32)>,
}
