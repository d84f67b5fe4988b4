//! The *ceiling*: the highest cost that a ranking can still use.
//!
//! The ceiling falls as better records are found. The search then lowers its budgets to the
//! ceiling, and so rules out more text.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use neargrep_input::Input;
use neargrep_input::sync::lock;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::pattern::PatternId;

use crate::records::FoundRecord;

/// The current ceiling, shared between a ranking and the threads that search.
pub struct CostCeiling {
    /// The ceiling for all patterns together.
    cost: AtomicU64,
    /// The ceiling of each pattern. The list is empty unless patterns are ranked alone.
    of_patterns: Box<[AtomicU64]>,
    /// The cost and input of the worst record in a top list, or `None` until that list is full. A
    /// later record needs a lower cost to displace it.
    last_place: Mutex<Option<(Cost, Input)>>,
}

impl CostCeiling {
    /// Creates a ceiling that allows any cost. `patterns` is the number of patterns if they are
    /// ranked alone, and 0 otherwise.
    pub fn new(patterns: usize) -> Self {
        let of_patterns = (0..patterns).map(|_| Cost::MAX.into()).collect();
        Self { cost: Cost::MAX.into(), of_patterns, last_place: Mutex::default() }
    }

    pub fn of_pattern(&self, pattern: PatternId) -> Cost {
        self.of_patterns[pattern.index()].load(Relaxed)
    }

    /// Lowers the ceiling of `pattern` to `cost`, or with `None` the ceiling for all patterns
    /// together. A ceiling never rises.
    pub fn lower_for(&self, pattern: Option<PatternId>, cost: Cost) {
        let ceiling = match pattern {
            Some(id) => &self.of_patterns[id.index()],
            None => &self.cost,
        };
        ceiling.fetch_min(cost, Relaxed);
    }

    /// Lowers the ceiling for all patterns to `cost`. Returns `false` if it was already lower.
    pub fn lower(&self, cost: Cost) -> bool {
        cost <= self.cost.fetch_min(cost, Relaxed)
    }

    /// Records the cost and input of the worst record in a top list that is full.
    pub fn set_last_place(&self, cost: Cost, input: &Input) {
        *lock(&self.last_place) = Some((cost, input.clone()));
    }

    /// Returns the ceiling for the rest of `input`, or `None` if no further record of that input
    /// can enter the ranking.
    pub fn for_input(&self, input: &Input) -> Option<Cost> {
        match &*lock(&self.last_place) {
            Some((cost, last)) if last.is_same(input) || last < input => cost.checked_sub(1),
            Some((cost, _)) => Some(*cost),
            None => Some(self.cost.load(Relaxed)),
        }
    }
}

/// Which records a ranking needs to see, judged by their cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retention {
    /// The records of the lowest cost.
    Best,
    /// This many records, from the lowest cost up. Among equal costs, the earlier record wins.
    Top(usize),
    /// The `count` records of lowest cost, and all others that cost no more than the last of them.
    /// Records that cost one more are needed too, unless their cost exceeds `reach`.
    Near { count: usize, reach: Cost },
}

/// The number of records seen at each cost, from which a ceiling follows.
#[derive(Clone, Default)]
pub struct CostCounts {
    counts: BTreeMap<Cost, usize>,
}

impl CostCounts {
    pub fn add(&mut self, cost: Cost) {
        *self.counts.entry(cost).or_default() += 1;
    }

    /// Returns the highest cost that `retention` may still keep, which is `Cost::MAX` until enough
    /// records have been counted.
    pub fn ceiling(&self, retention: Retention) -> Cost {
        let (count, reach) = match retention {
            Retention::Best => (1, 0),
            Retention::Top(count) => (count, 0),
            Retention::Near { count, reach } => (count, reach),
        };
        let mut seen = 0;
        for (&cost, records) in &self.counts {
            seen += records;
            if seen >= count {
                return cost.max(reach.min(cost + 1));
            }
        }
        Cost::MAX
    }

    /// Returns whether a record of this `cost` may be kept, if it comes after the counted records.
    pub fn admits(&self, retention: Retention, cost: Cost) -> bool {
        match retention {
            Retention::Top(_) => cost < self.ceiling(retention),
            Retention::Best | Retention::Near { .. } => cost <= self.ceiling(retention),
        }
    }
}

/// Drops the records of a chunk that `retention` would not keep even if there were no other chunk.
pub fn retain_rankable(retention: Retention, found: &mut Vec<FoundRecord>) {
    if let Retention::Top(count) = retention {
        if count < found.len() {
            found.select_nth_unstable_by_key(count, |found| (found.cost, found.span.start));
            found.truncate(count);
            found.sort_unstable_by_key(|found| found.span.start);
        }
        return;
    }
    let mut costs = CostCounts::default();
    for cost in found.iter().filter_map(|found| found.cost) {
        costs.add(cost);
    }
    let ceiling = costs.ceiling(retention);
    found.retain(|found| found.cost.is_some_and(|cost| cost <= ceiling));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ceiling_is_the_cost_of_the_last_record_that_is_kept() {
        let mut costs = CostCounts::default();
        for cost in [3, 1, 1, 5] {
            costs.add(cost);
        }
        assert_eq!(costs.ceiling(Retention::Best), 1);
        assert_eq!(costs.ceiling(Retention::Top(3)), 3);
        assert_eq!(costs.ceiling(Retention::Top(5)), Cost::MAX);
        assert_eq!(costs.ceiling(Retention::Near { count: 2, reach: 9 }), 2);
        assert!(costs.admits(Retention::Best, 1) && !costs.admits(Retention::Top(3), 3));
    }
}
