//! The search for a quote in a text that the readings have already rewritten.

use std::cell::OnceCell;
use std::ops::Range;

use super::differences::{WordSplit, differences};
use super::grams::GramIndex;
use super::location::Location;
use crate::edit::Cost;
use crate::error::Error;
use crate::hits::{Chooser, Hit, HitInternals, Region, merge_by_lowest_cost};
use crate::matcher::{Compiled, Finder, Window};
use crate::pattern::{Budget, Case, Options, PatternId};
use crate::text::chars;
use crate::text::reading::{Join, OwnedTextView, Readings, Rewriter, TextView};

/// The first budget that is tried allows one edit for every this many characters of the quote.
const FIRST_CHARS_PER_EDIT: usize = 16;

/// A text that has been rewritten once, so that any number of quotes can be sought in it.
pub struct PreparedText<'t> {
    text: &'t [u8],
    options: Options,
    min_similarity: f64,
    /// For each way of joining lines, its readings and the index in `views` of the text that they
    /// produce.
    joins: Vec<(Readings, usize)>,
    /// The distinct rewritings of the text. Each has a gram index that is built on first use, and
    /// is `None` if the text is too short or too long to index.
    views: Vec<(OwnedTextView<'t>, OnceCell<Option<GramIndex>>)>,
    /// Whether enough quotes are expected to make a gram index worth building.
    pub wants_index: bool,
    /// Whether white space at the ends of a quote is ignored.
    trims_quotes: bool,
}

/// A quote and the text, both rewritten under one way of joining lines.
struct QuoteAttempt<'a> {
    readings: &'a Readings,
    quote: String,
    view: TextView<'a>,
    grams: Option<&'a GramIndex>,
}

impl<'t> PreparedText<'t> {
    /// Rewrites `text` under the readings of `options`, once for each of `joins`. Fails if the
    /// options cannot be compiled.
    pub fn new(
        text: &'t [u8],
        options: &Options,
        joins: &[Join],
        min_similarity: f64,
    ) -> Result<Self, Error> {
        let compiled = Compiled::new([].into(), options.clone())?;
        let mut prepared = Self {
            text,
            options: options.clone(),
            min_similarity,
            joins: Vec::new(),
            views: Vec::new(),
            wants_index: false,
            trims_quotes: joins != [Join::LineEnds],
        };
        for &join in joins {
            prepared.add_join(compiled.joining(join).readings);
        }
        Ok(prepared)
    }

    /// Adds one way of joining lines. If its readings produce the same text as earlier ones, the
    /// existing view is shared.
    fn add_join(&mut self, readings: Readings) {
        // If the first join left the text unchanged, then no word is split across lines, and the
        // other joins would change nothing either.
        if self.views.first().is_some_and(|(first, _)| first.view().is_stored()) {
            self.joins.push((readings, 0));
            return;
        }
        let new = OwnedTextView::new(readings.clone(), self.text);
        let known = self.views.iter().position(|(old, _)| old.view().text() == new.view().text());
        self.joins.push((readings, known.unwrap_or(self.views.len())));
        if known.is_none() {
            self.views.push((new, OnceCell::new()));
        }
    }

    /// Finds the span that is closest to `quote`, or returns `None` if no span is similar enough.
    pub fn locate(&self, quote: &str) -> Result<Option<Location>, Error> {
        let quote = if self.trims_quotes { quote.trim() } else { quote };
        let attempts = self.attempts(quote);
        let Some(first) = attempts.first() else { return Ok(None) };
        let length = first.quote.chars().count();
        let similarity_at = |cost: Cost| 1.0 - cost as f64 / length as f64;
        // The tolerance keeps a rounding error from rejecting a cost that meets the limit exactly.
        let is_allowed = |&cost: &Cost| similarity_at(cost) + 1e-9 >= self.min_similarity;
        let Some(max_budget) = (0..=length as Cost).take_while(is_allowed).last() else {
            return Ok(None);
        };
        let ignores_case = self.options.ignores_case(&[quote.into()]);
        let mut budget = max_budget.min((length / FIRST_CHARS_PER_EDIT) as Cost);
        let found = loop {
            match ClosestHit::among(&attempts, ignores_case, budget)? {
                Some(found) => break found,
                None if budget == max_budget => return Ok(None),
                None => budget = max_budget.min((2 * budget).max(1)),
            }
        };
        let ClosestHit { span, cost, is_ambiguous, readings } = found;
        let spelling = &self.text[span.clone()];
        let differences = match cost {
            0 => Vec::new(),
            _ => {
                let runs = differences(
                    quote.as_bytes(),
                    spelling,
                    readings,
                    ignores_case,
                    WordSplit::AtSpaces,
                );
                runs.into_iter().map(|run| (run.quoted, run.found)).collect()
            }
        };
        Ok(Some(Location {
            span,
            cost,
            similarity: similarity_at(cost),
            differences,
            is_ambiguous,
        }))
    }

