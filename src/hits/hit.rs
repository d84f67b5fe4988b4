//! A hit, as the caller sees it.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::edit::Edit;
use super::traceback::Traceback;
use crate::edit::Cost;
use crate::pattern::PatternId;
use crate::text::words;

/// A span of the text that matches a pattern within its budget.
#[derive(Clone)]
pub struct Hit {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) cost: Cost,
    pub(crate) pattern: PatternId,
    pub(crate) of: HitOf,
    /// Set if that was asked for, and its line does not read as it is stored.
    pub(crate) as_read: Option<Arc<AsRead>>,
    /// Shared by the hits of the same spelling.
    pub(crate) traceback: Option<Arc<Traceback>>,
}

/// What a hit is near to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HitOf {
    Pattern,
    /// The other strand of a pattern of nucleotides.
    ReverseComplement,
    /// One word of a pattern.
    Word,
    /// A condition. Those are numbered after the patterns.
    Condition,
}

/// A hit as the readings left it.
pub struct AsRead {
    /// The hit with the rest of any word that it starts or ends in, and where it lies in that.
    pub word: Box<[u8]>,
    pub hit: Range<usize>,
}

impl Hit {
    pub(crate) fn new(span: Range<usize>, cost: Cost, pattern: PatternId) -> Self {
        Self {
            start: span.start,
            end: span.end,
            cost,
            pattern,
            of: HitOf::Pattern,
            as_read: None,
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
        self.pattern.index()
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

    /// How it reads with the rest of its word, and where it lies in that. `text` is its passage, and
    /// it must have been found with readings.
    pub(crate) fn in_word<'a>(&'a self, text: &'a [u8]) -> (&'a [u8], Range<usize>) {
        if let Some(as_read) = &self.as_read {
            return (&as_read.word, as_read.hit.clone());
        }
        let word = words::around(text, self.span());
        (&text[word.clone()], self.start - word.start..self.end - word.start)
    }

    pub(crate) fn shift(&mut self, offset: usize) {
        self.start += offset;
        self.end += offset;
    }

    /// Moves the hit into another text, given where each span lies there. It starts no earlier than
    /// `floor`, as two hits can lead back to parts of one character.
    pub(crate) fn relocate(
        &mut self,
        floor: usize,
        span_of: impl Fn(Range<usize>) -> Range<usize>,
    ) {
        let span = span_of(self.span());
        let start = span.start.max(floor);
        let end = span.end.max(floor);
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
        self.start = start;
        self.end = end;
    }
}

/// Those of `hits` that overlap no cheaper one, nor an earlier one of their cost, from left to right.
/// It joins the hits of one text that was read in several ways.
pub fn cheapest_apart(mut hits: Vec<Hit>) -> impl Iterator<Item = Hit> {
    hits.sort_by_key(Hit::cost);
    let mut taken = BTreeMap::<usize, Hit>::new();
    for hit in hits {
        if taken.range(..hit.end).next_back().is_none_or(|(_, other)| other.end <= hit.start) {
            taken.insert(hit.start, hit);
        }
    }
    taken.into_values()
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
        let mut hit = f.debug_struct("Hit");
        hit.field("span", &self.span()).field("cost", &self.cost).field("pattern", &self.pattern());
        hit.finish_non_exhaustive()
    }
}
