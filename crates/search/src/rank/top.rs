//! The ranking that keeps the records of lowest cost in a sorted list.

use std::collections::BTreeMap;

use neargrep_input::{Error, Input};
use neargrep_matcher::edit::Cost;
use neargrep_matcher::pattern::PatternId;

use super::stage::{InputRuns, Stage};
use crate::results::{OwnedPassage, Passage, Sink};
use crate::select::{CostCeiling, Retention};

/// The stage for [`Ranking::Top`](crate::Ranking::Top). It also serves
/// [`Ranking::Best`](crate::Ranking::Best) when each pattern is ranked alone.
pub struct Top<'a> {
    retention: Retention,
    /// The most records to report for one pattern from one file, or `None` for no limit.
    max_count: Option<u64>,
    ceiling: &'a CostCeiling,
    /// The best records so far for each pattern, or under `None` for all patterns together.
    kept: BTreeMap<Option<PatternId>, BTreeMap<RecordRank, OwnedPassage>>,
    /// The number of records that have come so far.
    arrivals: u64,
}

/// The key by which records are sorted, best first. The fields are compared in their order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RecordRank {
    cost: Cost,
    input: Input,
    offset: u64,
    /// The record's number in the order of arrival. It keeps the keys distinct if a file was named
    /// twice, and so is searched twice.
    arrival: u64,
}

impl<'a> Top<'a> {
    pub fn new(retention: Retention, max_count: Option<u64>, ceiling: &'a CostCeiling) -> Self {
        Self { retention, max_count, ceiling, kept: BTreeMap::new(), arrivals: 0 }
    }
}

impl Stage for Top<'_> {
    fn passage(&mut self, passage: &Passage, _: &mut dyn Sink) {
        let cost = passage.cost().unwrap_or(Cost::MAX);
        let pattern = passage.about.pattern;
        let kept = self.kept.entry(pattern).or_default();
        self.arrivals += 1;
        let input = passage.input.clone();
        let rank = RecordRank { cost, input, offset: passage.offset(), arrival: self.arrivals };
        let Retention::Top(count) = self.retention else {
            let lowest = match kept.keys().next() {
                Some(first) => first.cost,
                None => cost,
            };
            if cost < lowest {
                kept.clear();
            }
            if cost <= lowest {
                kept.insert(rank, passage.into());
                self.ceiling.lower_for(pattern, cost);
            }
            return;
        };
        kept.insert(rank, passage.into());
        if kept.len() > count {
            kept.pop_last();
        }
        if kept.len() == count
            && let Some(last) = kept.keys().next_back()
        {
            if pattern.is_some() {
                self.ceiling.lower_for(pattern, last.cost);
            } else {
                self.ceiling.set_last_place(last.cost, &last.input);
            }
        }
    }

    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        let mut runs = InputRuns::new(sink);
        for passages in self.kept.values() {
            let mut file = None;
            let mut from_file = 0;
            for (rank, passage) in passages {
                let is_same_file = file.replace(rank.input.path()) == Some(rank.input.path());
                from_file = if is_same_file { from_file + 1 } else { 1 };
                let is_wanted = self.max_count.is_none_or(|max| from_file <= max);
                if is_wanted && runs.push(&passage.as_passage()).is_break() {
                    return Ok(());
                }
            }
        }
        let _ = runs.close();
        Ok(())
    }
}
