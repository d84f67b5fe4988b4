//! The first pass of a fallback, whose results stand only if something matches.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use neargrep_input::sync::lock;
use neargrep_input::{Error, Input, Pruner, Replay};

use crate::engine::{ReadExtent, Scope};
use crate::rank::{Held, Stage};
use crate::results::{Outcome, Passage, Sink};

/// Notes whether anything matches, and until then which inputs there are.
pub struct Watch<'a> {
    replay: &'a Replay,
    inner: &'a dyn Scope,
    has_matched: AtomicBool,
    listed: Mutex<Vec<Input>>,
}

impl<'a> Watch<'a> {
    pub fn new(replay: &'a Replay, inner: &'a dyn Scope) -> Self {
        Self { replay, inner, has_matched: false.into(), listed: Mutex::default() }
    }

    pub fn has_matched(&self) -> bool {
        self.has_matched.load(Relaxed)
    }

    /// All the inputs, if the pass has seen them all.
    pub fn take_list(&self) -> Option<Vec<Input>> {
        self.inner.pruner().is_none().then(|| std::mem::take(&mut *lock(&self.listed)))
    }
}

impl Scope for Watch<'_> {
    fn extent(&self, input: &Input) -> ReadExtent {
        if !self.has_matched() {
            lock(&self.listed).push(input.clone());
        }
        self.inner.extent(input)
    }

    fn pruner(&self) -> Option<Pruner> {
        self.inner.pruner()
    }

    fn note_match(&self) {
        if !self.has_matched() && !self.has_matched.swap(true, Relaxed) {
            self.replay.give_up();
        }
    }
}

/// Holds back all that a search reports, such as counts of zero, until something has matched.
pub struct Exact<'a> {
    watch: &'a Watch<'a>,
    held: Option<Held>,
    in_hand: Option<Input>,
    error: Option<Error>,
}

impl<'a> Exact<'a> {
    pub fn new(watch: &'a Watch<'a>) -> Self {
        Self { watch, held: Some(Held::default()), in_hand: None, error: None }
    }

    /// What holds results back, if that is still needed.
    fn held(&mut self, sink: &mut dyn Sink) -> Option<&mut Held> {
        if let Some(held) = self.held.take_if(|_| self.watch.has_matched()) {
            self.error = held.release(self.in_hand.as_ref(), sink).err();
        }
        self.held.as_mut()
    }
}

impl Stage for Exact<'_> {
    fn begin(&mut self, input: &Input, sink: &mut dyn Sink) {
        match self.held(sink) {
            Some(_) => self.in_hand = Some(input.clone()),
            None => sink.begin(input),
        }
    }

    fn passage(&mut self, passage: &Passage, sink: &mut dyn Sink) {
        match self.held(sink) {
            Some(held) => held.passage(passage),
            None => _ = sink.passage(passage),
        }
    }

    fn end(&mut self, input: &Input, outcome: &Outcome, sink: &mut dyn Sink) {
        match self.held(sink) {
            Some(held) => held.end(input, outcome),
            None => _ = sink.end(input, outcome),
        }
        self.in_hand = None;
    }

    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        self.held.take().map_or(Ok(()), |held| held.release(None, sink))?;
        self.error.take().map_or(Ok(()), Err)
    }
}
