//! The trait that every ranking implements, and the adapters between a ranking and a sink.

use std::ops::ControlFlow;

use neargrep_input::{Error, Input};

use crate::results::{Notice, Outcome, Passage, PassageInfo, Sink, Summary};

/// A step between the search and a sink. It takes results as a [`Sink`] does, and passes some of
/// them on, either at once or when the search ends.
pub trait Stage: Send {
    fn begin(&mut self, _input: &Input, _sink: &mut dyn Sink) {}

    fn passage(&mut self, passage: &Passage, sink: &mut dyn Sink);

    fn end(&mut self, _input: &Input, _outcome: &Outcome, _sink: &mut dyn Sink) {}

    /// Passes on the results that were held back. Fails if they could not be stored or read back.
    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error>;
}

/// A sink that sends results through `stage`. Progress, notices and errors go straight to `sink`.
pub struct StagedSink<'a> {
    pub stage: &'a mut dyn Stage,
    pub sink: &'a mut dyn Sink,
}

impl Sink for StagedSink<'_> {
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

/// An adapter that gives a sink passages from any inputs in any order. It calls `begin` and `end`
/// around each run of consecutive passages from one input.
pub struct InputRuns<'a> {
    sink: &'a mut dyn Sink,
    /// The input of the current run, or `None` between runs.
    input: Option<Input>,
    /// The figures of the current run so far.
    outcome: Outcome,
}

impl<'a> InputRuns<'a> {
    pub fn new(sink: &'a mut dyn Sink) -> Self {
        Self { sink, input: None, outcome: Outcome::default() }
    }

    /// Hands `passage` to the sink, and starts a new run first if its input is not the current one.
    pub fn push(&mut self, passage: &Passage) -> ControlFlow<()> {
        if self.input.as_ref().is_none_or(|input| !input.is_same(passage.input)) {
            self.close()?;
            self.input = Some(passage.input.clone());
            self.outcome = Outcome::default();
            self.sink.begin(passage.input);
        }
        self.outcome.selected += 1;
        self.outcome.hits += passage.hits.len() as u64;
        self.outcome.binary_offset = self.outcome.binary_offset.or(passage.binary_offset());
        if !passage.about.follows_gap {
            return self.sink.passage(passage);
        }
        self.sink.passage(&Passage {
            about: PassageInfo { follows_gap: false, ..passage.about },
            ..*passage
        })
    }

    /// Ends the current run, if there is one. Call this after the last passage.
    pub fn close(&mut self) -> ControlFlow<()> {
        match self.input.take() {
            Some(input) => self.sink.end(&input, &self.outcome),
            None => ControlFlow::Continue(()),
        }
    }
}
