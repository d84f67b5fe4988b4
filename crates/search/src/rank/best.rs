//! Only the passages of the lowest cost in all the inputs.
//!
//! Each result has a level: the lowest cost in its input so far. Only the lowest level survives.
//! Nothing can beat level 0, so that alone is passed on at once.

use neargrep_input::{Error, Input};
use neargrep_matcher::edit::Cost;

use super::held::Held;
use super::stage::Stage;
use crate::results::{Outcome, Passage, Sink};

pub struct Best {
    lowest: Cost,
    held: Held,
    /// The input in hand, until the sink has been told of it.
    unannounced: Option<Input>,
}

impl Default for Best {
    fn default() -> Self {
        Self { lowest: Cost::MAX, held: Held::default(), unannounced: None }
    }
}

impl Best {
    /// Whether a result of this `level` survives for now.
    fn admits(&mut self, level: Cost, sink: &mut dyn Sink) -> bool {
        if level < self.lowest {
            self.lowest = level;
            self.held = Held::default();
        }
        if level == 0
            && let Some(input) = self.unannounced.take()
        {
            sink.begin(&input);
        }
        level == self.lowest
    }
}

impl Stage for Best {
    fn begin(&mut self, input: &Input, _: &mut dyn Sink) {
        self.unannounced = Some(input.clone());
    }

    fn passage(&mut self, passage: &Passage, sink: &mut dyn Sink) {
        match self.admits(passage.about.level, sink) {
            true if self.lowest == 0 => _ = sink.passage(passage),
            true => self.held.passage(passage),
            false => {}
        }
    }

    fn end(&mut self, input: &Input, outcome: &Outcome, sink: &mut dyn Sink) {
        match self.admits(outcome.level, sink) {
            true if self.lowest == 0 => _ = sink.end(input, outcome),
            true => self.held.end(input, outcome),
            false => {}
        }
    }

    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        std::mem::take(&mut self.held).release(None, sink)
    }
}
