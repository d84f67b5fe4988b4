//! One thread's work on a chunk: which records are selected, at what cost, and with which hits.

use std::ops::Range;

use neargrep_input::Edges;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::{HitQuery, Script, Wanted, Window};
use neargrep_matcher::pattern::Boundary;

use super::deepening::{Deepening, DeepeningRun};
use super::plan::QueryPlan;
use super::record_filter::RecordFilter;
use super::restriction::{ChunkNotes, LogLayout};
use super::retention::{CostCeiling, retain_rankable};
use crate::query::Detail;
use crate::records::{FindRequest, Findings, FoundRecord, RecordSearcher, script_of};
use crate::results::EntryInfo;

/// When hits are only counted, those of a record longer than this are counted without being stored.
const LONG_RECORD_BYTES: usize = 64 << 10;

/// One thread's searchers for a plan. For each chunk, call [`find`](Self::find) and then
/// [`refine`](Self::refine).
pub struct Selector<'a> {
    pub plan: &'a QueryPlan,
    /// The searcher for the main patterns with their full budgets.
    main: Box<dyn RecordSearcher>,
    highest_budget: Cost,
    /// Searchers for the main patterns with their budgets lowered to each of the last two ceilings,
    /// the latest first. A lower budget lets the kernels rule out more text.
    capped: Vec<(Cost, Box<dyn RecordSearcher>)>,
    /// Whether the current chunk was searched with `capped[0]` instead of `main`.
    is_capped: bool,
    filter: RecordFilter<'a>,
    /// The state of the search with growing budgets, or `None` if the plan has no use for it.
    deepening: Option<Deepening>,
    ceiling: &'a CostCeiling,
    cancel: &'a Cancel,
}

