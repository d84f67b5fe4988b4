//! The passages in the order of how likely each is to hold what was meant.
//!
//! That depends on how often each spelling occurs, which is known only at the end. So each spelling
//! has a lane in a spool, and the lanes are read out in their final order.

use std::ops::ControlFlow;

use foldhash::HashMap;

use super::ceiling::{Ceiling, Cheapest, Keep};
use super::likelihood::Likelihood;
use super::spellings::Spellings;
use super::stage::{Runs, Stage};
use crate::edit::Cost;
use crate::input::Error;
use crate::matcher::Compiled;
use crate::pattern::PatternId;
use crate::results::{Lane, Passage, Sink, Spool};

pub struct Likely<'a> {
    /// The most passages to pass on, for each pattern if they are searched for on their own.
    limit: usize,
    /// Which passages compete, if not all do.
    keep: Option<Keep>,
    ceiling: &'a Ceiling,
    costs: HashMap<Option<usize>, Cheapest>,
    likelihood: Likelihood,
    /// By spelling: its lane, and the number of passages there.
    lanes: HashMap<usize, (Lane, usize)>,
    spool: Spool,
}

impl<'a> Likely<'a> {
    /// `are_hits_whole` tells whether each hit stands for a whole pattern, and not for a word of it.
    pub fn new(
        patterns: &Compiled,
        are_hits_whole: bool,
        limit: Option<usize>,
        keep: Option<Keep>,
        ceiling: &'a Ceiling,
    ) -> Self {
        let likelihood = Likelihood { spellings: Spellings::new(patterns), are_hits_whole };
        let limit = limit.unwrap_or(usize::MAX);
        let (costs, lanes, spool) = Default::default();
        Self { limit, keep, ceiling, costs, likelihood, lanes, spool }
    }

    fn ceiling_of(&self, group: Option<usize>) -> Cost {
        self.keep.zip(self.costs.get(&group)).map_or(Cost::MAX, |(keep, costs)| costs.ceiling(keep))
    }
}

impl Stage for Likely<'_> {
    fn passage(&mut self, passage: &Passage, _: &mut dyn Sink) {
        let (cost, group) = (passage.cost().unwrap_or(0), passage.pattern());
        self.costs.entry(group).or_default().add(cost);
        if group.is_none() {
            self.ceiling.lower(self.ceiling_of(group));
        }
        if cost > self.ceiling_of(group) {
            return;
        }
        let id = self.likelihood.add(passage);
        let (lane, count) = self.lanes.entry(id).or_insert_with(|| (self.spool.new_lane(), 0));
        if *count < self.limit {
            *count += 1;
            self.spool.push(*lane, passage);
        }
    }

    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        let is_per_pattern = !self.costs.contains_key(&None);
        let group_of = |pattern: PatternId| is_per_pattern.then_some(pattern.index());
        let mut ids =
            self.likelihood.spellings.by_likelihood(|pattern| self.ceiling_of(group_of(pattern)));
        ids.sort_by_key(|&id| group_of(self.likelihood.spellings.all[id].pattern));
        let (mut runs, mut sent, mut has_broken) =
            (Runs::new(sink), HashMap::<_, usize>::default(), false);
        for (id, &(lane, _)) in ids.into_iter().filter_map(|id| Some((id, self.lanes.get(&id)?))) {
            let sent = sent.entry(group_of(self.likelihood.spellings.all[id].pattern)).or_default();
            let _ = self.spool.read(lane, |passage| {
                if *sent == self.limit || has_broken {
                    return ControlFlow::Break(());
                }
                (*sent, has_broken) = (*sent + 1, runs.push(passage).is_break());
                ControlFlow::Continue(())
            })?;
        }
        let _ = runs.close();
        Ok(())
    }
}
