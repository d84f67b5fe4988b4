//! The result of locating one quote.

use std::ops::Range;

use crate::edit::Cost;

/// The span of a text that is closest to a quote, and how the two differ.
#[derive(Clone, Debug, PartialEq)]
pub struct Location {
    pub(super) span: Range<usize>,
    pub(super) cost: Cost,
    pub(super) similarity: f64,
    pub(super) differences: Vec<(String, String)>,
    pub(super) is_ambiguous: bool,
}

impl Location {
    /// Returns the byte range of the span, counted from the start of the text. If several spans are
    /// equally close to the quote, this is the first of them.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// Returns the fewest insertions, deletions, substitutions and swaps that turn the quote into
    /// the text of the span. Differences that the [`Locator`](super::Locator) ignores cost nothing.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Returns `1 - cost / length`, where `length` is the number of characters in the quote after
    /// the readings have rewritten it. An exact match has a similarity of 1.
    pub fn similarity(&self) -> f64 {
        self.similarity
    }

    /// Returns each run of words in which the quote and the span differ, as a pair of the quoted
    /// words and the words that were found. One side is empty where words were only added or only
    /// left out.
    pub fn differences(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.differences.iter().map(|(quoted, found)| (quoted.as_str(), found.as_str()))
    }

    /// Returns whether another span of the text is equally close to the quote.
    pub fn is_ambiguous(&self) -> bool {
        self.is_ambiguous
    }
}