/// How a chunk is to be searched.
#[derive(Clone, Copy)]
pub struct ChunkOptions {
    /// The highest cost that the ranking can still use.
    pub ceiling: Cost,
    /// Whether the text may change while it is read, as that of a mapped file can.
    pub is_volatile: bool,
    /// Whether the chunk starts inside a record.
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
            deepening: Deepening::applies_to(plan).then(Deepening::default),
            ceiling,
            cancel,
        }
    }

    /// Returns the messages about the choice of kernel that are new since the last call.
    pub fn take_kernel_messages(&mut self) -> Vec<String> {
        self.main.take_kernel_messages()
    }

    /// Returns the sum of the costs of the main patterns and of each condition on text in `line`,
    /// or `None` if none of them matches.
    pub fn distance(&mut self, line: &[u8]) -> Option<Cost> {
        let main_cost = self.main.cost(line, Window::WHOLE);
        let costs: Vec<_> = self.filter.conditions.costs(line).chain([main_cost]).collect();
        // Patterns that do not match add 1, so that one more exact match lowers the sum.
        let sum = costs.iter().fold(0, |sum: Cost, cost| sum.saturating_add(cost.unwrap_or(1)));
        if costs.iter().any(Option::is_some) { Some(sum) } else { None }
    }

    /// Starts a chunk of a log that has this `layout`. `earlier` is the entry in progress at the
    /// chunk's start, or `None` if that is not known yet. Call this before [`find`](Self::find).
    pub fn begin_log_chunk(&mut self, layout: &LogLayout, earlier: Option<EntryInfo>) {
        self.filter.restriction.begin_chunk(layout, earlier);
        self.main.set_field_layout(&layout.fields);
    }

    /// Returns what has been noticed in the chunk `text` of a log. Call this once the
    /// restriction has been applied: after [`refine`](Self::refine), or after `find` if the plan
    /// [can search in place](QueryPlan::can_search_in_place).
    pub fn end_log_chunk(&mut self, text: &[u8]) -> ChunkNotes {
        self.filter.restriction.end_chunk(text)
    }

    /// Returns the ranges of all the records of the current chunk.
    fn split(&self, text: &[u8], edges: Edges) -> Vec<Range<usize>> {
        self.plan.records.split_in(&self.filter.restriction.layout, text, edges)
    }

    /// Fills `findings` with the records of `text` that the main patterns match and the restriction admits. For most chunks
    /// there are none, and no more work is needed.
    ///
    /// Returns the script of the text, or `None` if the text is volatile and has to be copied
    /// first.
    pub fn find(
        &mut self,
        text: &[u8],
        options: ChunkOptions,
        findings: &mut Findings,
    ) -> Option<Script> {
        let plan = self.plan;
        let query = &plan.query;
        findings.clear();
        let needs_only_one = self.plan.reporting.detail == Detail::Existence
            && query.ranking.is_none()
            && !query.is_inverted
            && self.filter.is_no_op()
            && self.filter.restriction.is_no_op();
        let request = FindRequest {
            wanted: if needs_only_one { Wanted::Any } else { Wanted::All },
            is_volatile: options.is_volatile,
            is_continuation: options.is_continuation,
            edges: options.edges,
        };
        let matches_all = self.matches_every_record();
        let selects_all = matches_all && self.filter.restriction.is_no_op();
        if options.is_volatile && (selects_all || self.deepening.is_some()) {
            return None;
        }
        if let Some(deepening) = &mut self.deepening {
            let Self { filter, ceiling, cancel, .. } = self;
            deepening.select(
                text,
                DeepeningRun { plan, filter, ceiling, request, cancel },
                findings,
            );
            return Some(script_of(text));
        }
        if matches_all {
            let records = self.split(text, options.edges);
            if selects_all || !plan.restricts_first() {
                findings.found.extend(records.into_iter().map(FoundRecord::from));
            } else {
                for span in records {
                    if let Some(entry) = self.filter.restriction.admit(text, span.clone()) {
                        findings.found.push(FoundRecord { entry, ..span.into() });
                    }
                }
            }
            return Some(script_of(text));
        }
        let script = self.searcher_for(options.ceiling).find(text, request, findings)?;
        if plan.restricts_first() {
            self.filter.restriction.apply(text, &mut findings.found);
        }
        Some(script)
    }

    /// Returns the searcher for a chunk in which a ranking can use no cost above `ceiling`.
    fn searcher_for(&mut self, ceiling: Cost) -> &mut dyn RecordSearcher {
        let plan = self.plan;
        // With a budget, hits that cost more than the ceiling still connect lines into groups.
        let needs_all_hits = self.plan.groups_lines() && !plan.is_unbounded;
        self.is_capped = ceiling < self.highest_budget && !needs_all_hits;
        if !self.is_capped {
            return &mut *self.main;
        }
        match self.capped.iter().position(|&(cap, _)| cap == ceiling) {
            Some(index) => self.capped.swap(0, index),
            None => {
                self.capped.truncate(1);
                self.capped.insert(0, (ceiling, plan.searcher(ceiling, self.cancel)));
            }
        }
        self.capped[0].1.set_field_layout(&self.filter.restriction.layout);
        &mut *self.capped[0].1
    }

    /// Returns whether the only pattern is empty, and so matches every record without a search.
    fn matches_every_record(&self) -> bool {
        let query = &self.plan.query;
        matches!(&*query.patterns.sources, [only] if only.is_empty())
            && query.patterns.options.boundary == Boundary::Anywhere
            && query.field.is_none()
            && !(self.plan.groups_lines()
                || query.records.is_sequences()
                || self.plan.splits_words())
    }

    /// Turns the result of [`find`](Self::find) into the selected records. It applies the filters,
    /// the conditions and any inversion, and adds the costs and hits that are wanted.
    ///
    /// Returns whether any record passed the filters and conditions, before inversion.
    pub fn refine(&mut self, text: &[u8], edges: Edges, findings: &mut Findings) -> bool {
        let query = &self.plan.query;
        if !self.filter.is_no_op() && self.deepening.is_none() {
            let is_capped = self.is_capped && self.plan.groups_lines();
            let searcher = if is_capped { &mut self.capped[0].1 } else { &mut self.main };
            self.filter.apply(text, &mut **searcher, findings);
        }
        if self.plan.selects_for_conditions() {
            self.add_records_of_conditions(text, edges, &mut findings.found);
        }
        let has_match = !findings.found.is_empty();
        if query.is_inverted {
            self.invert(text, edges, &mut findings.found);
            self.filter.restriction.apply(text, &mut findings.found);
            return has_match;
        }
        if self.plan.reporting.has_costs && self.plan.reporting.detail >= Detail::Passages
            || query.ranking.is_some()
        {
            for found in findings.found.iter_mut().filter(|found| found.cost.is_none()) {
                found.cost = self.main.cost(&text[found.span.clone()], found.window);
            }
        }
        if let Some(retention) = self.plan.retention(None)
            && !query.is_per_pattern
        {
            retain_rankable(retention, &mut findings.found);
        }
        if self.plan.reporting.detail.has_hits() {
            self.add_all_hits(text, findings);
        }
        has_match
    }

    /// Adds to `found` the records of `text` that only a condition on the file matches.
    fn add_records_of_conditions(
        &mut self,
        text: &[u8],
        edges: Edges,
        found: &mut Vec<FoundRecord>,
    ) {
        let mut others = self.filter.conditions.records_of_file_conditions(text, edges);
        others.sort_by_key(|record| record.span.start);
        self.filter.restriction.apply(text, &mut others);
        // The main patterns have no hits in these records, or only such as were filtered out.
        found.extend(others.into_iter().map(|record| FoundRecord { hits: Some(0..0), ..record }));
        found.sort_by_key(|record| record.span.start);
        found.dedup_by_key(|record| record.span.start);
    }

    /// Replaces `found` with the records of `text` that overlap none of those in it.
    fn invert(&self, text: &[u8], edges: Edges, found: &mut Vec<FoundRecord>) {
        let mut matching = std::mem::take(found).into_iter().map(|found| found.span).peekable();
        for record in self.split(text, edges) {
            while matching.next_if(|span| span.end <= record.start).is_some() {}
            if matching.peek().is_none_or(|span| span.start >= record.end) {
                found.push(record.into());
            }
        }
    }

    /// Gives each selected record its hits, including those of the conditions, or only their number
    /// if no more is wanted.
    fn add_all_hits(&mut self, text: &[u8], Findings { found, hits }: &mut Findings) {
        let only_counts = self.plan.reporting.detail == Detail::HitCounts;
        let conditions_show_hits = self.filter.conditions.shows_hits();
        for found in found {
            let record = &text[found.span.clone()];
            let first = hits.len();
            match found.hits.clone() {
                Some(_) if !conditions_show_hits => continue,
                Some(known) => hits.extend_from_within(known),
                None if only_counts && record.len() > LONG_RECORD_BYTES => {
                    let mut marks = self.main.mark_hits(record, self.hit_query(found));
                    self.filter.conditions.mark_hits(record, &mut marks);
                    found.counted_hits = marks.count();
                    found.hits = Some(first..first);
                    continue;
                }
                None => self.main.hits(record, self.hit_query(found), hits),
            }
            self.add_hits_of_conditions(record, hits, first);
            if only_counts {
                found.counted_hits += hits.drain(first..).len() as u64;
            }
            found.hits = Some(first..hits.len());
        }
    }

    /// Returns the hits of a line that an inverted search shows as context.
    pub fn hits_of_context(&mut self, line: &[u8]) -> Vec<Hit> {
        let mut hits = Vec::new();
        self.main.hits(line, self.hit_query(&(0..0).into()), &mut hits);
        self.add_hits_of_conditions(line, &mut hits, 0);
        hits
    }

    fn add_hits_of_conditions(&mut self, record: &[u8], hits: &mut Vec<Hit>, first: usize) {
        let with_edits = self.plan.reporting.detail == Detail::Edits;
        self.filter.conditions.add_hits(record, with_edits, hits, first);
    }

    fn hit_query<'f>(&self, found: &'f FoundRecord) -> HitQuery<'f> {
        let QueryPlan { is_unbounded, .. } = self.plan;
        // A window that was found with a lowered budget leaves out the hits of a higher cost.
        let lacks_hits = self.is_capped && !is_unbounded;
        HitQuery {
            window: if lacks_hits { Window::WHOLE } else { found.window },
            ceiling: if *is_unbounded { found.cost.unwrap_or(Cost::MAX) } else { Cost::MAX },
            patterns: found.pattern.as_ref().map(std::slice::from_ref),
            with_edits: self.plan.reporting.detail == Detail::Edits,
            with_readings: false,
        }
    }
}
