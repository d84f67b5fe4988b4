//! From the records that the patterns match to the passages that are selected.

use foldhash::HashMap;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::{HitQuery, Window};
use neargrep_matcher::pattern::PatternId;

use super::conditions::Conditions;
use super::criteria::{Detail, Reviewer};
use super::keep::Cheapest;
use super::query::Query;
use super::ties::{Tied, tie};
use crate::records::{Findings, Found, RecordSearcher};

pub struct Sieve<'a> {
    query: &'a Query,
    pub conditions: Conditions<'a>,
    reviewer: Option<Reviewer<'a>>,
    /// Under a ranking for each pattern: the costs of what the last sifting has let through.
    pub cheapest: HashMap<PatternId, Cheapest>,
    cancel: Cancel,
}

/// One sifting of one text.
struct Sifting<'s> {
    text: &'s [u8],
    searcher: &'s mut dyn RecordSearcher,
    findings: &'s mut Findings,
}

impl<'a> Sieve<'a> {
    pub fn new(query: &'a Query, cancel: &Cancel) -> Self {
        Self {
            query,
            conditions: Conditions::new(query, cancel),
            reviewer: query.criteria.review.as_ref().map(|review| review.reviewer()),
            cheapest: HashMap::default(),
            cancel: cancel.clone(),
        }
    }

    /// Whether it lets everything through as it is.
    pub fn is_idle(&self) -> bool {
        let criteria = &self.query.criteria;
        let drops =
            criteria.has_conditions() || criteria.filters_hits() || criteria.max_cost.is_some();
        !drops && !criteria.is_per_pattern && !criteria.ties_lines()
    }

    /// Replaces what `searcher` has found in `text` with what is selected.
    pub fn sift(
        &mut self,
        text: &[u8],
        searcher: &mut dyn RecordSearcher,
        findings: &mut Findings,
    ) {
        let criteria = &self.query.criteria;
        let candidates = std::mem::take(&mut findings.found);
        let sifting = &mut Sifting { text, searcher, findings };
        let mut costs = Vec::new();
        self.cheapest.clear();
        for candidate in candidates {
            if self.cancel.is_cancelled() {
                break;
            }
            let own = &text[candidate.span.clone()];
            if !criteria.ties_lines() && !self.conditions.hold_for(own) {
                continue;
            }
            if !criteria.is_per_pattern {
                self.take(sifting, candidate);
                continue;
            }
            sifting.searcher.cost_of_each(own, &mut costs);
            for (pattern, cost) in costs.drain(..) {
                if self.has_use_for(Some(pattern), Some(cost)) {
                    let whole = Found { window: Window::WHOLE, ..candidate.clone() };
                    self.take(sifting, Found { pattern: Some(pattern), cost: Some(cost), ..whole });
                }
            }
        }
        sifting.findings.found.sort_by_key(|found| (found.span.start, found.pattern));
    }

    fn take(&mut self, sifting: &mut Sifting, candidate: Found) {
        if self.query.criteria.ties_lines() {
            self.take_stretch(sifting, &candidate);
        } else {
            self.take_record(sifting, candidate);
        }
    }

    fn take_record(&mut self, sifting: &mut Sifting, mut found: Found) {
        let criteria = &self.query.criteria;
        if !criteria.filters_hits() && criteria.max_cost.is_none() {
            return self.admit(sifting, found, None);
        }
        let record = &sifting.text[found.span.clone()];
        if self.query.keep(None).is_some() {
            // A window that was found under a ceiling leaves out the dearer hits.
            found.window = Window::WHOLE;
        }
        let mut hits = Vec::new();
        sifting.searcher.hits(record, self.hit_query(&found), &mut hits);
        if hits.is_empty() {
            found.cost = found.cost.or_else(|| sifting.searcher.cost(record, found.window));
            let keeps = |cost| self.query.hit_filter.keeps_empty_match(cost);
            if self.reviewer.is_none() && found.cost.is_some_and(keeps) {
                self.admit(sifting, found, None);
            }
            return;
        }
        self.filter(record, &mut hits);
        let Some(lowest) = hits.iter().map(Hit::cost).min() else { return };
        // The cost of words in any order is their sum, whichever of their hits are shown.
        if !criteria.is_any_order {
            found.cost = Some(lowest);
        }
        hits.retain(|hit| Some(hit.cost()) <= found.cost || !self.query.is_unbounded);
        self.admit(sifting, found, Some(hits));
    }

    /// Takes the passages in some lines of wrapped text.
    fn take_stretch(&mut self, sifting: &mut Sifting, stretch: &Found) {
        let is_any_order = self.query.criteria.is_any_order;
        let own = &sifting.text[stretch.span.clone()];
        let mut hits = Vec::new();
        sifting.searcher.tying_hits(own, self.hit_query(stretch), &mut hits);
        if !is_any_order {
            self.filter(own, &mut hits);
        }
        for Tied { lines, hits } in tie(own, hits, self.query.is_unbounded) {
            let passage = &own[lines.clone()];
            if !self.conditions.hold_for(passage) {
                continue;
            }
            let span = stretch.span.start + lines.start..stretch.span.start + lines.end;
            let found = Found { pattern: stretch.pattern, ..span.into() };
            if !is_any_order {
                let cost = hits.iter().map(Hit::cost).min();
                self.admit(sifting, Found { cost, ..found }, Some(hits));
                continue;
            }
            let mut costs = Vec::new();
            sifting.searcher.cost_of_each(passage, &mut costs);
            costs.retain(|&(pattern, _)| found.pattern.is_none_or(|own| own == pattern));
            if let Some(cost) = costs.into_iter().map(|(_, cost)| cost).min() {
                self.take_record(sifting, Found { cost: Some(cost), ..found });
            }
        }
    }

    fn hit_query<'f>(&self, found: &'f Found) -> HitQuery<'f> {
        let criteria = &self.query.criteria;
        let is_reviewed = self.reviewer.is_some();
        HitQuery {
            window: found.window,
            ceiling: Cost::MAX,
            patterns: found.pattern.as_ref().map(std::slice::from_ref),
            with_edits: criteria.detail == Detail::Edits || is_reviewed,
            with_readings: self.query.hit_filter.needs_readings(),
        }
    }

    pub fn filter(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        hits.retain_mut(|hit| {
            self.reviewer.as_mut().is_none_or(|review| review(text, hit))
                && self.query.hit_filter.keeps(text, hit)
        });
    }

    /// Whether the ranking of a pattern could keep a passage of this cost, given the earlier ones.
    fn has_use_for(&self, pattern: Option<PatternId>, cost: Option<Cost>) -> bool {
        let Some((pattern, cost)) = pattern.zip(cost) else { return true };
        let Some(cheapest) = self.cheapest.get(&pattern) else { return true };
        self.query.keep(Some(pattern)).is_none_or(|keep| cheapest.admits(keep, cost))
    }

    fn admit(&mut self, sifting: &mut Sifting, found: Found, hits: Option<Vec<Hit>>) {
        let is_too_dear = self.query.criteria.max_cost.is_some_and(|most| found.cost > Some(most));
        if is_too_dear || !self.has_use_for(found.pattern, found.cost) {
            return;
        }
        if let Some((pattern, cost)) = found.pattern.zip(found.cost)
            && self.query.keep(Some(pattern)).is_some()
        {
            self.cheapest.entry(pattern).or_default().add(cost);
        }
        match hits {
            Some(hits) => sifting.findings.push_with_hits(found, hits),
            None => sifting.findings.found.push(found),
        }
    }
}
