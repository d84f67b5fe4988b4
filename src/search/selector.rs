//! One thread's judgement of a chunk: which passages are selected, at what cost, with which hits.

use super::options::Detail;
use super::query::Query;
use super::records::{RecordSearcher, Request};
use super::selection::{Found, Selection};
use crate::edit::Cost;
use crate::hits::{Hit, HitOf};
use crate::matcher::{Compiled, HitQuery, Script, Searcher, Wanted, Window};
use crate::pattern::PatternId;
use crate::rank::{Cheapest, Keep};

type Boxed = Box<dyn RecordSearcher>;

pub struct Selector<'a> {
    pub query: &'a Query,
    main: Boxed,
    /// The main patterns under the last two ceilings, which let the scanner rule out more.
    capped: Vec<(Cost, Boxed)>,
    highest_budget: Cost,
    also: Vec<Boxed>,
    required: Vec<Boxed>,
    excluded: Vec<Boxed>,
    /// Reads words for the filter of hits, if there is one.
    reader: Option<Searcher>,
    /// For each pattern, the costs that this thread has passed on to a ranking.
    cheapest: Vec<Cheapest>,
}

/// How a chunk is to be searched.
#[derive(Clone, Copy)]
pub struct Scope {
    /// The highest cost that is still of use.
    pub ceiling: Cost,
    pub is_volatile: bool,
    pub is_continuation: bool,
}

impl<'a> Selector<'a> {
    pub fn new(query: &'a Query) -> Self {
        let (options, main) = (&query.options, query.searcher(Cost::MAX));
        let each = |list: &[Compiled]| {
            list.iter().map(|it| query.records.searcher(it, &options.cancel)).collect()
        };
        Self {
            query,
            main,
            capped: Vec::new(),
            highest_budget: query.highest_budget(),
            also: each(&options.also),
            required: each(&options.required),
            excluded: each(&options.excluded),
            reader: query
                .hit_filter
                .is_active()
                .then(|| Searcher::new(&options.patterns, &options.cancel)),
            cheapest: Vec::new(),
        }
    }

    pub fn take_log(&mut self) -> Vec<String> {
        self.main.take_log()
    }

    /// How far `line` is from the patterns and the conditions together, if any of them matches.
    pub fn distance(&mut self, line: &[u8]) -> Option<Cost> {
        let all = [&mut self.also, &mut self.required, &mut self.excluded].into_iter().flatten();
        let costs = all.chain([&mut self.main]).map(|searcher| searcher.cost(line, Window::WHOLE));
        // A pattern that does not match counts too, so that one more that does is better.
        costs
            .reduce(|a, b| a.or(b).map(|_| a.unwrap_or(1).saturating_add(b.unwrap_or(1))))
            .flatten()
    }

    /// The first step, and for most chunks the only one with work to do: the records that the main
    /// patterns match. Returns `None` if the text is volatile and has to be copied first.
    pub fn find(&mut self, text: &[u8], scope: Scope, selection: &mut Selection) -> Option<Script> {
        let (query, options) = (self.query, &self.query.options);
        selection.found.clear();
        selection.hits.clear();
        let is_plain =
            options.conditions().next().is_none() && self.reader.is_none() && !options.is_inverted;
        let one_will_do =
            options.detail == Detail::Existence && is_plain && options.ranking.is_none();
        let request = Request {
            wanted: if one_will_do { Wanted::Any } else { Wanted::All },
            is_volatile: scope.is_volatile,
            is_continuation: scope.is_continuation,
            is_ranked: options.ranking.is_some(),
            with_edits: options.detail == Detail::Edits,
        };
        if scope.ceiling >= self.highest_budget {
            return self.main.find(text, request, selection);
        }
        let known = self.capped.iter().position(|&(cap, _)| cap == scope.ceiling);
        let index = known.unwrap_or_else(|| {
            self.capped.truncate(1);
            self.capped.insert(0, (scope.ceiling, query.searcher(scope.ceiling)));
            0
        });
        self.capped[index].1.find(text, request, selection)
    }

    /// The second step: conditions, inversion, costs and hits. Returns whether anything matches.
    pub fn refine(&mut self, text: &[u8], selection: &mut Selection) -> bool {
        let options = &self.query.options;
        if options.conditions().next().is_some() {
            selection.found.retain(|found| self.meets_conditions(&text[found.span.clone()]));
        }
        if options.is_per_pattern {
            self.split_by_pattern(text, &mut selection.found);
        }
        if self.reader.is_some() {
            selection.found.retain_mut(|found| {
                self.filter_hits(&text[found.span.clone()], found, &mut selection.hits)
            });
        }
        let has_match = !selection.found.is_empty();
        if options.is_inverted {
            self.invert(text, &mut selection.found);
            return has_match;
        }
        if options.has_costs && options.detail >= Detail::Passages || options.ranking.is_some() {
            for found in selection.found.iter_mut().filter(|found| found.cost.is_none()) {
                found.cost = self.main.cost(&text[found.span.clone()], found.window);
            }
        }
        if let Some(keep) = self.query.keep.filter(|_| !options.is_per_pattern) {
            keep_cheapest(keep, &mut selection.found);
        }
        if options.detail.has_hits() {
            for found in &mut selection.found {
                let (passage, hits) = (&text[found.span.clone()], &mut selection.hits);
                if options.detail == Detail::HitCounts
                    && found.hits.is_empty()
                    && self.also.is_empty()
                {
                    found.counted_hits = self.main.count_hits(passage, self.hit_query(found), hits);
                } else {
                    self.add_hits(passage, found, hits);
                }
            }
        }
        has_match
    }

