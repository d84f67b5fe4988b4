//! The cheapest passages of all inputs, or those for each pattern.

use std::collections::BTreeMap;

use neargrep_input::{Error, Input};
use neargrep_matcher::edit::Cost;
use neargrep_matcher::pattern::PatternId;

use super::stage::{Runs, Stage};
use crate::results::{OwnedPassage, Passage, Sink};
use crate::select::{CostCeiling, Retention};

pub struct Top<'a> {
    keep: Retention,
    /// The most passages of one pattern from one file.
    max_count: Option<u64>,
    ceiling: &'a CostCeiling,
    /// By pattern, or under `None` for all together.
    kept: BTreeMap<Option<PatternId>, BTreeMap<Place, OwnedPassage>>,
    arrivals: u64,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    cost: Cost,
    input: Input,
    offset: u64,
    /// Tells the searches of a file that was named twice apart.
    arrival: u64,
}

impl<'a> Top<'a> {
    pub fn new(keep: Retention, max_count: Option<u64>, ceiling: &'a CostCeiling) -> Self {
        Self { keep, max_count, ceiling, kept: BTreeMap::new(), arrivals: 0 }
    }
}

impl Stage for Top<'_> {
    fn passage(&mut self, passage: &Passage, _: &mut dyn Sink) {
        let cost = passage.cost().unwrap_or(Cost::MAX);
        let pattern = passage.about.pattern;
        let kept = self.kept.entry(pattern).or_default();
        self.arrivals += 1;
        let input = passage.input.clone();
        let place = Place { cost, input, offset: passage.offset(), arrival: self.arrivals };
        let Retention::Top(count) = self.keep else {
            let lowest = kept.keys().next().map_or(cost, |first| first.cost);
            if cost < lowest {
                kept.clear();
            }
            if cost <= lowest {
                kept.insert(place, passage.into());
                self.ceiling.lower_for(pattern, cost);
            }
            return;
        };
        kept.insert(place, passage.into());
        if kept.len() > count {
            kept.pop_last();
        }
        match kept.keys().next_back().filter(|_| kept.len() == count) {
            Some(last) if pattern.is_some() => self.ceiling.lower_for(pattern, last.cost),
            Some(last) => self.ceiling.set_last_place(last.cost, &last.input),
            None => {}
        }
    }

    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        let mut runs = Runs::new(sink);
        for passages in self.kept.values() {
            let mut file = None;
            let mut from_file = 0;
            for (place, passage) in passages {
                let is_same_file = file.replace(place.input.path()) == Some(place.input.path());
                from_file = if is_same_file { from_file + 1 } else { 1 };
                let is_wanted = self.max_count.is_none_or(|most| from_file <= most);
                if is_wanted && runs.push(&passage.as_passage()).is_break() {
                    return Ok(());
                }
            }
        }
        let _ = runs.close();
        Ok(())
    }
}
