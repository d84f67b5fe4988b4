//! From the records that the patterns match to the passages that are selected.

use foldhash::HashMap;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::{HitQuery, Window};
use neargrep_matcher::pattern::PatternId;

use super::conditions::ConditionTest;
use super::line_groups::{LineGroup, group_lines};
use super::plan::QueryPlan;
use super::retention::CostCounts;
use crate::query::{Detail, HitChecker};
use crate::records::{Findings, Found, RecordSearcher};

pub struct RecordFilter<'a> {
    plan: &'a QueryPlan,
    pub conditions: ConditionTest<'a>,
    checker: Option<HitChecker<'a>>,
    /// Under a ranking for each pattern: the costs of what the last sifting has let through.
    pub cheapest: HashMap<PatternId, CostCounts>,
    cancel: Cancel,
}

/// One sifting of one text.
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
            checker: plan.query.hit_filter.check.as_ref().map(|check| check.checker()),
            cheapest: HashMap::default(),
            cancel: cancel.clone(),
        }
    }

    /// Whether it lets everything through as it is.
    pub fn is_idle(&self) -> bool {
        let query = &self.plan.query;
        let drops = !query.condition.is_always_true()
            || !query.hit_filter.keeps_all()
            || query.max_cost.is_some();
        !drops && !query.is_per_pattern && !self.plan.groups_lines()
    }

    /// Replaces what `searcher` has found in `text` with what is selected.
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
        self.cheapest.clear();
        for candidate in candidates {
            if self.cancel.is_cancelled() {
                break;
            }
            let own = &text[candidate.span.clone()];
            if !self.plan.groups_lines() && !self.conditions.holds_for(own) {
                continue;
            }
            if !query.is_per_pattern {
                self.take(run, candidate);
                continue;
            }
            run.searcher.cost_of_each(own, &mut costs);
            for (pattern, cost) in costs.drain(..) {
                if self.has_use_for(Some(pattern), Some(cost)) {
                    let whole = Found { window: Window::WHOLE, ..candidate.clone() };
                    self.take(run, Found { pattern: Some(pattern), cost: Some(cost), ..whole });
                }
            }
        }
        run.findings.found.sort_by_key(|found| (found.span.start, found.pattern));
    }

    fn take(&mut self, run: &mut FilterRun, candidate: Found) {
        if self.plan.groups_lines() {
            self.take_stretch(run, &candidate);
        } else {
            self.take_record(run, candidate);
        }
    }

    fn take_record(&mut self, run: &mut FilterRun, mut found: Found) {
        let query = &self.plan.query;
        if query.hit_filter.keeps_all() && query.max_cost.is_none() {
            return self.admit(run, found, None);
        }
        let record = &run.text[found.span.clone()];
        if self.plan.retention(None).is_some() {
            // A window that was found under a ceiling leaves out the dearer hits.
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
        self.filter(record, &mut hits);
        let Some(lowest) = hits.iter().map(Hit::cost).min() else { return };
        // The cost of words in any order is their sum, whichever of their hits are shown.
        if !self.plan.splits_words() {
            found.cost = Some(lowest);
        }
        hits.retain(|hit| Some(hit.cost()) <= found.cost || !self.plan.is_unbounded);
        self.admit(run, found, Some(hits));
    }

    /// Takes the passages in some lines of wrapped text.
    fn take_stretch(&mut self, run: &mut FilterRun, stretch: &Found) {
        let is_any_order = self.plan.splits_words();
        let own = &run.text[stretch.span.clone()];
        let mut hits = Vec::new();
        run.searcher.tying_hits(own, self.hit_query(stretch), &mut hits);
        if !is_any_order {
            self.filter(own, &mut hits);
        }
        for LineGroup { lines, hits } in group_lines(own, hits, self.plan.is_unbounded) {
            let passage = &own[lines.clone()];
            if !self.conditions.holds_for(passage) {
                continue;
            }
            let span = stretch.span.start + lines.start..stretch.span.start + lines.end;
            let found = Found { pattern: stretch.pattern, ..span.into() };
            if !is_any_order {
                let cost = hits.iter().map(Hit::cost).min();
                self.admit(run, Found { cost, ..found }, Some(hits));
                continue;
            }
            let mut costs = Vec::new();
            run.searcher.cost_of_each(passage, &mut costs);
            costs.retain(|&(pattern, _)| found.pattern.is_none_or(|own| own == pattern));
            if let Some(cost) = costs.into_iter().map(|(_, cost)| cost).min() {
                self.take_record(run, Found { cost: Some(cost), ..found });
            }
        }
    }

    fn hit_query<'f>(&self, found: &'f Found) -> HitQuery<'f> {
        let is_reviewed = self.checker.is_some();
        HitQuery {
            window: found.window,
            ceiling: Cost::MAX,
            patterns: found.pattern.as_ref().map(std::slice::from_ref),
            with_edits: self.plan.reporting.detail == Detail::Edits || is_reviewed,
            with_readings: self.plan.hit_rules.needs_readings(),
        }
    }

    pub fn filter(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        hits.retain_mut(|hit| {
            self.checker.as_mut().is_none_or(|check| check(text, hit))
                && self.plan.hit_rules.keeps(text, hit)
        });
    }

    /// Whether the ranking of a pattern could keep a passage of this cost, given the earlier ones.
    fn has_use_for(&self, pattern: Option<PatternId>, cost: Option<Cost>) -> bool {
        let Some((pattern, cost)) = pattern.zip(cost) else { return true };
        let Some(cheapest) = self.cheapest.get(&pattern) else { return true };
        self.plan.retention(Some(pattern)).is_none_or(|keep| cheapest.admits(keep, cost))
    }

    fn admit(&mut self, run: &mut FilterRun, found: Found, hits: Option<Vec<Hit>>) {
        let is_too_dear = self.plan.query.max_cost.is_some_and(|most| found.cost > Some(most));
        if is_too_dear || !self.has_use_for(found.pattern, found.cost) {
            return;
        }
        if let Some((pattern, cost)) = found.pattern.zip(found.cost)
            && self.plan.retention(Some(pattern)).is_some()
        {
            self.cheapest.entry(pattern).or_default().add(cost);
        }
        match hits {
            Some(hits) => run.findings.push_with_hits(found, hits),
            None => run.findings.found.push(found),
        }
    }
}
