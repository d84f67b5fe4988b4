//! The first pass of a fallback search, which looks for exact matches.
//!
//! Even a search without a match has output, such as counts of zero. A guess would replace that
//! output, so it is held back until something matches.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use neargrep_input::sync::lock;
use neargrep_input::{Error, Input, Pruner, Replay};

use crate::engine::{ReadExtent, Scope};
use crate::rank::{HeldResults, Stage};
use crate::results::{Outcome, Passage, Sink};

/// A scope that wraps another, to note whether anything matches. Until something does, it also
/// lists the inputs, so that later passes need not walk the folders again.
pub struct MatchWatcher<'a> {
    replay: &'a Replay,
    inner: &'a dyn Scope,
    has_matched: AtomicBool,
    listed: Mutex<Vec<Input>>,
}

impl<'a> MatchWatcher<'a> {
    pub fn new(replay: &'a Replay, inner: &'a dyn Scope) -> Self {
        Self { replay, inner, has_matched: false.into(), listed: Mutex::default() }
    }

    pub fn has_matched(&self) -> bool {
        self.has_matched.load(Relaxed)
    }

    /// Returns the inputs that the pass has seen, or `None` if a pruner may have hidden some.
    pub fn take_list(&self) -> Option<Vec<Input>> {
        if self.inner.pruner().is_some() {
            return None;
        }
        Some(std::mem::take(&mut *lock(&self.listed)))
    }
}

impl Scope for MatchWatcher<'_> {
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
            // There will be no second pass, so streams need not be kept any longer.
            self.replay.give_up();
        }
    }
}

/// The stage that holds back all results until something has matched, and then passes them on.
pub struct HoldUntilMatch<'a> {
    watcher: &'a MatchWatcher<'a>,
    /// The results that are held back, or `None` once they have been released.
    held: Option<HeldResults>,
    /// The input that began while results were held back, and has not ended.
    open_input: Option<Input>,
    /// The error from releasing the results, which is returned when the stage finishes.
    error: Option<Error>,
}

impl<'a> HoldUntilMatch<'a> {
    pub fn new(watcher: &'a MatchWatcher<'a>) -> Self {
        Self { watcher, held: Some(HeldResults::default()), open_input: None, error: None }
    }

    /// Returns the store for results if they must still be held back. If something has matched,
    /// releases what was held to `sink` and returns `None`.
    fn held(&mut self, sink: &mut dyn Sink) -> Option<&mut HeldResults> {
        if let Some(held) = self.held.take_if(|_| self.watcher.has_matched()) {
            self.error = held.release(self.open_input.as_ref(), sink).err();
        }
        self.held.as_mut()
    }
}

impl Stage for HoldUntilMatch<'_> {
    fn begin(&mut self, input: &Input, sink: &mut dyn Sink) {
        match self.held(sink) {
            Some(_) => self.open_input = Some(input.clone()),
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
        self.open_input = None;
    }

    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        if let Some(held) = self.held.take() {
            held.release(None, sink)?;
        }
        match self.error.take() {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }
}
