//! A hit and its edits, as the caller sees them.

use std::ops::Range;
use std::sync::Arc;

use crate::edit::{Cost, EditKind};

/// A span of the text that matches a pattern within its budget.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hit {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) cost: Cost,
    pub(crate) pattern: u32,
    /// With offsets from `start`, so that hits of the same spelling share them.
    pub(crate) edits: Option<Arc<[Edit]>>,
}

/// One difference between a [`Hit`] and its pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edit {
    pub(crate) kind: EditKind,
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) expected: Option<char>,
}

impl Hit {
    pub(crate) fn new(span: Range<usize>, cost: Cost, pattern: u32) -> Self {
        Self { start: span.start, end: span.end, cost, pattern, edits: None }
    }

    /// Its bytes in the text that was searched.
    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The least cost of editing the pattern into this span.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// The index of its pattern in the list that was compiled.
    pub fn pattern(&self) -> usize {
        self.pattern as usize
    }

    /// The edits of one cheapest alignment, from left to right.
    pub fn edits(&self) -> impl ExactSizeIterator<Item = Edit> {
        let edits = self.edits.as_deref().unwrap_or_default().iter();
        edits.map(|edit| Edit {
            start: self.start + edit.start,
            end: self.start + edit.end,
            ..*edit
        })
    }

    pub(crate) fn shift(&mut self, offset: usize) {
        (self.start, self.end) = (self.start + offset, self.end + offset);
    }

    /// Moves the hit into another text, given where each offset lies there.
    pub(crate) fn relocate(&mut self, offset_of: impl Fn(usize) -> usize) {
        let (start, end) = (offset_of(self.start), offset_of(self.end));
        if self.edits.is_some() {
            let moved = |edit: Edit| Edit {
                start: offset_of(edit.start) - start,
                end: offset_of(edit.end) - start,
                ..edit
            };
            self.edits = Some(self.edits().map(moved).collect());
        }
        (self.start, self.end) = (start, end);
    }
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
