//! Finds the places in all the inputs that are closest to a quote.
//!
//! A quote is a pattern for wrapped text with a large budget, so every pass is an ordinary run of
//! the [`Engine`]:
//!
//! ```text
//! pieces.rs     counts the quote's phrases in each file, by an exact search that an index can serve
//! costs         finds the lowest cost in each file: in the likely files, and failing those in all
//! report        searches the closest files again, with a budget just above the lowest cost
//! ```
//!
//! The first pass only saves time. It is left out for a single input, and its result is not used
//! unless the inputs are large.

mod pieces;

use std::sync::Arc;

use foldhash::HashMap;
use neargrep_input::{Error, Input, InputInternals};
use neargrep_matcher::edit::Cost;
use neargrep_matcher::locate::{Quote, QuoteInternals};
use neargrep_matcher::pattern::Budget;

use crate::engine::{Delivery, Engine, Everything, FileSet, PassJob, Totals};
use crate::index::{IndexScope, IndexView, ReadBy};
use crate::query::{Detail, HitCheck, HitChecker, Query, Reporting};
use crate::rank::{Stage, StagedSink};
use crate::results::{Passage, Sink};
use crate::select::QueryPlan;
use pieces::PieceCounts;

/// Inputs of up to this many bytes are always compared with the quote in full.
const MAX_BYTES_COMPARED: u64 = 16 << 20;

/// A search for the places that are closest to a quote.
pub struct QuoteSearch<'e, 'a> {
    pub engine: &'e mut Engine<'a>,
    pub quote: &'e Quote,
    /// The query whose main pattern is the quote.
    pub query: &'e Query,
    pub view: Option<&'e IndexView>,
    /// The totals of the search. Only the first pass adds to them, so that no input counts twice.
    pub totals: &'e Totals,
}

impl QuoteSearch<'_, '_> {
    /// Reports the closest places to `sink`.
    pub fn run(mut self, reporting: &Reporting, sink: &mut dyn Sink) -> Result<(), Error> {
        let close_cost = self.quote.close_cost();
        let later_totals = &Totals::default();
        let mut totals = self.totals;
        let mut costs = LowestCosts::default();
        if self.engine.has_many_inputs()
            && let Some(probe) = pieces::probe(self.quote)
        {
            if let Some(files) = self.likely_files(&probe, sink)? {
                costs = self.lowest_costs(Some(&files), later_totals, sink)?;
            }
            totals = later_totals;
        }
        // A place that is only fairly close may be a look-alike of one that shares no whole phrase.
        if costs.lowest().is_none_or(|lowest| lowest > close_cost / 2) {
            costs = self.lowest_costs(None, totals, sink)?;
        }

        let lowest = costs.lowest().unwrap_or(0);
        let max_cost =
            if lowest <= close_cost { close_cost } else { self.query.patterns.highest_budget() };
        let budget = about_as_close(lowest).min(max_cost);
        let files = costs.0.into_iter().filter(|&(_, cost)| cost <= budget);
        let files = &files.map(|(file, _)| file).collect();
        let patterns = self.query.patterns.with(|options| options.budget = Budget::Cost(budget))?;
        let mut query = Query { patterns, ..self.query.clone() };
        if lowest > close_cost {
            query.hit_filter.check = Some(Arc::new(HasMostOf(self.quote.clone())));
        }
        let plan = &QueryPlan::new(&query, reporting)?;
        let only = if plan.reports_unmatched_lines() { None } else { Some(files) };
        let job = PassJob::new(plan, &Everything, later_totals);
        self.engine.run(PassJob { only, delivery: Delivery::Repeatable, ..job }, sink)
    }

    /// Returns the files that hold many of the pieces that `probe` looks for. Returns `None` if there
    /// are none, or if the inputs are small enough to be compared in full.
    fn likely_files(
        &mut self,
        probe: &Query,
        sink: &mut dyn Sink,
    ) -> Result<Option<FileSet>, Error> {
        let plan =
            &QueryPlan::new(probe, &Reporting { detail: Detail::Spans, ..Reporting::of_counts() })?;
        let scope = &IndexScope::new(
            self.engine.walk,
            plan,
            self.engine.settings,
            self.view,
            ReadBy::Engine,
        );
        let job = PassJob { delivery: Delivery::AsFound, ..PassJob::new(plan, scope, self.totals) };
        let mut counts = PieceCounts::default();
        self.engine.run(job, &mut StagedSink { stage: &mut counts, sink })?;
        // The totals leave out the files that an index has let the walk skip.
        let indexed_bytes = self.view.and_then(IndexView::usage).map_or(0, |usage| usage.bytes());
        let is_large = self.totals.summary().bytes.max(indexed_bytes) > MAX_BYTES_COMPARED;
        Ok(if is_large { counts.likely_files() } else { None })
    }

    /// Compares the quote with the files of `only`, or with `None` with all the inputs.
    fn lowest_costs(
        &mut self,
        only: Option<&FileSet>,
        totals: &Totals,
        sink: &mut dyn Sink,
    ) -> Result<LowestCosts, Error> {
        let query = Query { quote: None, max_count: None, ..self.query.clone() };
        let reporting =
            Reporting { detail: Detail::Passages, has_costs: true, ..Reporting::of_counts() };
        let plan = &QueryPlan::new(&query, &reporting)?;
        let job = PassJob {
            only,
            delivery: Delivery::AsFound,
            ..PassJob::new(plan, &Everything, totals)
        };
        let mut costs = LowestCosts::default();
        self.engine.run(job, &mut StagedSink { stage: &mut costs, sink })?;
        Ok(costs)
    }
}

/// Returns the highest cost at which a place is about as close as one of the `lowest` cost.
fn about_as_close(lowest: Cost) -> Cost {
    if lowest == 0 { 0 } else { lowest + lowest / 3 + 1 }
}

/// The test that keeps a hit of a high cost only if it has most of the quote, and so has merely grown.
struct HasMostOf(Quote);

impl HitCheck for HasMostOf {
    fn checker(&self) -> HitChecker<'_> {
        Box::new(|text, hit| self.0.is_mostly_in(&text[hit.span()]))
    }
}

/// The stage that keeps the lowest cost of each file with a match, and passes no results on.
#[derive(Default)]
struct LowestCosts(HashMap<Input, Cost>);

impl LowestCosts {
    fn lowest(&self) -> Option<Cost> {
        self.0.values().copied().min()
    }
}

impl Stage for LowestCosts {
    fn passage(&mut self, passage: &Passage, _: &mut dyn Sink) {
        if let Some(cost) = passage.cost() {
            let lowest = self.0.entry(passage.input.file()).or_insert(cost);
            *lowest = cost.min(*lowest);
        }
    }

    fn finish(&mut self, _: &mut dyn Sink) -> Result<(), Error> {
        Ok(())
    }
}
