//! What the rankings share.

use std::ops::ControlFlow;

use neargrep_input::{Error, Input};

use crate::results::{About, Notice, Outcome, Passage, Sink, Summary};

/// Takes results as a sink does, and passes some of them on, now or at the end.
pub trait Stage: Send {
    fn begin(&mut self, _input: &Input, _sink: &mut dyn Sink) {}

    fn passage(&mut self, passage: &Passage, sink: &mut dyn Sink);

    fn end(&mut self, _input: &Input, _outcome: &Outcome, _sink: &mut dyn Sink) {}

    /// Passes on what was held back.
    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error>;
}

/// A stage in front of a sink, which gets all but the results directly.
pub struct Ranked<'a> {
    pub stage: &'a mut dyn Stage,
    pub sink: &'a mut dyn Sink,
}

impl Sink for Ranked<'_> {
    fn begin(&mut self, input: &Input) {
        self.stage.begin(input, self.sink);
    }

    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        self.stage.passage(passage, self.sink);
        ControlFlow::Continue(())
    }

    fn end(&mut self, input: &Input, outcome: &Outcome) -> ControlFlow<()> {
        self.stage.end(input, outcome, self.sink);
        ControlFlow::Continue(())
    }

    fn progress(&mut self, so_far: &Summary) -> ControlFlow<()> {
        self.sink.progress(so_far)
    }

    fn notice(&mut self, notice: &Notice) {
        self.sink.notice(notice);
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        self.sink.error(error)
    }
}

/// Gives a sink passages in any order, with a beginning and an end around neighbours from one input.
pub struct Runs<'a> {
    sink: &'a mut dyn Sink,
    open: Option<(Input, Outcome)>,
}

impl<'a> Runs<'a> {
    pub fn new(sink: &'a mut dyn Sink) -> Self {
        Self { sink, open: None }
    }

    pub fn push(&mut self, passage: &Passage) -> ControlFlow<()> {
        if self.open.as_ref().is_some_and(|(input, _)| !input.is_same(passage.input)) {
            self.close()?;
        }
        let (_, outcome) = self.open.get_or_insert_with(|| {
            self.sink.begin(passage.input);
            (passage.input.clone(), Outcome::default())
        });
        outcome.selected += 1;
        outcome.hits += passage.hits.len() as u64;
        outcome.binary_offset = outcome.binary_offset.or(passage.binary_offset());
        self.sink
            .passage(&Passage { about: About { follows_gap: false, ..passage.about }, ..*passage })
    }

    pub fn close(&mut self) -> ControlFlow<()> {
        self.open
            .take()
            .map_or(ControlFlow::Continue(()), |(input, outcome)| self.sink.end(&input, &outcome))
    }
}
