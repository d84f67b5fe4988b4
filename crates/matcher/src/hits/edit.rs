//! One edit of a hit.

use std::ops::Range;

use crate::edit::EditKind;

/// One difference between a [`Hit`](crate::Hit) and its pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edit {
    pub(crate) kind: EditKind,
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) expected: Option<char>,
}

impl Edit {
    /// Which edit this is.
    pub fn kind(&self) -> EditKind {
        self.kind
    }

    /// Its bytes in the text that was searched. A deletion has none, only a place.
    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }

    /// For a deletion or substitution, the pattern's character, or an example of its class.
    pub fn expected(&self) -> Option<char> {
        self.expected
    }
}

/// The operations on an [`Edit`] that the other crates of the workspace need.
pub trait EditInternals {
    /// Makes an edit from the values that its methods return.
    fn new(kind: EditKind, span: Range<usize>, expected: Option<char>) -> Self;
}

impl EditInternals for Edit {
    fn new(kind: EditKind, span: Range<usize>, expected: Option<char>) -> Self {
        Self { kind, start: span.start, end: span.end, expected }
    }
}
