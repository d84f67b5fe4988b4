//! The search for the closest records to each of many patterns, when there is no budget.
//!
//! Measuring each pattern against all of the text would be slow, and most patterns have a close
//! match. So a chunk is searched in steps with growing budgets (iterative deepening), and a pattern
//! drops out once it has every record that its ranking can use. With small budgets, a kernel that
//! indexes the patterns finds them all at once. With larger budgets such a kernel would rule out
//! little, so each remaining pattern is searched for alone, with the vector kernels.

use foldhash::HashMap;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals};
use neargrep_matcher::matcher::{HitQuery, Script, Window};
use neargrep_matcher::pattern::{Boundary, Pattern, PatternId};

use super::plan::QueryPlan;
use super::record_filter::RecordFilter;
use super::retention::CostCeiling;
use crate::records::{FindRequest, Findings, FoundRecord, RecordSearcher};

/// The budget of a pattern in each of the steps that search for all patterns together.
const STEP_BUDGETS: [fn(&Pattern) -> usize; 4] = [
    |_| 0,
    |pattern| pattern.length() / 8,
    // The kernel for lists of whole words handles up to two edits.
    |pattern| if pattern.boundary == Boundary::Anywhere { 0 } else { 2.min(pattern.length() / 3) },
    |_| usize::MAX,
];

/// The last of [`STEP_BUDGETS`] is used only for a chunk shorter than this. For so little text,
/// building a searcher for each pattern would not pay.
const SHORT_TEXT_BYTES: usize = 32 << 10;

/// One thread's cache of the searcher that each step last used. Once the ceilings have settled, one
/// chunk after another needs the same searchers.
#[derive(Default)]
pub struct Deepening([Option<SubsetSearcher>; STEP_BUDGETS.len()]);

/// A pattern whose ranking may be able to use records of a higher cost than has been tried.
#[derive(Clone, Copy)]
struct OpenPattern {
    id: PatternId,
    /// The budget of the last step that searched for the pattern, or `None` before the first.
    tried_budget: Option<Cost>,
    /// The highest budget that can find a record which the ranking would keep.
    max_budget: Cost,
}

/// The parts of a selector that the steps need in order to search one chunk.
pub struct DeepeningRun<'c, 'a> {
    pub plan: &'a QueryPlan,
    pub filter: &'c mut RecordFilter<'a>,
    pub ceiling: &'c CostCeiling,
    pub request: FindRequest,
    pub cancel: &'c Cancel,
}

impl Deepening {
    /// Returns whether `plan` ranks each pattern alone and without a budget, as deepening requires.
    pub fn applies_to(plan: &QueryPlan) -> bool {
        plan.is_unbounded
            && plan.query.is_per_pattern
            && !plan.splits_words()
            && !plan.query.reads_fields()
            && plan.retention(None).is_some()
    }

    /// Fills `findings`, which must be empty, with the records of `text` that each pattern's
    /// ranking can use.
    pub fn select(&mut self, text: &[u8], mut run: DeepeningRun, findings: &mut Findings) {
        let patterns = &run.plan.query.patterns.patterns;
        let open =
            PatternId::all(patterns.len()).zip(&**patterns).map(|(id, pattern)| OpenPattern {
                id,
                tried_budget: None,
                max_budget: pattern.budget.min(run.ceiling.of_pattern(id)),
            });
        let mut open: Vec<_> = open.collect();
        let steps = STEP_BUDGETS.len() - usize::from(text.len() >= SHORT_TEXT_BYTES);
        for (cached, budget_of) in self.0.iter_mut().zip(&STEP_BUDGETS[..steps]) {
            let budget = |open: &OpenPattern| {
                open.max_budget.min(budget_of(&patterns[open.id.index()]) as Cost)
            };
            let due = open.iter().filter(|open| Some(budget(open)) > open.tried_budget);
            let budgets: Vec<_> = due.map(|open| (open.id, budget(open))).collect();
            if !budgets.is_empty() {
                cached.take_if(|subset| subset.budgets != budgets);
                let subset = cached
                    .get_or_insert_with(|| SubsetSearcher::new(run.plan, budgets, run.cancel));
                run.step(text, subset, &mut open, findings);
            }
        }
        for pattern in open {
            let length = patterns[pattern.id.index()].length() as Cost;
            let mut alone = vec![pattern];
            while let [OpenPattern { id, tried_budget, max_budget }] = alone[..]
                && !run.cancel.is_cancelled()
            {
                let next = tried_budget.unwrap_or(0) + (length / 8).max(1);
                // Go straight to the highest budget in two cases. A ceiling that earlier matches
                // have set is seldom much too high. And with a budget of more than half the
                // pattern's length, no kernel rules anything out.
                let budget = if max_budget < length || next > length / 2 {
                    max_budget
                } else {
                    next.min(max_budget)
                };
                let subset = &mut SubsetSearcher::new(run.plan, vec![(id, budget)], run.cancel);
                run.step(text, subset, &mut alone, findings);
            }
        }
        findings.found.sort_by_key(|found| (found.span.start, found.pattern));
    }
}

