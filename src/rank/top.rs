//! The cheapest passages of all inputs, or those for each pattern.

use std::collections::BTreeMap;

use super::ceiling::{Ceiling, Keep};
use super::stage::{Runs, Stage};
use crate::edit::Cost;
use crate::input::{Error, Input};
use crate::results::{OwnedPassage, Passage, Sink};

pub struct Top<'a> {
    keep: Keep,
    ceiling: &'a Ceiling,
    /// By pattern, or under `None` for all together.
    kept: BTreeMap<Option<usize>, BTreeMap<Place, OwnedPassage>>,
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
    pub fn new(keep: Keep, ceiling: &'a Ceiling) -> Self {
        Self { keep, ceiling, kept: BTreeMap::new(), arrivals: 0 }
    }
}

impl Stage for Top<'_> {
    fn passage(&mut self, passage: &Passage, _: &mut dyn Sink) {
        let (cost, input) = (passage.cost().unwrap_or(Cost::MAX), passage.input().clone());
        let kept = self.kept.entry(passage.pattern()).or_default();
        self.arrivals += 1;
        let place = Place { cost, input, offset: passage.offset(), arrival: self.arrivals };
        kept.insert(place, OwnedPassage::new(passage));
        let Keep::Top(count) = self.keep else {
            let lowest = kept.keys().next().map_or(cost, |first| first.cost);
            while kept
                .last_entry()
                .filter(|last| last.key().cost > lowest)
                .map(|last| last.remove())
                .is_some()
            {}
            return;
        };
        if kept.len() > count {
            kept.pop_last();
        }
        if let Some((last, _)) = kept.last_key_value()
            && kept.len() == count
            && passage.pattern().is_none()
        {
            self.ceiling.set_last_place(last.cost, &last.input);
        }
    }

    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        let (mut passages, mut runs) =
            (self.kept.values().flat_map(BTreeMap::values), Runs::new(sink));
        let _ = passages.try_for_each(|passage| runs.push(&passage.borrow()));
        let _ = runs.close();
        Ok(())
    }
}
