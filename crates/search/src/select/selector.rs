//! One thread's judgement of a chunk: which passages are selected, at what cost, with which hits.

use neargrep_input::Edges;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::{HitQuery, Script, Wanted, Window};
use neargrep_matcher::pattern::Boundary;

use super::deepening::{Deepening, DeepeningRun};
use super::plan::QueryPlan;
use super::record_filter::RecordFilter;
use super::retention::{CostCeiling, keep_cheapest};
use crate::query::Detail;
use crate::records::{Findings, Found, RecordSearcher, Request, script_of};

/// The hits of a passage of more bytes than this are counted without being held.
const LONG_PASSAGE: usize = 64 << 10;

pub struct Selector<'a> {
    pub plan: &'a QueryPlan,
    main: Box<dyn RecordSearcher>,
    highest_budget: Cost,
    /// The main patterns under the last two ceilings, the latest first. They let the scanner rule out more.
    capped: Vec<(Cost, Box<dyn RecordSearcher>)>,
    /// Whether the chunk in hand was searched by the first of those.
    is_capped: bool,
    filter: RecordFilter<'a>,
    rounds: Option<Deepening>,
    ceiling: &'a CostCeiling,
    cancel: &'a Cancel,
}

/// How a chunk is to be searched.
#[derive(Clone, Copy)]
pub struct ChunkOptions {
    /// The highest cost that is still of use.
    pub ceiling: Cost,
    pub is_volatile: bool,
    pub is_continuation: bool,
    pub edges: Edges,
}

impl<'a> Selector<'a> {
    pub fn new(plan: &'a QueryPlan, ceiling: &'a CostCeiling, cancel: &'a Cancel) -> Self {
        Self {
            plan,
            main: plan.searcher(Cost::MAX, cancel),
            highest_budget: plan.highest_budget(),
            capped: Vec::new(),
            is_capped: false,
            filter: RecordFilter::new(plan, cancel),
            rounds: Deepening::are_of_use(plan).then(Deepening::default),
            ceiling,
            cancel,
        }
    }

    pub fn take_log(&mut self) -> Vec<String> {
        self.main.take_log()
    }

    /// How far `line` is from the patterns and the conditions together, if any of them matches.
    pub fn distance(&mut self, line: &[u8]) -> Option<Cost> {
        let own = self.main.cost(line, Window::WHOLE);
        let costs: Vec<_> = self.filter.conditions.costs(line).chain([own]).collect();
        // A pattern that does not match counts too, so that one more that does is better.
        let sum = costs.iter().fold(0, |sum: Cost, cost| sum.saturating_add(cost.unwrap_or(1)));
        costs.iter().any(Option::is_some).then_some(sum)
    }

    /// The first step, and for most chunks the only one with work to do: the records that the main
    /// patterns match. Returns `None` if the text is volatile and has to be copied first.
    pub fn find(
        &mut self,
        text: &[u8],
        options: ChunkOptions,
        findings: &mut Findings,
    ) -> Option<Script> {
        let plan = self.plan;
        let query = &plan.query;
        findings.clear();
        let one_will_do = self.plan.reporting.detail == Detail::Existence
            && query.ranking.is_none()
            && !query.is_inverted
            && self.filter.is_idle();
        let request = Request {
            wanted: if one_will_do { Wanted::Any } else { Wanted::All },
            is_volatile: options.is_volatile,
            is_continuation: options.is_continuation,
            edges: options.edges,
        };
        let matches_all = self.matches_every_record();
        if options.is_volatile && (matches_all || self.rounds.is_some()) {
            return None;
        }
        if let Some(rounds) = &mut self.rounds {
            let Self { filter, ceiling, cancel, .. } = self;
            rounds.select(text, DeepeningRun { plan, filter, ceiling, request, cancel }, findings);
            return Some(script_of(text));
        }
        if matches_all {
            let records = plan.records.split(text, options.edges);
            findings.found.extend(records.into_iter().map(Found::from));
            return Some(script_of(text));
        }
        // Within a budget, the dearer hits have their part in tying lines too.
        let needs_all_hits = self.plan.groups_lines() && !plan.is_unbounded;
        self.is_capped = options.ceiling < self.highest_budget && !needs_all_hits;
        if !self.is_capped {
            return self.main.find(text, request, findings);
        }
        match self.capped.iter().position(|&(cap, _)| cap == options.ceiling) {
            Some(index) => self.capped.swap(0, index),
            None => {
                self.capped.truncate(1);
                self.capped
                    .insert(0, (options.ceiling, plan.searcher(options.ceiling, self.cancel)));
            }
        }
        self.capped[0].1.find(text, request, findings)
    }

