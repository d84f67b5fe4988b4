//! The steps from the records that the main patterns match to the records that are selected.

use foldhash::HashMap;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::{HitQuery, Window};
use neargrep_matcher::pattern::PatternId;

use super::conditions::ConditionTest;
use super::line_groups::{LineGroup, group_lines};
use super::plan::QueryPlan;
use super::restriction::RestrictionTest;
use super::retention::CostCounts;
use crate::query::{Detail, HitChecker};
use crate::records::{Findings, FoundRecord, RecordSearcher};

/// One thread's state for applying a query's hit filter, cost limit and condition. It also groups
/// the lines of wrapped text, and repeats a record for each pattern if patterns are answered alone.
pub struct RecordFilter<'a> {
    plan: &'a QueryPlan,
    pub conditions: ConditionTest<'a>,
    pub restriction: RestrictionTest<'a>,
    /// This thread's instance of the query's further test of hits, if there is such a test.
    checker: Option<HitChecker<'a>>,
    /// The costs of the records that the last call of [`apply`](Self::apply) selected for each
    /// pattern. They are counted only if each pattern has a ranking of its own.
    pub pattern_costs: HashMap<PatternId, CostCounts>,
    cancel: Cancel,
}

/// The arguments of one call of [`RecordFilter::apply`], which its steps share.
struct FilterRun<'s> {
    text: &'s [u8],
    searcher: &'s mut dyn RecordSearcher,
    findings: &'s mut Findings,
}

impl<'a> RecordFilter<'a> {
    pub fn new(plan: &'a QueryPlan, cancel: &Cancel) -> Self {
        Self {
            plan,
            conditions: ConditionTest::new(plan, cancel),
            restriction: RestrictionTest::new(plan, cancel),
            checker: plan.query.hit_filter.check.as_ref().map(|check| check.checker()),
            pattern_costs: HashMap::default(),
            cancel: cancel.clone(),
        }
    }

    /// Returns whether the filter would change nothing, so that the caller can skip it. This leaves the
    /// restriction aside, which the caller applies itself.
    pub fn is_no_op(&self) -> bool {
        let query = &self.plan.query;
        let drops_records = !query.condition.is_always_true()
            || !query.hit_filter.keeps_all()
            || query.max_cost.is_some();
        !drops_records && !query.is_per_pattern && !self.plan.groups_lines()
    }

    /// Replaces the candidates in `findings`, which were found in `text`, with the selected
    /// records. `searcher` supplies their costs and hits where a step needs them.
    pub fn apply(
        &mut self,
        text: &[u8],
        searcher: &mut dyn RecordSearcher,
        findings: &mut Findings,
    ) {
        let query = &self.plan.query;
        let candidates = std::mem::take(&mut findings.found);
        let run = &mut FilterRun { text, searcher, findings };
        let mut costs = Vec::new();
        self.pattern_costs.clear();
        for candidate in candidates {
            if self.cancel.is_cancelled() {
                break;
            }
            let record = &text[candidate.span.clone()];
            if !self.plan.groups_lines() && !self.conditions.holds_for(record) {
                continue;
            }
            if !query.is_per_pattern {
                self.filter_candidate(run, candidate);
                continue;
            }
            run.searcher.cost_of_each(record, &mut costs);
            for (pattern, cost) in costs.drain(..) {
                if self.ranking_can_use(Some(pattern), Some(cost)) {
                    let whole = FoundRecord { window: Window::WHOLE, ..candidate.clone() };
                    self.filter_candidate(
                        run,
                        FoundRecord { pattern: Some(pattern), cost: Some(cost), ..whole },
                    );
                }
            }
        }
        run.findings.found.sort_by_key(|found| (found.span.start, found.pattern));
    }

    fn filter_candidate(&mut self, run: &mut FilterRun, candidate: FoundRecord) {
        if self.plan.groups_lines() {
            self.filter_wrapped_lines(run, &candidate);
        } else {
            self.filter_record(run, candidate);
        }
    }

