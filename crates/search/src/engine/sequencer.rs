//! Lets the inputs take turns at the sink, so that their results never mix.
//!
//! Each input draws a numbered ticket: before its search if the order of the inputs matters, and
//! otherwise with its first result. Until the ticket's turn comes, the input's results are
//! recorded. An input that ends before its turn *parks* its recording, so that its thread can go on
//! to the next input. The thread that ends the preceding turn then replays the parked recording.
//!
//! Recordings are bounded in size, so a slow sink slows the search instead of filling memory.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex};

use neargrep_input::sync::{lock, wait_until};
use neargrep_matcher::cancel::Cancel;

use crate::results::{Recording, Sink, Summary};

/// An input waits for its turn when it has recorded this many bytes.
const MAX_RECORDED_BYTES: usize = 1 << 20;
/// The limit on all parked recordings together. An input that would reach it waits instead.
const MAX_PARKED_BYTES: usize = 8 << 20;

/// The sink of a pass, and the queue of the inputs that wait for it.
pub struct Sequencer<'a> {
    sink: Mutex<&'a mut dyn Sink>,
    /// Whether the inputs take turns. If not, the sink accepts any input's results at any time.
    takes_turns: bool,
    queue: Mutex<TicketQueue>,
    /// The signal that the turn has moved to another ticket.
    advanced: Condvar,
    cancel: &'a Cancel,
}

/// The tickets that have been drawn, and whose turn it is.
#[derive(Default)]
struct TicketQueue {
    /// The number of tickets that have been drawn, which is also the next ticket.
    issued: u64,
    /// The ticket of the input that may use the sink.
    current: u64,
    /// The recordings of the inputs that ended before their turn, by ticket.
    parked: BTreeMap<u64, Recording>,
    parked_bytes: usize,
}

impl<'a> Sequencer<'a> {
    pub fn new(sink: &'a mut dyn Sink, takes_turns: bool, cancel: &'a Cancel) -> Self {
        let (queue, advanced) = Default::default();
        Self { sink: Mutex::new(sink), takes_turns, queue, advanced, cancel }
    }

    /// Calls `write` with the sink without waiting for a turn, for messages that belong to no
    /// input.
    pub fn out_of_turn(&self, write: impl FnOnce(&mut dyn Sink)) {
        write(*lock(&self.sink));
    }

    /// Returns a handle for one thread, which has no ticket yet.
    pub fn turn<'s>(&'s self) -> Turn<'s, 'a> {
        Turn { sequencer: self, ticket: None, recording: Recording::default() }
    }
}

/// One thread's place in the queue. The thread reuses it for one input after another.
pub struct Turn<'s, 'a> {
    sequencer: &'s Sequencer<'a>,
    /// The ticket of the current input, or `None` if it has not drawn one yet.
    ticket: Option<u64>,
    /// The calls that the sink has yet to get. They are replayed before the input's next results,
    /// or when the input ends.
    pub recording: Recording,
}

impl Turn<'_, '_> {
    /// Draws the current input's ticket now, which fixes its position in the results.
    pub fn queue_up(&mut self) {
        self.order();
    }

    /// Returns the current input's position in the results, drawing its ticket if it has none.
    pub fn order(&mut self) -> u64 {
        self.ticket(&mut lock(&self.sequencer.queue))
    }

    /// Calls `write` with the sink if it is this input's turn, and otherwise with the recording.
    pub fn report<R>(&mut self, so_far: &Summary, write: impl FnOnce(&mut dyn Sink) -> R) -> R {
        if !self.has_turn() {
            return write(&mut self.recording);
        }
        let mut sink = lock(&self.sequencer.sink);
        self.recording.replay(*sink);
        let result = write(*sink);
        let _ = sink.progress(so_far);
        result
    }

