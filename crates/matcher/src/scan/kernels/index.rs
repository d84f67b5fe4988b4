//! The interface between the planner and the kernels for long lists of patterns.

use std::fmt::Display;
use std::panic::{RefUnwindSafe, UnwindSafe};

use fearless_simd::Level;

use crate::pattern::Pattern;
use crate::pattern::factors::Factor;
use crate::scan::bits::codes::EncodedText;
use crate::scan::candidate::ScanCandidate;

/// The characters on each side of a candidate that an index may need to see.
pub const CONTEXT: usize = 48;

/// Collects the patterns that suit one kind of [`ListIndex`].
pub trait ListIndexBuilder {
    /// Adds a pattern, every match of which contains one of `factors`. Returns false, and adds
    /// nothing, if the pattern does not suit this kind of index.
    fn add(&mut self, id: u32, pattern: &Pattern, factors: &[Factor]) -> bool;

    /// Builds the index, or returns `None` if no pattern was added.
    fn build(self: Box<Self>) -> Option<Box<dyn ListIndex>>;
}

/// A kernel that looks each place of a text up in a hash table, so that its time hardly depends on
/// the number of patterns. Its `Display` output is the name that `--debug` prints.
pub trait ListIndex: Display + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Appends candidates, in any order, for all matches in `text`, which is not packed.
    fn scan(
        &self,
        level: Level,
        text: &[u8],
        scratch: &mut IndexScratch,
        out: &mut Vec<ScanCandidate>,
    );
}

/// The buffers that one thread reuses for all indexes and tiles.
#[derive(Default)]
pub struct IndexScratch {
    pub coded: EncodedText,
    /// One bit for each code in `coded`.
    pub bits: Vec<u64>,
    /// A list of indexes into the codes of `coded`.
    pub places: Vec<u32>,
    /// Hashes that may be in the index, each with its position in the encoded text.
    pub suspects: Vec<(u32, u32)>,
}
