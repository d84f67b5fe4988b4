//! The closest passages for each of many patterns, without a budget.
//!
//! Measuring each pattern against all of the text would be slow, and most patterns have a close match.
//! So a chunk is searched in rounds, with budgets that grow. A pattern leaves once it has all that its
//! ranking can use.

use super::keep::Ceiling;
use super::query::Query;
use super::sieve::Sieve;
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::hits::Hit;
use crate::matcher::{HitQuery, Script, Window};
use crate::pattern::PatternId;
use crate::records::{Findings, RecordSearcher, Request};

/// A pattern's budget in each round but the last is its length, divided by one of these.
const DIVISORS: [usize; 3] = [usize::MAX, 8, 4];

/// The searchers of the last chunk. Once the ceilings have settled, the next needs the same.
#[derive(Default)]
pub struct Rounds([Option<Subset>; DIVISORS.len() + 1]);

/// What the rounds need of their selector.
pub struct Chunkwise<'c, 'a> {
    pub query: &'a Query,
    pub sieve: &'c mut Sieve<'a>,
    pub ceiling: &'c Ceiling,
    pub request: Request,
    pub cancel: &'c Cancel,
}

impl Rounds {
    pub fn are_of_use(query: &Query) -> bool {
        query.is_unbounded
            && query.criteria.is_per_pattern
            && !query.criteria.is_any_order
            && query.keep(None).is_some()
    }

    /// Fills empty `findings` with each pattern's passages in `text`, as far as they can be ranked.
    pub fn select(&mut self, text: &[u8], with: Chunkwise, findings: &mut Findings) {
        let Chunkwise { query, sieve, ceiling, request, cancel } = with;
        let patterns = &query.criteria.patterns.patterns;
        let highest = |id: PatternId| patterns[id.index()].budget.min(ceiling.of_pattern(id));
        let mut open: Vec<_> = PatternId::all(patterns.len()).map(|id| (id, highest(id))).collect();
        let mut own = Findings::default();
        for (round, cached) in self.0.iter_mut().enumerate() {
            let budget = |&(id, highest): &(PatternId, Cost)| match DIVISORS.get(round) {
                Some(divisor) => highest.min((patterns[id.index()].length() / divisor) as Cost),
                None => highest,
            };
            let budgets: Vec<_> = open.iter().map(|entry| (entry.0, budget(entry))).collect();
            cached.take_if(|subset| subset.budgets != budgets);
            let subset = cached.get_or_insert_with(|| Subset::new(query, budgets, cancel));
            own.clear();
            subset.find(text, request, &mut own);
            sieve.sift(text, subset, &mut own);
            open.retain(|entry @ &(id, highest)| {
                let ranked = sieve.cheapest.get(&id).zip(query.keep(Some(id)));
                let needed = ranked.map_or(Cost::MAX, |(cheapest, keep)| cheapest.ceiling(keep));
                budget(entry) < needed.min(highest)
            });
            let is_open = |id| open.binary_search_by_key(&id, |&(id, _)| Some(id)).is_ok();
            for found in own.found.iter().filter(|found| !is_open(found.pattern)) {
                match found.hits {
                    Some(_) => findings.push_with_hits(found.clone(), own.hits_of(found).to_vec()),
                    None => findings.found.push(found.clone()),
                }
            }
            if open.is_empty() {
                break;
            }
        }
        findings.found.sort_by_key(|found| (found.span.start, found.pattern));
    }
}

/// A search for some of the patterns, which keep their ids.
struct Subset {
    /// In the order of the ids.
    budgets: Vec<(PatternId, Cost)>,
    inner: Box<dyn RecordSearcher>,
}

impl Subset {
    fn new(query: &Query, budgets: Vec<(PatternId, Cost)>, cancel: &Cancel) -> Self {
        const COMPILED: &str = "these patterns have been compiled before";
        let chosen = query.criteria.patterns.only(&budgets).expect(COMPILED);
        let adapted = query.records.adapt(&chosen).expect(COMPILED);
        Self { budgets, inner: query.records.searcher(&adapted, cancel) }
    }
}

impl RecordSearcher for Subset {
    fn find(&mut self, text: &[u8], request: Request, findings: &mut Findings) -> Option<Script> {
        self.inner.find(text, request, findings)
    }

    fn is_match(&mut self, record: &[u8]) -> bool {
        self.inner.is_match(record)
    }

    fn cost(&mut self, record: &[u8], window: Window) -> Option<Cost> {
        self.inner.cost(record, window)
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        let first = costs.len();
        self.inner.cost_of_each(record, costs);
        for (id, _) in &mut costs[first..] {
            *id = self.budgets[id.index()].0;
        }
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let place = |id: &PatternId| self.budgets.binary_search_by_key(id, |&(id, _)| id).ok();
        let places = |ids: &[PatternId]| ids.iter().filter_map(place).map(PatternId::new).collect();
        let patterns: Option<Vec<_>> = query.patterns.map(places);
        let first = hits.len();
        self.inner.hits(record, HitQuery { patterns: patterns.as_deref(), ..query }, hits);
        for hit in &mut hits[first..] {
            hit.pattern = self.budgets[hit.pattern.index()].0;
        }
    }

    fn read(&mut self, text: &[u8]) -> Vec<u8> {
        self.inner.read(text)
    }

    fn take_log(&mut self) -> Vec<String> {
        self.inner.take_log()
    }
}
