//! The last step before the caller's sink, which sees to it that a sink that breaks is left alone.

use std::ops::ControlFlow;

use foldhash::HashSet;
use neargrep_input::{Error, Input};
use neargrep_matcher::cancel::Cancel;

use crate::results::{Guess, Notice, Outcome, Passage, Sink, Summary};

pub struct SinkGuard<'a> {
    sink: &'a mut dyn Sink,
    cancel: &'a Cancel,
    pub selected: u64,
    /// The first error that the sink gave back.
    pub unhandled: Option<Error>,
    /// What has been said, if a later pass may say it again.
    said: Option<HashSet<String>>,
}

impl<'a> SinkGuard<'a> {
    pub fn new(sink: &'a mut dyn Sink, cancel: &'a Cancel) -> Self {
        Self { sink, cancel, selected: 0, unhandled: None, said: None }
    }

    /// Has it drop each notice or error that an earlier pass has given already.
    pub fn drop_repeated_messages(&mut self) {
        self.said = Some(HashSet::default());
    }

    fn call(&mut self, call: impl FnOnce(&mut dyn Sink) -> ControlFlow<()>) -> ControlFlow<()> {
        if self.cancel.is_cancelled() || call(self.sink).is_break() {
            self.cancel.cancel();
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    fn is_news(&mut self, message: &impl ToString) -> bool {
        !self.cancel.is_cancelled()
            && self.said.as_mut().is_none_or(|said| said.insert(message.to_string()))
    }
}

impl Sink for SinkGuard<'_> {
    fn begin(&mut self, input: &Input) {
        if !self.cancel.is_cancelled() {
            self.sink.begin(input);
        }
    }

    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        self.call(|sink| sink.passage(passage))
    }

    fn end(&mut self, input: &Input, outcome: &Outcome) -> ControlFlow<()> {
        self.selected += if self.cancel.is_cancelled() { 0 } else { outcome.selected };
        self.call(|sink| sink.end(input, outcome))
    }

    fn progress(&mut self, so_far: &Summary) -> ControlFlow<()> {
        let so_far = Summary { selected: self.selected, ..*so_far };
        self.call(|sink| sink.progress(&so_far))
    }

    fn notice(&mut self, notice: &Notice) {
        if self.is_news(notice) {
            self.sink.notice(notice);
        }
    }

    fn guess(&mut self, guess: &Guess) {
        if !self.cancel.is_cancelled() {
            self.sink.guess(guess);
        }
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        if self.is_news(&error)
            && let Err(error) = self.sink.error(error)
        {
            self.unhandled.get_or_insert(error);
        }
        Ok(())
    }
}
