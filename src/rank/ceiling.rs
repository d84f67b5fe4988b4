//! The highest cost that a ranking still has use for, which lets the search rule out more.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::edit::Cost;
use crate::input::Input;
use crate::sync::lock;

/// Shared between a ranking and the threads that search.
pub struct Ceiling {
    cost: AtomicU64,
    /// The worst of a full list of passages, which wins a tie against any that comes after it.
    last_place: Mutex<Option<(Cost, Input)>>,
}

impl Default for Ceiling {
    fn default() -> Self {
        Self { cost: Cost::MAX.into(), last_place: Mutex::default() }
    }
}

impl Ceiling {
    /// Returns whether `cost` is as low as any so far.
    pub fn lower(&self, cost: Cost) -> bool {
        cost <= self.cost.fetch_min(cost, Relaxed)
    }

    pub(super) fn set_last_place(&self, cost: Cost, input: &Input) {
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
pub enum Keep {
    /// Those of the lowest cost.
    Best,
    /// This many, with the earlier ones winning ties.
    Top(usize),
    /// Those that cost at most one more than the cheapest `count`, as far as that is within `reach`.
    Near { count: usize, reach: Cost },
}

/// Counts costs, to tell which can no longer be kept.
#[derive(Clone, Default)]
pub struct Cheapest {
    counts: BTreeMap<Cost, usize>,
}

impl Cheapest {
    pub fn add(&mut self, cost: Cost) {
        *self.counts.entry(cost).or_default() += 1;
    }

    /// The highest cost that may still be kept.
    pub fn ceiling(&self, keep: Keep) -> Cost {
        let (count, reach) = match keep {
            Keep::Best => (1, 0),
            Keep::Top(count) => (count, 0),
            Keep::Near { count, reach } => (count, reach),
        };
        let mut seen = 0;
        let last = self.counts.iter().find(|&(_, more)| {
            seen += more;
            seen >= count
        });
        last.map_or(Cost::MAX, |(&cost, _)| cost.max(reach.min(cost + 1)))
    }
}
