//! The search for a quote in a text that has been read.

use std::cell::OnceCell;
use std::ops::Range;

use super::differences::differences;
use super::grams::Grams;
use super::location::Location;
use crate::edit::Cost;
use crate::error::Error;
use crate::hits::{Chooser, Hit, HitInternals, Region, cheapest_apart};
use crate::matcher::{Compiled, Finder, Window};
use crate::pattern::{Budget, Case, Options, PatternId};
use crate::text::chars;
use crate::text::reading::{Join, OwnedView, Readings, Rewriter, View};

/// The first budget that is tried buys an edit for this many characters.
const FIRST_CHARS_PER_EDIT: usize = 16;

/// A text that is ready for quotes.
pub struct Prepared<'t> {
    text: &'t [u8],
    options: Options,
    min_similarity: f64,
    /// Each way to join lines, with the index of what it makes of the text.
    joins: Vec<(Readings, usize)>,
    views: Vec<(OwnedView<'t>, OnceCell<Option<Grams>>)>,
    /// Whether there are so many quotes that an index pays.
    pub wants_index: bool,
    /// Whether white space at the ends of a quote does not count.
    trims: bool,
}

/// A quote and the text, read in the same way.
struct Attempt<'a> {
    readings: &'a Readings,
    quote: String,
    view: View<'a>,
    grams: Option<&'a Grams>,
}

impl<'t> Prepared<'t> {
    pub fn new(
        text: &'t [u8],
        options: &Options,
        joins: &[Join],
        min_similarity: f64,
    ) -> Result<Self, Error> {
        let compiled = Compiled::new([].into(), options.clone())?;
        let mut own = Self {
            text,
            options: options.clone(),
            min_similarity,
            joins: Vec::new(),
            views: Vec::new(),
            wants_index: false,
            trims: joins != [Join::LineEnds],
        };
        for &join in joins {
            own.add(compiled.joining(join).readings);
        }
        Ok(own)
    }

    fn add(&mut self, readings: Readings) {
        // Only a text that has been rewritten can have a split word.
        if self.views.first().is_some_and(|(first, _)| first.view().is_stored()) {
            return self.joins.push((readings, 0));
        }
        let new = OwnedView::new(readings.clone(), self.text);
        let known = self.views.iter().position(|(old, _)| old.view().text() == new.view().text());
        self.joins.push((readings, known.unwrap_or(self.views.len())));
        if known.is_none() {
            self.views.push((new, OnceCell::new()));
        }
    }

    pub fn locate(&self, quote: &str) -> Result<Option<Location>, Error> {
        let quote = if self.trims { quote.trim() } else { quote };
        let attempts = self.attempts(quote);
        let Some(first) = attempts.first() else { return Ok(None) };
        let length = first.quote.chars().count();
        let similarity_at = |cost: Cost| 1.0 - cost as f64 / length as f64;
        // Rounding must not take away the edit that meets the limit exactly.
        let is_allowed = |&cost: &Cost| similarity_at(cost) + 1e-9 >= self.min_similarity;
        let Some(highest) = (0..=length as Cost).take_while(is_allowed).last() else {
            return Ok(None);
        };
        let ignores_case = self.options.ignores_case(&[quote.into()]);
        let mut budget = highest.min((length / FIRST_CHARS_PER_EDIT) as Cost);
        let found = loop {
            match Closest::among(&attempts, ignores_case, budget)? {
                Some(found) => break found,
                None if budget == highest => return Ok(None),
                None => budget = highest.min((2 * budget).max(1)),
            }
        };
        let Closest { span, cost, is_ambiguous, readings } = found;
        let passage = &self.text[span.clone()];
        let differences = match cost {
            0 => Vec::new(),
            _ => differences(quote.as_bytes(), passage, readings, ignores_case),
        };
        Ok(Some(Location {
            span,
            cost,
            similarity: similarity_at(cost),
            differences,
            is_ambiguous,
        }))
    }

    /// The ways to read `quote` and the text that differ from each other.
    fn attempts(&self, quote: &str) -> Vec<Attempt<'_>> {
        let mut attempts = Vec::new();
        let mut seen = Vec::new();

        for (readings, index) in &self.joins {
            let quote = Rewriter::new(readings.clone()).string(quote).into_owned();
            let key = (*index, quote.clone());
            if !quote.is_empty() && !seen.contains(&key) {
                seen.push(key);
                let (view, grams) = &self.views[*index];
                let view = view.view();
                let grams = self
                    .wants_index
                    .then(|| grams.get_or_init(|| Grams::new(view.text())).as_ref());
                attempts.push(Attempt { readings, quote, view, grams: grams.flatten() });
            }
        }
        attempts
    }
}

/// The first of the cheapest hits.
struct Closest<'a> {
    span: Range<usize>,
    cost: Cost,
    is_ambiguous: bool,
    readings: &'a Readings,
}

impl<'a> Closest<'a> {
    fn among(
        attempts: &[Attempt<'a>],
        ignores_case: bool,
        mut budget: Cost,
    ) -> Result<Option<Self>, Error> {
        let mut closest: Option<Self> = None;
        let mut places = Vec::new();
        for attempt in attempts {
            let mut finder = attempt.finder(ignores_case, budget)?;
            let mut hits = attempt.hits(&mut finder, budget);
            let Some(hit) = hits.iter().min_by_key(|hit| hit.cost) else { continue };
            budget = hit.cost;
            let own = Self {
                span: attempt.view.stored_span(hit.span()),
                cost: hit.cost,
                is_ambiguous: hit.cost == 0 && attempt.overlaps_itself(hit, &mut finder),
                readings: attempt.readings,
            };
            if closest.as_ref().is_none_or(|old| own.rank() < old.rank()) {
                closest = Some(own);
            }
            hits.iter_mut().for_each(|hit| hit.relocate(0, |span| attempt.view.stored_span(span)));
            places.append(&mut hits);
        }
        places.retain(|hit| hit.cost == budget);
        let has_several = cheapest_apart(places).count() > 1;
        Ok(closest.map(|it| Self { is_ambiguous: it.is_ambiguous || has_several, ..it }))
    }

    fn rank(&self) -> (Cost, usize) {
        (self.cost, self.span.start)
    }
}

impl Attempt<'_> {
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

    /// All the cheapest hits within `budget`, and perhaps others.
    fn hits(&self, finder: &mut Finder, budget: Cost) -> Vec<Hit> {
        let text = self.view.text();
        let mut hits = Vec::new();
        if let Some((parts, edits)) =
            self.grams.and_then(|it| it.parts(text, &self.quote, budget as usize))
        {
            let regions: Vec<_> = parts.into_iter().map(region).collect();
            Chooser::default().select(
                &mut finder.verifier,
                text,
                &regions,
                edits as Cost,
                &mut hits,
            );
            if !hits.is_empty() || edits as Cost == budget {
                return hits;
            }
        }
        finder.find_regions(text, Window::WHOLE);
        Chooser::default().select(&mut finder.verifier, text, &finder.regions, budget, &mut hits);
        hits
    }

    /// Whether the quote occurs again, starting within its exact `hit`. Hits do not show that.
    fn overlaps_itself(&self, hit: &Hit, finder: &mut Finder) -> bool {
        let text = self.view.text();
        let start = hit.start + chars::first(&text[hit.start..]).1;
        let later = [region(start..chars::ahead(text, hit.end, hit.span().len()))];
        let mut hits = Vec::new();
        Chooser::default().select(&mut finder.verifier, text, &later, 0, &mut hits);
        !hits.is_empty()
    }
}

fn region(range: Range<usize>) -> Region {
    Region { pattern: PatternId::new(0), range }
}
