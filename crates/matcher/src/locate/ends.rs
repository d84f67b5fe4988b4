//! Moves the ends of a quote's hit to where the quote's first and last lines are.
//!
//! If lines have been added within a block, the fewest edits often drop its first or last lines, since
//! that takes fewer edits than stepping over the new ones. Nobody who looks for the block means that.
//! So each end of the quote is looked for near the hit, and is taken if the span then fits better under
//! costs that make additions cheap. An end that is not found is moved to the border of a line or a word.

use std::ops::Range;

use bstr::ByteSlice;

use super::quote::{Quote, QuoteInternals};
use crate::cancel::Cancel;
use crate::edit::{Cost, Costs, EditKind};
use crate::hits::{Hit, HitInternals};
use crate::matcher::{Compiled, HitQuery, Searcher};
use crate::pattern::{Boundary, Budget, Options, PatternId};
use crate::text::reading::Rewriter;
use crate::text::{lines, words};

/// The number of characters at an end of the quote that are looked for: those of its line, within
/// these bounds.
const MIN_ANCHOR_CHARS: usize = 10;
const MAX_ANCHOR_CHARS: usize = 32;
const ANCHOR_BUDGET: Budget = Budget::Percent(15);
/// Only so many places of an anchor, and so many borders of lines, are tried for each end.
const MAX_ANCHORS_TRIED: usize = 3;
const MAX_LINES_TRIED: usize = 8;
/// The ends of a longer quote stay where they are, since comparing takes time by the square of its length.
const MAX_QUOTE_BYTES: usize = 8 << 10;
/// A character that the text lacks or has replaced costs so many times one that it has added.
const LOSS_COST: u32 = 8;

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
        if chars.len() < 2 * MIN_ANCHOR_CHARS || pattern.len() > MAX_QUOTE_BYTES {
            return None;
        }
        let mut rewriter = Rewriter::new(compiled.readings.clone());
        let lines = quote.text().trim().lines();
        let [head, tail] = [lines.clone().next()?, lines.last()?].map(|line| {
            rewriter
                .string(line)
                .chars()
                .count()
                .clamp(MIN_ANCHOR_CHARS, MAX_ANCHOR_CHARS.min(chars.len() / 2))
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
        let span = self.fit_end(text, window.start..end, start..end, QuoteEnd::Start);
        let span = self.fit_end(text, span.start..window.end, span, QuoteEnd::End);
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

    /// Returns `span` with one `side` moved to where the quote has it, within a `part` of `text`.
    fn fit_end(
        &mut self,
        text: &[u8],
        part: Range<usize>,
        span: Range<usize>,
        side: QuoteEnd,
    ) -> Range<usize> {
        let anchors = self.anchors_near(text, part.clone(), side, side.of(&span));
        if anchors.first() == Some(&side.of(&span)) {
            return span;
        }
        if !anchors.is_empty() {
            let losses = [EditKind::Delete, EditKind::Substitute, EditKind::Swap];
            let costs =
                losses.into_iter().fold(Costs::TYPO, |costs, kind| costs.with(kind, LOSS_COST));
            let offsets = [side.of(&span)].into_iter().chain(anchors);
            let best = self.best_of(text, &span, side, offsets, costs);
            if best != span {
                return best;
            }
        }
        // The quote's end has been edited, and the fewest edits have taken whatever text lay next.
        // Without substitutions such text only adds to the cost, so the true end costs least.
        let mut borders: Vec<_> =
            lines::within(text, lines::start(text, span.start)..lines::end(text, span.end - 1))
                .filter_map(|line| {
                    let content = text[line.clone()].trim_ascii();
                    let start = line.end - text[line].trim_ascii_start().len();
                    if content.is_empty() {
                        None
                    } else {
                        Some(side.of(&(start..start + content.len())))
                    }
                })
                .collect();
        borders.sort_by_key(|border| border.abs_diff(side.of(&span)));
        borders.truncate(MAX_LINES_TRIED);
        borders.push(side.of(&words::name_around(text, span.clone())));
        borders.retain(|&border| {
            (part.start..=part.end).contains(&border) && !side.moved(&span, border).is_empty()
        });
        self.best_of(text, &span, side, borders.into_iter(), Costs::INDEL)
    }

    /// Returns the offsets in a `part` of `text` at which one `side` of the quote is found best, the
    /// nearest to `old` first.
    fn anchors_near(
        &mut self,
        text: &[u8],
        part: Range<usize>,
        side: QuoteEnd,
        old: usize,
    ) -> Vec<usize> {
        let mut hits = Vec::new();
        let query =
            HitQuery { patterns: Some(&[PatternId::new(side as usize)]), ..HitQuery::SPANS };
        self.anchors.hits(&text[part.clone()], query, &mut hits);
        let lowest = hits.iter().map(Hit::cost).min();
        hits.retain(|hit| Some(hit.cost()) == lowest);
        let mut offsets: Vec<_> =
            hits.iter().map(|hit| part.start + side.of(&hit.span())).collect();
        offsets.sort_by_key(|offset| offset.abs_diff(old));
        offsets.truncate(MAX_ANCHORS_TRIED);
        offsets
    }

    /// Returns `span` with one `side` at the first of `offsets` where it is closest to the quote under
    /// `costs`.
    fn best_of(
        &mut self,
        text: &[u8],
        span: &Range<usize>,
        side: QuoteEnd,
        offsets: impl Iterator<Item = usize>,
        costs: Costs,
    ) -> Range<usize> {
        let pattern = self.quote.compiled().sources[0].to_lowercase();
        let cost_of = |span: &Range<usize>| {
            let found =
                self.rewriter.rewrite(&text[span.clone()]).text().to_str_lossy().to_lowercase();
            costs.distance(pattern.as_str(), found.as_str())
        };
        offsets.map(|offset| side.moved(span, offset)).min_by_key(cost_of).unwrap_or(span.clone())
    }
}

/// One end of a span. Its number is that of its pattern among the anchors.
#[derive(Clone, Copy)]
enum QuoteEnd {
    Start = 0,
    End = 1,
}

impl QuoteEnd {
    fn of(self, span: &Range<usize>) -> usize {
        match self {
            Self::Start => span.start,
            Self::End => span.end,
        }
    }

    fn moved(self, span: &Range<usize>, offset: usize) -> Range<usize> {
        match self {
            Self::Start => offset..span.end,
            Self::End => span.start..offset,
        }
    }
}
