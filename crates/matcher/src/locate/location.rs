//! The answer for one quote.

use std::ops::Range;

use crate::edit::Cost;

/// The passage of a text that is closest to a quote.
#[derive(Clone, Debug, PartialEq)]
pub struct Location {
    pub(super) span: Range<usize>,
    pub(super) cost: Cost,
    pub(super) similarity: f64,
    pub(super) differences: Vec<(String, String)>,
    pub(super) is_ambiguous: bool,
}

impl Location {
    /// Its bytes in the text. Of several that are as close, it is the first.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The fewest insertions, deletions, substitutions and swaps that turn the quote into it.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// One less the cost over the number of characters in the quote, as it is read.
    pub fn similarity(&self) -> f64 {
        self.similarity
    }

    /// Each run of words in which they differ: as quoted, and as found. One of the two may be empty.
    pub fn differences(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.differences.iter().map(|(quoted, found)| (quoted.as_str(), found.as_str()))
    }

    /// Whether another place in the text is as close.
    pub fn is_ambiguous(&self) -> bool {
        self.is_ambiguous
    }
}
