//! The public [`Hit`], and the operations that move hits between texts.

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
///
/// Hits come from [`Matcher::find_hits`](crate::Matcher::find_hits) and
/// [`Matcher::hits`](crate::Matcher::hits). A hit holds offsets and does not borrow the text, so
/// index the text with [`span`](Self::span) to see what matched.
#[derive(Clone)]
pub struct Hit {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) cost: Cost,
    pub(crate) pattern: PatternId,
    pub(crate) of: HitOf,
    /// The spelling of the hit after the readings. It is set only if the query asked for it, and
    /// may be left out if the readings did not change the line.
    pub(crate) as_read: Option<Arc<AsRead>>,
    /// The edits, which hits of the same spelling share. It is `None` if the hit has no edits or
    /// the query did not ask for them.
    pub(crate) traceback: Option<Arc<Traceback>>,
}

/// What a hit is a match of: a pattern as it was given, or something else that was searched for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HitOf {
    /// The pattern itself.
    Pattern,
    /// The reverse complement of a pattern of nucleotides, which is a hit on the minus strand.
    ReverseComplement,
    /// One word of a pattern whose words may occur in any order.
    Word,
    /// A condition on the record, such as that of `--and`. The ids of conditions follow those of
    /// the patterns.
    Condition,
}

/// The spelling of a hit after the readings have rewritten its line.
pub struct AsRead {
    /// The rewritten hit, together with the rest of any word that it starts or ends in.
    pub word: Box<[u8]>,
    /// The bytes of `word` that belong to the hit.
    pub hit: Range<usize>,
}

impl Hit {
    /// Returns the bytes that the hit covers, as offsets into the text that was searched.
    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }

    /// Returns the lowest cost of editing the pattern into the text of the hit. An exact match
    /// costs 0.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Returns the index of the pattern that matched, in the list that was given to
    /// [`Builder::build_many`](crate::Builder::build_many). It is 0 if there is only one pattern.
    pub fn pattern(&self) -> usize {
        self.pattern.index()
    }

    /// Returns the edits that turn the pattern into the text of the hit, from left to right.
    ///
    /// If several alignments have the lowest cost, the edits are those of one of them. They may be
    /// computed as late as the first call, so hits whose edits are never read take less time.
    pub fn edits(&self) -> impl ExactSizeIterator<Item = Edit> {
        let edits = match &self.traceback {
            Some(traceback) => traceback.edits(),
            None => &[],
        };
        edits.iter().map(|edit| Edit {
            start: self.start + edit.start,
            end: self.start + edit.end,
            ..*edit
        })
    }
}

/// The operations on a [`Hit`] that the other crates of the workspace need.
///
/// They are in a trait, which `neargrep` does not export, so that they stay out of the stable API.
pub trait HitInternals {
    /// Makes a hit of a whole pattern, with no edits.
    fn new(span: Range<usize>, cost: Cost, pattern: PatternId) -> Self;

    /// Returns the id of the pattern that the hit matches.
    fn pattern_id(&self) -> PatternId;

    /// Returns whether the hit matches the pattern itself, or something that was derived from it.
    fn of(&self) -> HitOf;

    /// Changes what the hit is a match of.
    fn relabel(&mut self, pattern: PatternId, of: HitOf);

    /// Replaces the cost and the edits. The spans of `edits` count from the start of the hit.
    fn set_alignment(&mut self, cost: Cost, edits: Box<[Edit]>);

    /// Records how the hit is spelt once the readings have rewritten its line.
    fn set_as_read(&mut self, as_read: AsRead);

    /// Returns a copy of the hit that lies at `span` of some other text, and has no edits.
    fn placed_at(&self, span: Range<usize>) -> Self;

    /// Returns a copy of the hit, with its edits, for a text that holds nothing but the hit.
    fn on_its_own(&self) -> Self;

    /// Returns the word around the hit as the readings left it, and the hit's span in that word.
    ///
    /// `text` is the text that was searched. The hit must have been found with
    /// [`HitQuery::with_readings`](crate::matcher::HitQuery::with_readings).
    fn in_word<'a>(&'a self, text: &'a [u8]) -> (&'a [u8], Range<usize>);

    /// Moves the hit to the right by `offset` bytes.
    fn shift(&mut self, offset: usize);

    /// Moves the hit to the left by `offset` bytes.
    fn shift_back(&mut self, offset: usize);

    /// Moves the hit and its edits into another text. `span_of` maps a span of the old text to the
    /// corresponding span of the new text.
    ///
    /// The hit then starts no earlier than `floor`. The caller passes the end of the previous hit,
    /// because two hits can map to parts of the same character.
    fn relocate(&mut self, floor: usize, span_of: impl Fn(Range<usize>) -> Range<usize>);
}

impl HitInternals for Hit {
    #[inline]
    fn new(span: Range<usize>, cost: Cost, pattern: PatternId) -> Self {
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

    fn pattern_id(&self) -> PatternId {
        self.pattern
    }

    fn of(&self) -> HitOf {
        self.of
    }

    fn relabel(&mut self, pattern: PatternId, of: HitOf) {
        self.pattern = pattern;
        self.of = of;
    }

    fn set_alignment(&mut self, cost: Cost, edits: Box<[Edit]>) {
        self.cost = cost;
        self.traceback = Some(Arc::new(Traceback::Done(edits)));
    }

    fn set_as_read(&mut self, as_read: AsRead) {
        self.as_read = Some(Arc::new(as_read));
    }

    fn placed_at(&self, span: Range<usize>) -> Self {
        Self { of: self.of, ..Self::new(span, self.cost, self.pattern) }
    }

    fn on_its_own(&self) -> Self {
        Self { traceback: self.traceback.clone(), ..self.placed_at(0..self.end - self.start) }
    }

    fn in_word<'a>(&'a self, text: &'a [u8]) -> (&'a [u8], Range<usize>) {
        if let Some(as_read) = &self.as_read {
            return (&as_read.word, as_read.hit.clone());
        }
        let word = words::around(text, self.span());
        (&text[word.clone()], self.start - word.start..self.end - word.start)
    }

    fn shift(&mut self, offset: usize) {
        self.start += offset;
        self.end += offset;
    }

    fn shift_back(&mut self, offset: usize) {
        self.start -= offset;
        self.end -= offset;
    }

    fn relocate(&mut self, floor: usize, span_of: impl Fn(Range<usize>) -> Range<usize>) {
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

/// Merges the hits that were found by reading one text in several ways.
///
/// Hits are taken from the lowest cost up, and in the order of `hits` where costs are equal. A hit
/// is dropped if it overlaps one that has been taken. The result runs from left to right.
pub fn merge_by_lowest_cost(mut hits: Vec<Hit>) -> impl Iterator<Item = Hit> {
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
