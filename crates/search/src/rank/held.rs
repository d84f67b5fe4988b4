//! The results of whole inputs, held back in their order.

use neargrep_input::{Error, Input};

use crate::results::{Backlog, Lane, Outcome, Passage, Sink};

#[derive(Default)]
pub struct Held {
    backlog: Backlog,
    ended: Vec<(Input, Option<Lane>, Outcome)>,
    /// The passages of the input in hand.
    open: Option<Lane>,
}

impl Held {
    pub fn passage(&mut self, passage: &Passage) {
        let lane = *self.open.get_or_insert_with(|| self.backlog.new_lane());
        self.backlog.push(lane, passage);
    }

    pub fn end(&mut self, input: &Input, outcome: &Outcome) {
        self.ended.push((input.clone(), self.open.take(), *outcome));
    }

    /// Passes on all that it holds, and the beginning of the input in hand if there is one.
    pub fn release(mut self, in_hand: Option<&Input>, sink: &mut dyn Sink) -> Result<(), Error> {
        let ended = self.ended.iter().map(|(input, lane, outcome)| (input, *lane, Some(outcome)));
        for (input, lane, outcome) in ended.chain(in_hand.map(|input| (input, self.open, None))) {
            sink.begin(input);
            let flow = lane
                .map(|lane| self.backlog.read(lane, |passage| sink.passage(passage)))
                .transpose()?;
            if flow.is_some_and(|flow| flow.is_break())
                || outcome.is_some_and(|outcome| sink.end(input, outcome).is_break())
            {
                break;
            }
        }
        Ok(())
    }
}