    /// Keeps the sink up to date after a chunk without results. Recorded calls are delivered if the
    /// turn allows. If there are none, the sink is told the progress, unless it is busy.
    pub fn idle(&mut self, so_far: &Summary) {
        if self.recording.has_more_than_begin() {
            self.report(so_far, |_| ());
        } else if let Ok(mut sink) = self.sequencer.sink.try_lock() {
            let _ = sink.progress(so_far);
        }
    }

    /// Returns whether this input may use the sink now. If its recording is full, waits for its
    /// turn.
    fn has_turn(&mut self) -> bool {
        let Sequencer { takes_turns: true, queue, advanced, cancel, .. } = self.sequencer else {
            return true;
        };
        let mut queue = lock(queue);
        let ticket = self.ticket(&mut queue);
        queue.current == ticket
            || self.recording.footprint() >= MAX_RECORDED_BYTES
                && wait_until(advanced, queue, cancel, |queue| queue.current == ticket).is_some()
    }

    /// Ends the current input. If it has the turn, replays its recording and the parked ones that
    /// directly follow, and passes the turn on. Otherwise parks its recording.
    pub fn finish(&mut self) {
        let Sequencer { sink, takes_turns, queue, advanced, cancel } = self.sequencer;
        if !takes_turns {
            self.recording.replay(*lock(sink));
            return;
        }
        let mut locked = lock(queue);
        let ticket = self.ticket(&mut locked);
        let bytes = self.recording.footprint();
        self.ticket = None;
        let may_proceed = |queue: &TicketQueue| {
            queue.current == ticket || queue.parked_bytes + bytes < MAX_PARKED_BYTES
        };
        let Some(mut locked) = wait_until(advanced, locked, cancel, may_proceed) else { return };
        if locked.current != ticket {
            locked.parked_bytes += bytes;
            locked.parked.insert(ticket, std::mem::take(&mut self.recording));
            return;
        }
        drop(locked);
        self.recording.replay(*lock(sink));
        for next in ticket + 1.. {
            let mut locked = lock(queue);
            let Some(mut recording) = locked.parked.remove(&next) else {
                locked.current = next;
                advanced.notify_all();
                return;
            };
            locked.parked_bytes -= recording.footprint();
            drop(locked);
            recording.replay(*lock(sink));
        }
    }

    /// Returns the current input's ticket, drawing one if it has none.
    fn ticket(&mut self, queue: &mut TicketQueue) -> u64 {
        *self.ticket.get_or_insert_with(|| {
            queue.issued += 1;
            queue.issued - 1
        })
    }
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use neargrep_input::{Input, InputInternals, Origin};

    use super::*;
    use crate::results::Passage;

    /// A sink that lists the inputs in the order in which they begin.
    #[derive(Default)]
    struct BegunInputs(Vec<String>);

    impl Sink for BegunInputs {
        fn begin(&mut self, input: &Input) {
            self.0.push(input.path().display().to_string());
        }

        fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }
    }

    /// Queues the inputs `a` to `d`, ends them in the order `c`, `b`, `a`, `d`, and returns the
    /// order in which the sink saw them.
    fn delivered(takes_turns: bool) -> Vec<String> {
        let mut sink = BegunInputs::default();
        let cancel = Cancel::new();
        let sequencer = Sequencer::new(&mut sink, takes_turns, &cancel);
        let mut turns = [(); 4].map(|()| sequencer.turn());
        for turn in &mut turns {
            turn.queue_up();
        }
        for (index, name) in [(2, "c"), (1, "b"), (0, "a"), (3, "d")] {
            let input = Input::new(name, Origin::Named);
            turns[index].report(&Summary::default(), |sink| sink.begin(&input));
            turns[index].finish();
        }
        sink.0
    }

    #[test]
    fn an_input_that_ends_before_its_turn_is_replayed_in_order() {
        assert_eq!(delivered(true), ["a", "b", "c", "d"]);
    }

    #[test]
    fn without_turns_results_are_delivered_as_they_are_found() {
        assert_eq!(delivered(false), ["c", "b", "a", "d"]);
    }
}