    fn matches_every_record(&self) -> bool {
        let query = &self.plan.query;
        matches!(&*query.patterns.sources, [only] if only.is_empty())
            && query.patterns.options.boundary == Boundary::Anywhere
            && !(self.plan.groups_lines()
                || query.records.is_sequences()
                || self.plan.splits_words())
    }

    /// The second step: filters, conditions, inversion, costs and hits. Returns whether anything matches.
    pub fn refine(&mut self, text: &[u8], edges: Edges, findings: &mut Findings) -> bool {
        let query = &self.plan.query;
        if !self.filter.is_idle() && self.rounds.is_none() {
            let is_capped = self.is_capped && self.plan.groups_lines();
            let searcher = if is_capped { &mut self.capped[0].1 } else { &mut self.main };
            self.filter.apply(text, &mut **searcher, findings);
        }
        let has_match = !findings.found.is_empty();
        if query.is_inverted {
            self.invert(text, edges, &mut findings.found);
            return has_match;
        }
        if self.plan.reporting.has_costs && self.plan.reporting.detail >= Detail::Passages
            || query.ranking.is_some()
        {
            for found in findings.found.iter_mut().filter(|found| found.cost.is_none()) {
                found.cost = self.main.cost(&text[found.span.clone()], found.window);
            }
        }
        if let Some(keep) = self.plan.retention(None).filter(|_| !query.is_per_pattern) {
            keep_cheapest(keep, &mut findings.found);
        }
        if self.plan.reporting.detail.has_hits() {
            self.add_all_hits(text, findings);
        }
        has_match
    }

    fn invert(&self, text: &[u8], edges: Edges, found: &mut Vec<Found>) {
        let mut matching = std::mem::take(found).into_iter().map(|found| found.span).peekable();
        for record in self.plan.records.split(text, edges) {
            while matching.next_if(|span| span.end <= record.start).is_some() {}
            if matching.peek().is_none_or(|span| span.start >= record.end) {
                found.push(record.into());
            }
        }
    }

    fn add_all_hits(&mut self, text: &[u8], Findings { found, hits }: &mut Findings) {
        let only_counts = self.plan.reporting.detail == Detail::HitCounts;
        let has_more = self.filter.conditions.shows_hits();
        for found in found {
            let passage = &text[found.span.clone()];
            let first = hits.len();
            match found.hits.clone() {
                Some(_) if !has_more => continue,
                Some(known) => hits.extend_from_within(known),
                None if only_counts && passage.len() > LONG_PASSAGE => {
                    let mut marks = self.main.mark_hits(passage, self.hit_query(found));
                    self.filter.conditions.mark_hits(passage, &mut marks);
                    found.counted_hits = marks.count();
                    found.hits = Some(first..first);
                    continue;
                }
                None => self.main.hits(passage, self.hit_query(found), hits),
            }
            self.add_hits_of_conditions(passage, hits, first);
            if only_counts {
                found.counted_hits += hits.drain(first..).len() as u64;
            }
            found.hits = Some(first..hits.len());
        }
    }

    /// The hits of a line that an inverted search shows as context.
    pub fn hits_of_context(&mut self, line: &[u8]) -> Vec<Hit> {
        let mut hits = Vec::new();
        self.main.hits(line, self.hit_query(&(0..0).into()), &mut hits);
        self.add_hits_of_conditions(line, &mut hits, 0);
        hits
    }

    fn add_hits_of_conditions(&mut self, passage: &[u8], hits: &mut Vec<Hit>, first: usize) {
        let with_edits = self.plan.reporting.detail == Detail::Edits;
        self.filter.conditions.add_hits(passage, with_edits, hits, first);
    }

    fn hit_query<'f>(&self, found: &'f Found) -> HitQuery<'f> {
        let QueryPlan { is_unbounded, .. } = self.plan;
        // A window that was found under a ceiling leaves out the dearer hits.
        let lacks_hits = self.is_capped && !is_unbounded;
        HitQuery {
            window: if lacks_hits { Window::WHOLE } else { found.window },
            ceiling: found.cost.filter(|_| *is_unbounded).unwrap_or(Cost::MAX),
            patterns: found.pattern.as_ref().map(std::slice::from_ref),
            with_edits: self.plan.reporting.detail == Detail::Edits,
            with_readings: false,
        }
    }
}
