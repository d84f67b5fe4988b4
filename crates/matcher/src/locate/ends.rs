//! Moves the ends of a quote's hit to where the quote's first and last lines are.
//!
//! If lines have been added within a block, the fewest edits often drop its first or last lines, since
//! that takes fewer edits than stepping over the new ones. Nobody who looks for the block means that.
//! So each end of the quote is looked for near the hit, and is taken if the span then fits better under
//! costs that make additions cheap.

use std::ops::Range;

use bstr::ByteSlice;

use super::quote::{Quote, QuoteInternals};
use crate::cancel::Cancel;
use crate::edit::{Cost, Costs, EditKind};
use crate::hits::{Hit, HitInternals};
use crate::matcher::{Compiled, HitQuery, Searcher};
use crate::pattern::{Boundary, Budget, Options, PatternId};
use crate::text::reading::Rewriter;

/// The number of characters at an end of the quote that are looked for: those of its line, within
/// these bounds.
const MIN_ANCHOR_CHARS: usize = 10;
const MAX_ANCHOR_CHARS: usize = 32;
const ANCHOR_BUDGET: Budget = Budget::Percent(15);
/// Only so many places are tried for each end.
const MAX_TRIED: usize = 3;
/// The ends of a longer quote stay where they are, since comparing takes time by the square of its length.
const MAX_QUOTE_BYTES: usize = 8 << 10;
/// A character that the text lacks or has replaced costs so many times one that it has added.
const LOSS_COST: u32 = 4;

/// One thread's means to fit the ends of the hits of one quote.
pub struct EndFitter {
    quote: Quote,
    rewriter: Rewriter,
    /// The searcher for the start of the quote and for its end, which are its two patterns.
    anchors: Searcher,
    /// The searcher that aligns the quote with a whole span, at any cost.
    whole: Searcher,
}

impl EndFitter {
    /// Returns `None` if the quote is too short or too long for its ends to be moved.
    pub fn new(quote: &Quote, cancel: &Cancel) -> Option<Self> {
        let compiled = quote.compiled();
        let pattern = compiled.sources.first()?;
        let chars: Vec<_> = pattern.chars().collect();
        if chars.len() < 2 * MAX_ANCHOR_CHARS || pattern.len() > MAX_QUOTE_BYTES {
            return None;
        }
        let mut rewriter = Rewriter::new(compiled.readings.clone());
        let lines = quote.text().trim().lines();
        let [head, tail] = [lines.clone().next()?, lines.last()?].map(|line| {
            rewriter.string(line).chars().count().clamp(MIN_ANCHOR_CHARS, MAX_ANCHOR_CHARS)
        });
        let anchors = [&chars[..head], &chars[chars.len() - tail..]].map(String::from_iter);
        let anchors = Compiled::new(
            anchors.into(),
            Options { budget: ANCHOR_BUDGET, ..compiled.options.clone() },
        )
        .ok()?;
        let whole = compiled
            .with(|options| {
                (options.boundary, options.budget) = (Boundary::Line, Budget::Cost(Cost::MAX))
            })
            .ok()?;
        Some(Self {
            quote: quote.clone(),
            rewriter,
            anchors: Searcher::new(&anchors, cancel),
            whole: Searcher::new(&whole, cancel),
        })
    }

    /// Moves the ends of `hit` within the range `window` of `text`, and gives it the cost of its new span.
    pub fn fit(&mut self, text: &[u8], window: Range<usize>, hit: &mut Hit, with_edits: bool) {
        if hit.cost() == 0 {
            return;
        }
        let Range { start, end } = hit.span();
        let starts = self.anchors_near(text, window.start..end, 0, |anchor| anchor.start, start);
        let span = self.best_of(text, hit.span(), starts.into_iter().map(|start| start..end));
        let ends = self.anchors_near(text, span.start..window.end, 1, |anchor| anchor.end, end);
        let span = self.best_of(text, span.clone(), ends.into_iter().map(|end| span.start..end));
        if span == hit.span() {
            return;
        }
        let mut aligned = Vec::new();
        self.whole.hits(
            &text[span.clone()],
            HitQuery { with_edits, ..HitQuery::SPANS },
            &mut aligned,
        );
        if let Some(mut whole) = aligned.pop() {
            whole.shift(span.start);
            *hit = whole;
        }
    }

    /// Returns the `side` of each hit of an `anchor` in a `part` of `text`, the nearest to `old` first.
    /// Returns none if the anchor is at `old` already.
    fn anchors_near(
        &mut self,
        text: &[u8],
        part: Range<usize>,
        anchor: usize,
        side: fn(Range<usize>) -> usize,
        old: usize,
    ) -> Vec<usize> {
        let mut hits = Vec::new();
        let query = HitQuery { patterns: Some(&[PatternId::new(anchor)]), ..HitQuery::SPANS };
        self.anchors.hits(&text[part.clone()], query, &mut hits);
        let lowest = hits.iter().map(Hit::cost).min();
        hits.retain(|hit| Some(hit.cost()) == lowest);
        let mut offsets: Vec<_> = hits.iter().map(|hit| part.start + side(hit.span())).collect();
        offsets.sort_by_key(|offset| offset.abs_diff(old));
        offsets.truncate(if offsets.first() == Some(&old) { 0 } else { MAX_TRIED });
        offsets
    }

    /// Returns the span of `text` that fits the quote best, which is `old` unless one of the `others`
    /// fits better.
    fn best_of(
        &mut self,
        text: &[u8],
        old: Range<usize>,
        others: impl ExactSizeIterator<Item = Range<usize>>,
    ) -> Range<usize> {
        if others.len() == 0 {
            return old;
        }
        let losses = [EditKind::Delete, EditKind::Substitute, EditKind::Swap];
        let costs = losses.into_iter().fold(Costs::TYPO, |costs, kind| costs.with(kind, LOSS_COST));
        let pattern = self.quote.compiled().sources[0].to_lowercase();
        let cost_of = |span: &Range<usize>| {
            let found =
                self.rewriter.rewrite(&text[span.clone()]).text().to_str_lossy().to_lowercase();
            costs.distance(pattern.as_str(), found.as_str())
        };
        std::iter::once(old.clone()).chain(others).min_by_key(cost_of).unwrap_or(old)
    }
}
