//! The closest passages for each of many patterns, without a budget.
//!
//! Measuring each pattern against all of the text would be slow, and most patterns have a close match.
//! So a chunk is searched in rounds, with budgets that grow. A pattern leaves once it has all that its
//! ranking can use. With the small budgets, an index finds all patterns at once. With larger ones it would
//! rule out little, so each pattern goes on alone, and has the vector kernels to itself.

use foldhash::HashMap;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals};
use neargrep_matcher::matcher::{HitQuery, Script, Window};
use neargrep_matcher::pattern::{Boundary, Pattern, PatternId};

use super::plan::QueryPlan;
use super::record_filter::RecordFilter;
use super::retention::CostCeiling;
use crate::records::{Findings, Found, RecordSearcher, Request};

/// The budget in each round that takes the patterns together, by the length of one.
const BUDGETS: [fn(&Pattern) -> usize; 4] = [
    |_| 0,
    |pattern| pattern.length() / 8,
    // Whole words have an index that serves up to two edits.
    |pattern| if pattern.boundary == Boundary::Anywhere { 0 } else { 2.min(pattern.length() / 3) },
    |_| usize::MAX,
];

/// The last of those is only for a text that is too short to be worth a plan for each pattern.
const SHORT_TEXT: usize = 32 << 10;

/// The searchers of the last chunk. Once the ceilings have settled, the next needs the same.
#[derive(Default)]
pub struct Deepening([Option<Subset>; BUDGETS.len()]);

/// A pattern whose ranking may have use for more.
#[derive(Clone, Copy)]
struct OpenPattern {
    id: PatternId,
    /// The budget of its last round, and the highest that can be of use.
    tried: Option<Cost>,
    highest: Cost,
}

/// What the rounds need of their selector.
pub struct DeepeningRun<'c, 'a> {
    pub plan: &'a QueryPlan,
    pub filter: &'c mut RecordFilter<'a>,
    pub ceiling: &'c CostCeiling,
    pub request: Request,
    pub cancel: &'c Cancel,
}

impl Deepening {
    pub fn are_of_use(plan: &QueryPlan) -> bool {
        plan.is_unbounded
            && plan.query.is_per_pattern
            && !plan.splits_words()
            && plan.retention(None).is_some()
    }

    /// Fills empty `findings` with each pattern's passages in `text`, as far as they can be ranked.
    pub fn select(&mut self, text: &[u8], mut with: DeepeningRun, findings: &mut Findings) {
        let patterns = &with.plan.query.patterns.patterns;
        let open =
            PatternId::all(patterns.len()).zip(&**patterns).map(|(id, pattern)| OpenPattern {
                id,
                tried: None,
                highest: pattern.budget.min(with.ceiling.of_pattern(id)),
            });
        let mut open: Vec<_> = open.collect();
        let rounds = BUDGETS.len() - usize::from(text.len() >= SHORT_TEXT);
        for (cached, budget_of) in self.0.iter_mut().zip(&BUDGETS[..rounds]) {
            let budget =
                |it: &OpenPattern| it.highest.min(budget_of(&patterns[it.id.index()]) as Cost);
            let due = open.iter().filter(|it| Some(budget(it)) > it.tried);
            let budgets: Vec<_> = due.map(|it| (it.id, budget(it))).collect();
            if !budgets.is_empty() {
                cached.take_if(|subset| subset.budgets != budgets);
                let subset =
                    cached.get_or_insert_with(|| Subset::new(with.plan, budgets, with.cancel));
                with.run(text, subset, &mut open, findings);
            }
        }
        for pattern in open {
            let length = patterns[pattern.id.index()].length() as Cost;
            let mut alone = vec![pattern];
            while let [OpenPattern { id, tried, highest }] = alone[..]
                && !with.cancel.is_cancelled()
            {
                let next = tried.unwrap_or(0) + (length / 8).max(1);
                // A ceiling that the text has set is seldom much too high, and beyond half nothing filters.
                let budget =
                    if highest < length || next > length / 2 { highest } else { next.min(highest) };
                let subset = &mut Subset::new(with.plan, vec![(id, budget)], with.cancel);
                with.run(text, subset, &mut alone, findings);
            }
        }
        findings.found.sort_by_key(|found| (found.span.start, found.pattern));
    }
}

impl DeepeningRun<'_, '_> {
    /// One round. The patterns that have all that they can use leave `open`, and theirs go to `findings`.
    fn run(
        &mut self,
        text: &[u8],
        subset: &mut Subset,
        open: &mut Vec<OpenPattern>,
        findings: &mut Findings,
    ) {
        let mut own = Findings::default();
        subset.find(text, self.request, &mut own);
        self.filter.apply(text, subset, &mut own);
        let mut finished = HashMap::default();
        open.retain_mut(|OpenPattern { id, tried, highest }| {
            let Ok(at) = subset.budgets.binary_search_by_key(id, |&(id, _)| id) else {
                return true;
            };
            let ranked = self.filter.cheapest.get(id).zip(self.plan.retention(Some(*id)));
            let needed = ranked.map_or(Cost::MAX, |(cheapest, keep)| cheapest.ceiling(keep));
            *tried = Some(subset.budgets[at].1);
            *highest = needed.min(*highest);
            let is_open = *tried < Some(*highest);
            if !is_open {
                finished.insert(Some(*id), *highest);
            }
            is_open
        });
        let is_of_use = |found: &&Found| {
            finished.get(&found.pattern).is_some_and(|&most| found.cost <= Some(most))
        };
        for found in own.found.iter().filter(is_of_use) {
            match found.hits {
                Some(_) => findings.push_with_hits(found.clone(), own.hits_of(found).to_vec()),
                None => findings.found.push(found.clone()),
            }
        }
    }
}

/// A search for some of the patterns, which keep their ids.
struct Subset {
    /// In the order of the ids.
    budgets: Vec<(PatternId, Cost)>,
    inner: Box<dyn RecordSearcher>,
}

impl Subset {
    fn new(plan: &QueryPlan, budgets: Vec<(PatternId, Cost)>, cancel: &Cancel) -> Self {
        const COMPILED: &str = "these patterns have been compiled before";
        let chosen = plan.query.patterns.only(&budgets).expect(COMPILED);
        let adapted = plan.records.adapt(&chosen).expect(COMPILED);
        Self { budgets, inner: plan.records.searcher(&adapted, cancel) }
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
            hit.relabel(self.budgets[hit.pattern()].0, hit.of());
        }
    }

    fn read(&mut self, text: &[u8]) -> Vec<u8> {
        self.inner.read(text)
    }

    fn take_log(&mut self) -> Vec<String> {
        self.inner.take_log()
    }
}