    /// Selects a record unless the hit filter leaves it no hit. The record takes the lowest cost
    /// among its remaining hits.
    fn filter_record(&mut self, run: &mut FilterRun, mut found: FoundRecord) {
        let query = &self.plan.query;
        if query.hit_filter.keeps_all() && query.max_cost.is_none() {
            self.admit(run, found, None);
            return;
        }
        let record = &run.text[found.span.clone()];
        if self.plan.retention(None).is_some() {
            // Under a ranking the window may have been found with a lowered budget, and would then
            // leave out the hits of a higher cost.
            found.window = Window::WHOLE;
        }
        let mut hits = Vec::new();
        run.searcher.hits(record, self.hit_query(&found), &mut hits);
        if hits.is_empty() {
            found.cost = found.cost.or_else(|| run.searcher.cost(record, found.window));
            let keeps = |cost| self.plan.hit_rules.keeps_empty_match(cost);
            if self.checker.is_none() && found.cost.is_some_and(keeps) {
                self.admit(run, found, None);
            }
            return;
        }
        self.filter_hits(record, &mut hits);
        let Some(lowest) = hits.iter().map(Hit::cost).min() else { return };
        // The cost of words in any order is their sum, whichever of their hits are shown.
        if !self.plan.splits_words() {
            found.cost = Some(lowest);
        }
        hits.retain(|hit| Some(hit.cost()) <= found.cost || !self.plan.is_unbounded);
        self.admit(run, found, Some(hits));
    }

    /// Selects records from a run of wrapped lines that may hold hits. Each group of lines that the
    /// hits connect is one record.
    fn filter_wrapped_lines(&mut self, run: &mut FilterRun, candidate: &FoundRecord) {
        let is_any_order = self.plan.splits_words();
        let text = &run.text[candidate.span.clone()];
        let mut hits = Vec::new();
        run.searcher.connecting_hits(text, self.hit_query(candidate), &mut hits);
        if !is_any_order {
            self.filter_hits(text, &mut hits);
        }
        for LineGroup { lines, hits } in group_lines(text, hits, self.plan.is_unbounded) {
            let record = &text[lines.clone()];
            if !self.conditions.holds_for(record) {
                continue;
            }
            let span = candidate.span.start + lines.start..candidate.span.start + lines.end;
            let mut found = FoundRecord { pattern: candidate.pattern, ..span.clone().into() };
            if !self.plan.query.is_inverted {
                let Some(entry) = self.restriction.admit(run.text, span) else { continue };
                found.entry = entry;
            }
            if !is_any_order {
                let cost = hits.iter().map(Hit::cost).min();
                self.admit(run, FoundRecord { cost, ..found }, Some(hits));
                continue;
            }
            let mut costs = Vec::new();
            run.searcher.cost_of_each(record, &mut costs);
            costs.retain(|&(pattern, _)| found.pattern.is_none_or(|wanted| wanted == pattern));
            if let Some(cost) = costs.into_iter().map(|(_, cost)| cost).min() {
                self.filter_record(run, FoundRecord { cost: Some(cost), ..found });
            }
        }
    }

    fn hit_query<'f>(&self, found: &'f FoundRecord) -> HitQuery<'f> {
        HitQuery {
            window: found.window,
            ceiling: Cost::MAX,
            patterns: found.pattern.as_ref().map(std::slice::from_ref),
            with_edits: self.plan.reporting.detail == Detail::Edits || self.checker.is_some(),
            with_readings: self.plan.hit_rules.needs_readings(),
        }
    }

    /// Drops the hits that fail the query's hit filter. Their offsets point into `text`.
    fn filter_hits(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        hits.retain_mut(|hit| {
            self.checker.as_mut().is_none_or(|check| check(text, hit))
                && self.plan.hit_rules.keeps(text, hit)
        });
    }

    /// Returns whether the ranking of `pattern` could keep a record of this `cost`, given the
    /// earlier records of the chunk. Returns `true` if either argument is `None`.
    fn ranking_can_use(&self, pattern: Option<PatternId>, cost: Option<Cost>) -> bool {
        let (Some(pattern), Some(cost)) = (pattern, cost) else { return true };
        let Some(costs) = self.pattern_costs.get(&pattern) else { return true };
        self.plan.retention(Some(pattern)).is_none_or(|retention| costs.admits(retention, cost))
    }

    /// Adds a record to the findings, unless its cost is too high for the query or for its
    /// pattern's ranking. `hits` is `None` if the record's hits have not been worked out.
    fn admit(&mut self, run: &mut FilterRun, found: FoundRecord, hits: Option<Vec<Hit>>) {
        let exceeds_max_cost = self.plan.query.max_cost.is_some_and(|max| found.cost > Some(max));
        if exceeds_max_cost || !self.ranking_can_use(found.pattern, found.cost) {
            return;
        }
        if let (Some(pattern), Some(cost)) = (found.pattern, found.cost)
            && self.plan.retention(Some(pattern)).is_some()
        {
            self.pattern_costs.entry(pattern).or_default().add(cost);
        }
        match hits {
            Some(hits) => run.findings.push_with_hits(found, hits),
            None => run.findings.found.push(found),
        }
    }
}
