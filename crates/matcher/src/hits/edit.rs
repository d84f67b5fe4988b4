//! One edit of a hit.

use std::ops::Range;

use crate::edit::EditKind;

/// One difference between a [`Hit`](crate::Hit) and its pattern, as returned by
/// [`Hit::edits`](crate::Hit::edits).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edit {
    pub(crate) kind: EditKind,
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) expected: Option<char>,
}

impl Edit {
    /// Returns whether the edit is an insertion, a deletion, a substitution or a swap.
    pub fn kind(&self) -> EditKind {
        self.kind
    }

    /// Returns the bytes that the edit covers, as offsets into the text that was searched.
    ///
    /// The span of a deletion is empty, and lies where the missing character belongs. The span of a
    /// swap covers both characters.
    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }

    /// Returns the character of the pattern that was deleted or substituted, or `None` for an
    /// insertion or a swap. Where a regex has a class, the result is one example from the class.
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
