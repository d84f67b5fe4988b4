//! The ranking that orders records by how likely each is to hold what was meant.
//!
//! The order depends on how often each spelling occurs, which is known only when the search ends.
//! So the records of each spelling wait in their own lane of a backlog, and the lanes are read out
//! in their final order.

use std::ops::ControlFlow;

use foldhash::HashMap;
use neargrep_input::Error;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::pattern::PatternId;

use super::likelihood::Likelihood;
use super::spellings::Spellings;
use super::stage::{InputRuns, Stage};
use crate::results::{Backlog, Lane, Passage, Sink};
use crate::select::{CostCeiling, CostCounts, QueryPlan};

/// The key of a set of records that are ranked against each other: their pattern if patterns are
/// ranked alone, and otherwise `None`.
type RankingKey = Option<PatternId>;

/// The stage for [`Ranking::Likeliest`](crate::Ranking::Likeliest).
pub struct Likely<'a> {
    plan: &'a QueryPlan,
    /// The most records to report for each [`RankingKey`].
    limit: usize,
    ceiling: &'a CostCeiling,
    costs: HashMap<RankingKey, CostCounts>,
    likelihood: Likelihood,
    /// For the id of each spelling, its lane in the backlog and the number of records in that lane.
    lanes: HashMap<usize, (Lane, usize)>,
    backlog: Backlog,
}

impl<'a> Likely<'a> {
    pub fn new(plan: &'a QueryPlan, limit: Option<usize>, ceiling: &'a CostCeiling) -> Self {
        Self {
            plan,
            limit: limit.unwrap_or(usize::MAX),
            ceiling,
            costs: HashMap::default(),
            likelihood: Likelihood { spellings: Spellings::new(&plan.patterns) },
            lanes: HashMap::default(),
            backlog: Backlog::default(),
        }
    }

    /// Returns the highest cost that the ranking for `key` can still use.
    fn ceiling_of(&self, key: RankingKey) -> Cost {
        match (self.plan.retention(key), self.costs.get(&key)) {
            (Some(retention), Some(costs)) => costs.ceiling(retention),
            _ => Cost::MAX,
        }
    }
}

impl Stage for Likely<'_> {
    fn passage(&mut self, passage: &Passage, _: &mut dyn Sink) {
        let cost = passage.cost().unwrap_or(0);
        let key = passage.about.pattern;
        self.costs.entry(key).or_default().add(cost);
        let ceiling = self.ceiling_of(key);
        self.ceiling.lower_for(key, ceiling);
        if cost > ceiling {
            return;
        }
        let id = self.likelihood.add(passage);
        let (lane, count) = self.lanes.entry(id).or_insert_with(|| (self.backlog.new_lane(), 0));
        if *count < self.limit {
            *count += 1;
            self.backlog.push(*lane, passage);
        }
    }

    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        let spellings = &self.likelihood.spellings;
        let key_of = |pattern| if self.plan.query.is_per_pattern { Some(pattern) } else { None };
        let mut ids = spellings.by_likelihood(|pattern| self.ceiling_of(key_of(pattern)));
        ids.sort_by_key(|&id| key_of(spellings.all[id].pattern));
        let mut runs = InputRuns::new(sink);
        let mut sent = HashMap::<RankingKey, usize>::default();
        for id in ids {
            let Some(&(lane, _)) = self.lanes.get(&id) else { continue };
            let sent = sent.entry(key_of(spellings.all[id].pattern)).or_default();
            let mut flow = ControlFlow::Continue(());
            let _ = self.backlog.read(lane, |passage| {
                if *sent == self.limit {
                    return ControlFlow::Break(());
                }
                *sent += 1;
                flow = runs.push(passage);
                flow
            })?;
            if flow.is_break() {
                break;
            }
        }
        let _ = runs.close();
        Ok(())
    }
}
