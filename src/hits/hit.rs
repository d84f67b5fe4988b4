//! A hit, as the caller sees it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::edit::Edit;
use super::traceback::Traceback;
use crate::edit::Cost;

/// A span of the text that matches a pattern within its budget.
#[derive(Clone)]
pub struct Hit {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) cost: Cost,
    pub(crate) pattern: u32,
    /// Whether it is the reverse complement of a sequence of nucleotides that matches.
    pub(crate) is_reversed: bool,
    /// Shared by the hits of the same spelling.
    pub(crate) traceback: Option<Arc<Traceback>>,
}

impl Hit {
    pub(crate) fn new(span: Range<usize>, cost: Cost, pattern: u32) -> Self {
        Self {
            start: span.start,
            end: span.end,
            cost,
            pattern,
            is_reversed: false,
            traceback: None,
        }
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

    /// The edits of one cheapest alignment, from left to right. They are traced on the first call.
    pub fn edits(&self) -> impl ExactSizeIterator<Item = Edit> {
        let edits = self.traceback.as_ref().map_or(&[][..], |traceback| traceback.edits()).iter();
        edits.map(|edit| Edit {
            start: self.start + edit.start,
            end: self.start + edit.end,
            ..*edit
        })
    }

    pub(crate) fn shift(&mut self, offset: usize) {
        (self.start, self.end) = (self.start + offset, self.end + offset);
    }

    /// Moves the hit into another text, given where each span lies there. It starts no earlier than
    /// `floor`, as two hits can lead back to parts of one character.
    pub(crate) fn relocate(
        &mut self,
        floor: usize,
        span_of: impl Fn(Range<usize>) -> Range<usize>,
    ) {
        let span = span_of(self.span());
        let (start, end) = (span.start.max(floor), span.end.max(floor));
        if self.traceback.is_some() {
            let mut done = start;
            let moved = |edit: Edit| {
                let span = span_of(edit.span());
                let from = span.start.clamp(done, end);
                done = span.end.clamp(from, end);
                Edit { start: from - start, end: done - start, ..edit }
            };
            self.traceback = Some(Arc::new(Traceback::Done(self.edits().map(moved).collect())));
        }
        (self.start, self.end) = (start, end);
    }
}

impl PartialEq for Hit {
    fn eq(&self, other: &Self) -> bool {
        (self.span(), self.cost, self.pattern) == (other.span(), other.cost, other.pattern)
            && self.edits().eq(other.edits())
    }
}

impl Eq for Hit {}

impl fmt::Debug for Hit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cost, pattern, .. } = self;
        let mut hit = f.debug_struct("Hit");
        hit.field("span", &self.span()).field("cost", cost).field("pattern", pattern);
        hit.finish_non_exhaustive()
    }
}
