//! The ranking that reports only the records of the lowest cost in all the inputs.
//!
//! Each passage and outcome comes with a *level*, which is the lowest cost in its input so far.
//! Only the results of the lowest level are kept. Nothing can beat level 0, so results of that
//! level are passed on at once, and all others are held until the search ends.

use neargrep_input::{Error, Input};
use neargrep_matcher::edit::Cost;

use super::held::HeldResults;
use super::stage::Stage;
use crate::results::{Outcome, Passage, Sink};

/// The stage for [`Ranking::Best`](crate::Ranking::Best), when all patterns are ranked together.
pub struct Best {
    /// The lowest level so far.
    lowest: Cost,
    /// The results of that lowest level, unless it is 0.
    held: HeldResults,
    /// The current input, or `None` once the sink has been told that it begins.
    unannounced: Option<Input>,
}

impl Default for Best {
    fn default() -> Self {
        Self { lowest: Cost::MAX, held: HeldResults::default(), unannounced: None }
    }
}

impl Best {
    /// Returns whether a result of this `best_cost` is kept for now. A new lowest level discards the
    /// held results, and level 0 tells the sink that the current input begins.
    fn admits(&mut self, best_cost: Cost, sink: &mut dyn Sink) -> bool {
        if best_cost < self.lowest {
            self.lowest = best_cost;
            self.held = HeldResults::default();
        }
        if best_cost == 0
            && let Some(input) = self.unannounced.take()
        {
            sink.begin(&input);
        }
        best_cost == self.lowest
    }
}

impl Stage for Best {
    fn begin(&mut self, input: &Input, _: &mut dyn Sink) {
        self.unannounced = Some(input.clone());
    }

    fn passage(&mut self, passage: &Passage, sink: &mut dyn Sink) {
        if !self.admits(passage.about.best_cost, sink) {
            return;
        }
        if self.lowest == 0 {
            let _ = sink.passage(passage);
        } else {
            self.held.passage(passage);
        }
    }

    fn end(&mut self, input: &Input, outcome: &Outcome, sink: &mut dyn Sink) {
        if !self.admits(outcome.best_cost, sink) {
            return;
        }
        if self.lowest == 0 {
            let _ = sink.end(input, outcome);
        } else {
            self.held.end(input, outcome);
        }
    }

    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        std::mem::take(&mut self.held).release(None, sink)
    }
}