    fn meets_conditions(&mut self, passage: &[u8]) -> bool {
        self.required.iter_mut().chain(&mut self.also).all(|searcher| searcher.is_match(passage))
            && !self.excluded.iter_mut().any(|searcher| searcher.is_match(passage))
    }

    /// Selects each passage once for each pattern that matches it and can still be ranked.
    fn split_by_pattern(&mut self, text: &[u8], found: &mut Vec<Found>) {
        // Hits that are dropped later would have pushed out others.
        let (keep, mut costs) = (self.query.keep.filter(|_| self.reader.is_none()), Vec::new());
        self.cheapest
            .resize_with(keep.map_or(0, |_| self.query.pattern_count()), Cheapest::default);
        for passage in std::mem::take(found) {
            if self.query.options.cancel.is_cancelled() {
                return;
            }
            self.main.cost_of_each(&text[passage.span.clone()], &mut costs);
            for (pattern, cost) in costs.drain(..) {
                if let Some((keep, cheapest)) = keep.zip(self.cheapest.get_mut(pattern.index())) {
                    if cost > cheapest.ceiling(keep) {
                        continue;
                    }
                    cheapest.add(cost);
                }
                let (pattern, cost) = (Some(pattern), Some(cost));
                found.push(Found {
                    pattern,
                    cost,
                    hits: 0..0,
                    window: Window::WHOLE,
                    ..passage.clone()
                });
            }
        }
    }

    /// Gives `found` the hits that pass the filter, and their cost. Returns whether there are any.
    fn filter_hits(&mut self, passage: &[u8], found: &mut Found, hits: &mut Vec<Hit>) -> bool {
        let mut own = hits[found.hits.clone()].to_vec();
        if own.is_empty() {
            let query = HitQuery { ceiling: Cost::MAX, ..self.hit_query(found) };
            self.main.hits(passage, query, &mut own);
        }
        if let Some(reader) = &mut self.reader {
            own.retain(|hit| self.query.hit_filter.keeps(passage, hit, reader));
        }
        found.cost = own.iter().map(Hit::cost).min();
        own.retain(|hit| !self.query.hides_worse_hits || Some(hit.cost) == found.cost);
        found.hits = hits.len()..hits.len() + own.len();
        hits.append(&mut own);
        found.cost.is_some()
    }

    fn invert(&self, text: &[u8], found: &mut Vec<Found>) {
        let mut matching = std::mem::take(found).into_iter().map(|found| found.span).peekable();
        let others = self.query.records.split(text).into_iter().filter(|record| {
            while matching.next_if(|span| span.end <= record.start).is_some() {}
            matching.peek().is_none_or(|span| span.start >= record.end)
        });
        found.extend(others.map(Found::from));
    }

    fn hit_query<'f>(&self, found: &'f Found) -> HitQuery<'f> {
        let (options, hides_worse) = (&self.query.options, self.query.hides_worse_hits);
        // A window that was found under a ceiling leaves out the dearer hits.
        let is_capped = self.query.keep.is_some() && (!hides_worse || self.reader.is_some());
        HitQuery {
            window: if is_capped { Window::WHOLE } else { found.window },
            ceiling: found.cost.filter(|_| hides_worse).unwrap_or(Cost::MAX),
            patterns: found.pattern.as_ref().map(std::slice::from_ref),
            with_readings: false,
            with_edits: options.detail == Detail::Edits,
        }
    }

    /// Appends the hits of `passage` to `hits`, and has `found` point at them.
    pub fn add_hits(&mut self, passage: &[u8], found: &mut Found, hits: &mut Vec<Hit>) {
        let (first, query) = (hits.len(), self.hit_query(found));
        if found.hits.is_empty() {
            self.main.hits(passage, query, hits);
        } else {
            hits.extend_from_within(found.hits.clone());
        }
        for (pattern, searcher) in
            (self.query.pattern_count()..).map(PatternId::new).zip(&mut self.also)
        {
            let mut extra = Vec::new();
            searcher.hits(
                passage,
                HitQuery { with_edits: query.with_edits, ..HitQuery::SPANS },
                &mut extra,
            );
            let earlier = &hits[first..];
            extra.retain_mut(|hit| {
                hit.pattern = pattern;
                hit.of = HitOf::Condition;
                let later = earlier.partition_point(|other| other.end <= hit.start);
                earlier.get(later).is_none_or(|other| other.start >= hit.end)
            });
            hits.append(&mut extra);
            hits[first..].sort_by_key(|hit| hit.start);
        }
        found.hits = first..hits.len();
    }
}

/// Drops what cannot be among the cheapest of all, because it is not among those of its chunk.
fn keep_cheapest(keep: Keep, found: &mut Vec<Found>) {
    if let Keep::Top(count) = keep {
        if count < found.len() {
            found.select_nth_unstable_by_key(count, |found| (found.cost, found.span.start));
            found.truncate(count);
            found.sort_unstable_by_key(|found| found.span.start);
        }
        return;
    }
    let mut cheapest = Cheapest::default();
    found.iter().filter_map(|found| found.cost).for_each(|cost| cheapest.add(cost));
    let ceiling = cheapest.ceiling(keep);
    found.retain(|found| found.cost.is_some_and(|cost| cost <= ceiling));
}
