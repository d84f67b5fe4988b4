//! The way to the sink, on which the inputs take turns so that their results never mix.
//!
//! An input draws a ticket, before its search if the order matters and otherwise with its first
//! result. Until its turn it records what it finds. One that ends before its turn leaves the
//! recording behind, and whoever has the turn before it plays that too. All of this is bounded, so a
//! slow sink slows the search instead of filling memory.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex};

use neargrep_input::sync::{lock, wait_until};
use neargrep_matcher::cancel::Cancel;

use crate::results::{Recording, Sink, Summary};

/// An input waits for its turn when it has recorded this many bytes.
const MOST_RECORDED: usize = 1 << 20;
/// What inputs that have ended may leave behind, together.
const MOST_PARKED: usize = 8 << 20;

pub struct Sequencer<'a> {
    sink: Mutex<&'a mut dyn Sink>,
    /// If not, the sink takes any passage at any time.
    takes_turns: bool,
    queue: Mutex<Queue>,
    advanced: Condvar,
    cancel: &'a Cancel,
}

#[derive(Default)]
struct Queue {
    issued: u64,
    current: u64,
    parked: BTreeMap<u64, Recording>,
    parked_bytes: usize,
}

impl<'a> Sequencer<'a> {
    pub fn new(sink: &'a mut dyn Sink, takes_turns: bool, cancel: &'a Cancel) -> Self {
        let (queue, advanced) = Default::default();
        Self { sink: Mutex::new(sink), takes_turns, queue, advanced, cancel }
    }

    /// Tells the sink something that belongs to no input.
    pub fn out_of_turn(&self, tell: impl FnOnce(&mut dyn Sink)) {
        tell(*lock(&self.sink));
    }

    pub fn turn<'s>(&'s self) -> Turn<'s, 'a> {
        Turn { sequencer: self, ticket: None, recording: Recording::default() }
    }
}

/// One thread's place in the queue, for one input after another.
pub struct Turn<'s, 'a> {
    sequencer: &'s Sequencer<'a>,
    ticket: Option<u64>,
    /// What is told to this reaches the sink with the next results, or at the end.
    pub recording: Recording,
}

impl Turn<'_, '_> {
    pub fn queue_up(&mut self) {
        self.order();
    }

    /// The place of the input in hand among all.
    pub fn order(&mut self) -> u64 {
        self.ticket(&mut lock(&self.sequencer.queue))
    }

    /// Has `tell` speak to the sink if it is this input's turn, and otherwise to the recording.
    pub fn report<R>(&mut self, so_far: &Summary, tell: impl FnOnce(&mut dyn Sink) -> R) -> R {
        if !self.has_turn() {
            return tell(&mut self.recording);
        }
        let mut sink = lock(&self.sequencer.sink);
        self.recording.replay(*sink);
        let result = tell(*sink);
        let _ = sink.progress(so_far);
        result
    }

    /// Tells the sink of the progress when there is nothing else to tell, unless it is busy.
    pub fn idle(&mut self, so_far: &Summary) {
        if self.recording.has_news() {
            self.report(so_far, |_| ());
        } else if let Ok(mut sink) = self.sequencer.sink.try_lock() {
            let _ = sink.progress(so_far);
        }
    }

    fn has_turn(&mut self) -> bool {
        let Sequencer { takes_turns: true, queue, advanced, cancel, .. } = self.sequencer else {
            return true;
        };
        let mut queue = lock(queue);
        let ticket = self.ticket(&mut queue);
        queue.current == ticket
            || self.recording.footprint() >= MOST_RECORDED
                && wait_until(advanced, queue, cancel, |queue| queue.current == ticket).is_some()
    }

    /// Ends this input's turn.
    pub fn finish(&mut self) {
        let Sequencer { sink, takes_turns, queue, advanced, cancel } = self.sequencer;
        if !takes_turns {
            return self.recording.replay(*lock(sink));
        }
        let mut locked = lock(queue);
        let ticket = self.ticket(&mut locked);
        let bytes = self.recording.footprint();
        self.ticket = None;
        let may_go =
            |queue: &Queue| queue.current == ticket || queue.parked_bytes + bytes < MOST_PARKED;
        let Some(mut locked) = wait_until(advanced, locked, cancel, may_go) else { return };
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
                return advanced.notify_all();
            };
            locked.parked_bytes -= recording.footprint();
            drop(locked);
            recording.replay(*lock(sink));
        }
    }

    fn ticket(&mut self, queue: &mut Queue) -> u64 {
        *self.ticket.get_or_insert_with(|| {
            queue.issued += 1;
            queue.issued - 1
        })
    }
}
