//! The highest cost that a ranking still has use for, which lets the search rule out more.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use neargrep_input::Input;
use neargrep_input::sync::lock;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::pattern::PatternId;

use crate::records::Found;

/// Shared between a ranking and the threads that search.
pub struct CostCeiling {
    cost: AtomicU64,
    /// If patterns are ranked alone.
    of_patterns: Box<[AtomicU64]>,
    /// The worst of a full list of passages, which wins a tie against any that comes after it.
    last_place: Mutex<Option<(Cost, Input)>>,
}

impl CostCeiling {
    /// With one more for each of so many `patterns`, if they are ranked alone.
    pub fn new(patterns: usize) -> Self {
        let of_patterns = (0..patterns).map(|_| Cost::MAX.into()).collect();
        Self { cost: Cost::MAX.into(), of_patterns, last_place: Mutex::default() }
    }

    pub fn of_pattern(&self, pattern: PatternId) -> Cost {
        self.of_patterns[pattern.index()].load(Relaxed)
    }

    /// Lowers that of one `pattern`, or else that of all.
    pub fn lower_for(&self, pattern: Option<PatternId>, cost: Cost) {
        pattern.map_or(&self.cost, |id| &self.of_patterns[id.index()]).fetch_min(cost, Relaxed);
    }

    /// Returns whether `cost` is as low as any so far.
    pub fn lower(&self, cost: Cost) -> bool {
        cost <= self.cost.fetch_min(cost, Relaxed)
    }

    pub fn set_last_place(&self, cost: Cost, input: &Input) {
        *lock(&self.last_place) = Some((cost, input.clone()));
    }

    /// For the rest of `input`. It is `None` if nothing more of that can be of use.
    pub fn for_input(&self, input: &Input) -> Option<Cost> {
        match &*lock(&self.last_place) {
            Some((cost, last)) if last.is_same(input) || last < input => cost.checked_sub(1),
            Some((cost, _)) => Some(*cost),
            None => Some(self.cost.load(Relaxed)),
        }
    }
}

/// Which passages a ranking needs to see, by their cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retention {
    /// Those of the lowest cost.
    Best,
    /// This many, with the earlier ones winning ties.
    Top(usize),
    /// Those that cost at most one more than the cheapest `count`, as far as that is within `reach`.
    Near { count: usize, reach: Cost },
}

/// Counts costs, to tell which can no longer be kept.
#[derive(Clone, Default)]
pub struct CostCounts {
    counts: BTreeMap<Cost, usize>,
}

impl CostCounts {
    pub fn add(&mut self, cost: Cost) {
        *self.counts.entry(cost).or_default() += 1;
    }

    /// The highest cost that may still be kept.
    pub fn ceiling(&self, keep: Retention) -> Cost {
        let (count, reach) = match keep {
            Retention::Best => (1, 0),
            Retention::Top(count) => (count, 0),
            Retention::Near { count, reach } => (count, reach),
        };
        let mut seen = 0;
        for (&cost, more) in &self.counts {
            seen += more;
            if seen >= count {
                return cost.max(reach.min(cost + 1));
            }
        }
        Cost::MAX
    }

    /// Whether a passage of this `cost` may be kept, if it comes after those that were counted.
    pub fn admits(&self, keep: Retention, cost: Cost) -> bool {
        match keep {
            Retention::Top(_) => cost < self.ceiling(keep),
            Retention::Best | Retention::Near { .. } => cost <= self.ceiling(keep),
        }
    }
}

/// Drops what cannot be among the cheapest of all, because it is not among those of its chunk.
pub fn keep_cheapest(keep: Retention, found: &mut Vec<Found>) {
    if let Retention::Top(count) = keep {
        if count < found.len() {
            found.select_nth_unstable_by_key(count, |found| (found.cost, found.span.start));
            found.truncate(count);
            found.sort_unstable_by_key(|found| found.span.start);
        }
        return;
    }
    let mut cheapest = CostCounts::default();
    for cost in found.iter().filter_map(|found| found.cost) {
        cheapest.add(cost);
    }
    let ceiling = cheapest.ceiling(keep);
    found.retain(|found| found.cost.is_some_and(|cost| cost <= ceiling));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ceiling_is_the_cost_of_the_last_that_is_kept() {
        let mut cheapest = CostCounts::default();
        [3, 1, 1, 5].into_iter().for_each(|cost| cheapest.add(cost));
        assert_eq!(cheapest.ceiling(Retention::Best), 1);
        assert_eq!(cheapest.ceiling(Retention::Top(3)), 3);
        assert_eq!(cheapest.ceiling(Retention::Top(5)), Cost::MAX);
        assert_eq!(cheapest.ceiling(Retention::Near { count: 2, reach: 9 }), 2);
        assert!(cheapest.admits(Retention::Best, 1) && !cheapest.admits(Retention::Top(3), 3));
    }
}