    /// Returns an attempt for each way of joining lines, except those that repeat an earlier
    /// attempt or leave nothing of the quote.
    fn attempts(&self, quote: &str) -> Vec<QuoteAttempt<'_>> {
        let mut attempts = Vec::new();
        let mut seen = Vec::new();

        for (readings, index) in &self.joins {
            let quote = Rewriter::new(readings.clone()).string(quote).into_owned();
            let key = (*index, quote.clone());
            if !quote.is_empty() && !seen.contains(&key) {
                seen.push(key);
                let (view, grams) = &self.views[*index];
                let view = view.view();
                let grams = if self.wants_index {
                    grams.get_or_init(|| GramIndex::new(view.text())).as_ref()
                } else {
                    None
                };
                attempts.push(QuoteAttempt { readings, quote, view, grams });
            }
        }
        attempts
    }
}

/// The leftmost of the hits that have the lowest cost.
struct ClosestHit<'a> {
    /// The byte range of the hit in the stored text.
    span: Range<usize>,
    cost: Cost,
    is_ambiguous: bool,
    /// The readings under which the hit was found.
    readings: &'a Readings,
}

impl<'a> ClosestHit<'a> {
    /// Returns the closest hit of all `attempts`, or `None` if no hit is within `budget`.
    fn among(
        attempts: &[QuoteAttempt<'a>],
        ignores_case: bool,
        mut budget: Cost,
    ) -> Result<Option<Self>, Error> {
        let mut closest: Option<Self> = None;
        let mut all_hits = Vec::new();
        for attempt in attempts {
            let mut finder = attempt.finder(ignores_case, budget)?;
            let mut hits = attempt.hits(&mut finder, budget);
            let Some(hit) = hits.iter().min_by_key(|hit| hit.cost) else { continue };
            budget = hit.cost;
            let found = Self {
                span: attempt.view.stored_span(hit.span()),
                cost: hit.cost,
                is_ambiguous: hit.cost == 0 && attempt.overlaps_itself(hit, &mut finder),
                readings: attempt.readings,
            };
            if closest.as_ref().is_none_or(|old| found.rank() < old.rank()) {
                closest = Some(found);
            }
            for hit in &mut hits {
                hit.relocate(0, |span| attempt.view.stored_span(span));
            }
            all_hits.append(&mut hits);
        }
        all_hits.retain(|hit| hit.cost == budget);
        // Several attempts may find the same place, so only hits that do not overlap are counted.
        let has_several = merge_by_lowest_cost(all_hits).count() > 1;
        if let Some(closest) = &mut closest {
            closest.is_ambiguous |= has_several;
        }
        Ok(closest)
    }

    /// Returns a key by which the better of two hits sorts first.
    fn rank(&self) -> (Cost, usize) {
        (self.cost, self.span.start)
    }
}

impl QuoteAttempt<'_> {
    /// Compiles the quote, which has already been rewritten, into a finder with the given budget.
    fn finder(&self, ignores_case: bool, budget: Cost) -> Result<Finder, Error> {
        let options = Options {
            case: if ignores_case { Case::Insensitive } else { Case::Sensitive },
            budget: Budget::Cost(budget),
            are_literals_read: true,
            ..Options::default()
        };
        let compiled = Compiled::new([self.quote.clone()].into(), options)?;
        Ok(Finder::new(&compiled.patterns, &compiled.filter, compiled.instruction_set))
    }

    /// Returns hits within `budget`, with spans in the rewritten text. All hits of the lowest cost
    /// are included, and hits of a higher cost may be.
    fn hits(&self, finder: &mut Finder, budget: Cost) -> Vec<Hit> {
        let text = self.view.text();
        let mut hits = Vec::new();
        if let Some(grams) = self.grams
            && let Some((parts, edits)) = grams.parts(text, &self.quote, budget as usize)
        {
            let regions: Vec<_> = parts.into_iter().map(region).collect();
            Chooser::default().select(
                &mut finder.verifier,
                text,
                &regions,
                edits as Cost,
                &mut hits,
            );
            // The index may cover fewer edits than the budget allows. In that case, finding nothing
            // proves nothing, and the whole text has to be scanned.
            if !hits.is_empty() || edits as Cost == budget {
                return hits;
            }
        }
        finder.find_regions(text, Window::WHOLE);
        Chooser::default().select(&mut finder.verifier, text, &finder.regions, budget, &mut hits);
        hits
    }

    /// Returns whether a second exact occurrence of the quote starts inside `hit`, which must be
    /// exact. Hits never overlap, so the list of hits cannot reveal such an occurrence.
    fn overlaps_itself(&self, hit: &Hit, finder: &mut Finder) -> bool {
        let text = self.view.text();
        let start = hit.start + chars::first(&text[hit.start..]).1;
        let later = [region(start..chars::ahead(text, hit.end, hit.span().len()))];
        let mut hits = Vec::new();
        Chooser::default().select(&mut finder.verifier, text, &later, 0, &mut hits);
        !hits.is_empty()
    }
}

/// Returns the region in which to verify the quote, which is the only pattern.
fn region(range: Range<usize>) -> Region {
    Region { pattern: PatternId::new(0), range }
}
