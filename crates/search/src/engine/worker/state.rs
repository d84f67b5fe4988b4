//! What a worker keeps from one input to the next, and how it begins and ends an input.

use std::io;
use std::time::Instant;

use neargrep_input::{Error, ErrorInternals, Input, MemberChoice, MemberKind};
use neargrep_matcher::cancel::CancelInternals;

use crate::engine::batch::Batch;
use crate::engine::emitter::InputCounts;
use crate::engine::sequencer::Turn;
use crate::engine::shared::PassState;
use crate::results::Sink;
use crate::select::Selector;

/// One thread's state for a pass. Its selectors and buffers are reused for every input.
pub struct InputWorker<'p, 'a> {
    pub(super) pass: &'p PassState<'a>,
    pub(super) turn: Turn<'p, 'a>,
    pub(super) selector: Selector<'a>,
    /// The selector for the plan of documents, which is made when the first document needs it.
    pub(super) document_selector: Option<Selector<'a>>,
    pub(super) batch: Batch,
    /// The input that has begun and not ended, if there is one.
    pub(super) open: Option<OpenInput>,
    /// How often the nesting limit has been exceeded within the outermost archive's current member.
    pub(super) depth_errors: usize,
}

/// An input whose beginning has been reported, and whose end has not.
pub(super) struct OpenInput {
    pub(super) input: Input,
    pub(super) counts: InputCounts,
    pub(super) started: Instant,
}

/// The place of a source inside archives and documents.
#[derive(Clone, Copy)]
pub struct Nesting {
    /// The number of containers around the source.
    pub depth: usize,
    pub kind: MemberKind,
    /// What the globs and file types have decided about the source.
    pub choice: MemberChoice,
    /// Whether a glob or a file type names one of the archives around the source.
    pub is_in_named: bool,
}

impl Nesting {
    /// The nesting of a file or stream that is in no container.
    pub const OUTSIDE: Self =
        Self { depth: 0, kind: MemberKind::File, choice: MemberChoice::Chosen, is_in_named: false };
}

impl<'p, 'a> InputWorker<'p, 'a> {
    pub fn new(pass: &'p PassState<'a>, turn: Turn<'p, 'a>) -> Self {
        Self {
            pass,
            turn,
            selector: pass.selector(pass.plan),
            document_selector: None,
            batch: Batch::default(),
            open: None,
            depth_errors: 0,
        }
    }

    /// Reports the beginning of `input`, unless an input is already open. Returns the counts of the
    /// open input.
    pub(super) fn begin(&mut self, input: &Input) -> &mut InputCounts {
        let open = self.open.get_or_insert_with(|| {
            self.turn.recording.begin(input);
            OpenInput {
                input: input.clone(),
                counts: InputCounts::new(self.pass.plan),
                started: Instant::now(),
            }
        });
        &mut open.counts
    }

    /// Reports the end of the open input, if there is one.
    pub(super) fn end(&mut self) {
        let Some(OpenInput { input, counts, started }) = self.open.take() else { return };
        let mut outcome = counts.outcome;
        outcome.elapsed = started.elapsed();
        outcome.has_failed |= self.pass.opener.cancel.has_stopped_reading();
        self.pass.totals.count_time(outcome.elapsed);
        let _ = self.turn.recording.end(&input, &outcome);
    }

    /// Reports an error about `input`, and marks the open input as failed.
    pub(super) fn fail(&mut self, input: &Input, error: io::Error) {
        if let Some(open) = &mut self.open {
            open.counts.outcome.has_failed = true;
        }
        let _ = self.turn.recording.error(Error::from(error).about(input));
    }
}
