//! A buffer for results that may or may not reach the sink.

use neargrep_input::{Error, Input};

use crate::results::{Backlog, Lane, Outcome, Passage, Sink};

/// The passages and outcomes of whole inputs, held back in the order in which they came.
#[derive(Default)]
pub struct HeldResults {
    backlog: Backlog,
    /// The inputs that have ended, each with the backlog's lane for its passages if it had any.
    ended: Vec<(Input, Option<Lane>, Outcome)>,
    /// The lane for the passages of the current input, or `None` if it has had none yet.
    current_lane: Option<Lane>,
}

impl HeldResults {
    pub fn passage(&mut self, passage: &Passage) {
        let lane = *self.current_lane.get_or_insert_with(|| self.backlog.new_lane());
        self.backlog.push(lane, passage);
    }

    pub fn end(&mut self, input: &Input, outcome: &Outcome) {
        self.ended.push((input.clone(), self.current_lane.take(), *outcome));
    }

    /// Hands all the held results to `sink`, until the sink breaks. If `current` names an input
    /// that has not ended yet, the sink also gets its beginning and its passages so far.
    pub fn release(mut self, current: Option<&Input>, sink: &mut dyn Sink) -> Result<(), Error> {
        let ended = self.ended.iter().map(|(input, lane, outcome)| (input, *lane, Some(outcome)));
        for (input, lane, outcome) in
            ended.chain(current.map(|input| (input, self.current_lane, None)))
        {
            sink.begin(input);
            if let Some(lane) = lane
                && self.backlog.read(lane, |passage| sink.passage(passage))?.is_break()
            {
                break;
            }
            if let Some(outcome) = outcome
                && sink.end(input, outcome).is_break()
            {
                break;
            }
        }
        Ok(())
    }
}
