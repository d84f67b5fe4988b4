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

pub struct Worker<'p, 'a> {
    pub(super) pass: &'p PassState<'a>,
    pub(super) turn: Turn<'p, 'a>,
    pub(super) selector: Selector<'a>,
    pub(super) for_documents: Option<Selector<'a>>,
    pub(super) batch: Batch,
    pub(super) open: Option<OpenInput>,
    /// How often the member in hand of the outermost archive has exceeded the limit on nesting.
    pub(super) too_deep: usize,
}

/// The input that has begun and not ended.
pub(super) struct OpenInput {
    pub(super) input: Input,
    pub(super) counts: InputCounts,
    pub(super) started: Instant,
}

/// How far inside archives a source is, and what it is to them.
#[derive(Clone, Copy)]
pub struct Nesting {
    pub depth: usize,
    pub kind: MemberKind,
    pub choice: MemberChoice,
    /// Whether a glob or a type names an archive around it.
    pub is_in_named: bool,
}

impl Nesting {
    pub const OUTSIDE: Self =
        Self { depth: 0, kind: MemberKind::File, choice: MemberChoice::Chosen, is_in_named: false };
}

impl<'p, 'a> Worker<'p, 'a> {
    pub fn new(pass: &'p PassState<'a>, turn: Turn<'p, 'a>) -> Self {
        Self {
            pass,
            turn,
            selector: pass.selector(pass.plan),
            for_documents: None,
            batch: Batch::default(),
            open: None,
            too_deep: 0,
        }
    }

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

    pub(super) fn end(&mut self) {
        let Some(OpenInput { input, counts, started }) = self.open.take() else { return };
        let mut outcome = counts.outcome;
        outcome.elapsed = started.elapsed();
        outcome.has_failed |= self.pass.opener.cancel.has_stopped_reading();
        self.pass.totals.count_time(outcome.elapsed);
        let _ = self.turn.recording.end(&input, &outcome);
    }

    pub(super) fn fail(&mut self, input: &Input, error: io::Error) {
        if let Some(open) = &mut self.open {
            open.counts.outcome.has_failed = true;
        }
        let _ = self.turn.recording.error(Error::from(error).about(input));
    }
}