impl DeepeningRun<'_, '_> {
    /// Searches `text` for the patterns of `subset`. A pattern that now has all the records it can
    /// use is removed from `open`, and those records are added to `findings`.
    fn step(
        &mut self,
        text: &[u8],
        subset: &mut SubsetSearcher,
        open: &mut Vec<OpenPattern>,
        findings: &mut Findings,
    ) {
        let mut step_findings = Findings::default();
        subset.find(text, self.request, &mut step_findings);
        if self.plan.restricts_first() {
            self.filter.restriction.apply(text, &mut step_findings.found);
        }
        self.filter.apply(text, subset, &mut step_findings);
        let mut finished = HashMap::default();
        open.retain_mut(|OpenPattern { id, tried_budget, max_budget }| {
            let Ok(at) = subset.budgets.binary_search_by_key(id, |&(id, _)| id) else {
                return true;
            };
            let needed = match (self.filter.pattern_costs.get(id), self.plan.retention(Some(*id))) {
                (Some(costs), Some(retention)) => costs.ceiling(retention),
                _ => Cost::MAX,
            };
            *tried_budget = Some(subset.budgets[at].1);
            *max_budget = needed.min(*max_budget);
            let is_open = *tried_budget < Some(*max_budget);
            if !is_open {
                finished.insert(Some(*id), *max_budget);
            }
            is_open
        });
        let is_of_use = |found: &&FoundRecord| {
            finished.get(&found.pattern).is_some_and(|&max_cost| found.cost <= Some(max_cost))
        };
        for found in step_findings.found.iter().filter(is_of_use) {
            match found.hits {
                Some(_) => {
                    findings.push_with_hits(found.clone(), step_findings.hits_of(found).to_vec())
                }
                None => findings.found.push(found.clone()),
            }
        }
    }
}

/// A searcher for some of the main patterns. Its results have the ids that those patterns have in
/// the whole list.
struct SubsetSearcher {
    /// The chosen patterns and their budgets, sorted by id. `inner` knows each pattern by its index
    /// in this list.
    budgets: Vec<(PatternId, Cost)>,
    inner: Box<dyn RecordSearcher>,
}

impl SubsetSearcher {
    fn new(plan: &QueryPlan, budgets: Vec<(PatternId, Cost)>, cancel: &Cancel) -> Self {
        const COMPILED: &str = "these patterns have been compiled before";
        let chosen = plan.query.patterns.only(&budgets).expect(COMPILED);
        let adapted = plan.records.adapt(&chosen).expect(COMPILED);
        Self { budgets, inner: plan.records.searcher(&adapted, cancel) }
    }
}

impl RecordSearcher for SubsetSearcher {
    fn find(
        &mut self,
        text: &[u8],
        request: FindRequest,
        findings: &mut Findings,
    ) -> Option<Script> {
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
        let index_of = |id: &PatternId| self.budgets.binary_search_by_key(id, |&(id, _)| id).ok();
        let indexes_of =
            |ids: &[PatternId]| ids.iter().filter_map(index_of).map(PatternId::new).collect();
        let patterns: Option<Vec<_>> = query.patterns.map(indexes_of);
        let first = hits.len();
        self.inner.hits(record, HitQuery { patterns: patterns.as_deref(), ..query }, hits);
        for hit in &mut hits[first..] {
            hit.relabel(self.budgets[hit.pattern()].0, hit.of());
        }
    }

    fn read(&mut self, text: &[u8]) -> Vec<u8> {
        self.inner.read(text)
    }

    fn take_kernel_messages(&mut self) -> Vec<String> {
        self.inner.take_kernel_messages()
    }
}
