//! The passages in the order of how likely each is to hold what was meant.
//!
//! That depends on how often each spelling occurs, which is known only at the end. So each spelling
//! has a lane in a backlog, and the lanes are read out in their final order.

use std::ops::ControlFlow;

use foldhash::HashMap;
use neargrep_input::Error;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::pattern::PatternId;

use super::likelihood::Likelihood;
use super::spellings::Spellings;
use super::stage::{Runs, Stage};
use crate::results::{Backlog, Lane, Passage, Sink};
use crate::select::{CostCeiling, CostCounts, QueryPlan};

/// The passages that compete: those of one pattern, or under `None` all of them.
type Contest = Option<PatternId>;

pub struct Likely<'a> {
    plan: &'a QueryPlan,
    /// The most passages to pass on from each contest.
    limit: usize,
    ceiling: &'a CostCeiling,
    costs: HashMap<Contest, CostCounts>,
    likelihood: Likelihood,
    /// By spelling: its lane, and the number of passages there.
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

    fn ceiling_of(&self, contest: Contest) -> Cost {
        match (self.plan.retention(contest), self.costs.get(&contest)) {
            (Some(keep), Some(costs)) => costs.ceiling(keep),
            _ => Cost::MAX,
        }
    }
}

impl Stage for Likely<'_> {
    fn passage(&mut self, passage: &Passage, _: &mut dyn Sink) {
        let cost = passage.cost().unwrap_or(0);
        let contest = passage.about.pattern;
        self.costs.entry(contest).or_default().add(cost);
        let ceiling = self.ceiling_of(contest);
        self.ceiling.lower_for(contest, ceiling);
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
        let contest_of = |pattern| self.plan.query.is_per_pattern.then_some(pattern);
        let mut ids = spellings.by_likelihood(|pattern| self.ceiling_of(contest_of(pattern)));
        ids.sort_by_key(|&id| contest_of(spellings.all[id].pattern));
        let mut runs = Runs::new(sink);
        let mut sent = HashMap::<Contest, usize>::default();
        for id in ids {
            let Some(&(lane, _)) = self.lanes.get(&id) else { continue };
            let sent = sent.entry(contest_of(spellings.all[id].pattern)).or_default();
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
