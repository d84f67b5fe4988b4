//! One thread's search of one input after another: open, unpack, and search each text.

mod members;
mod text;

use std::io;
use std::ops::ControlFlow;
use std::time::Instant;

use neargrep_input::sync::CancelOnPanic;
use neargrep_input::{
    Chunk, Detection, Error, ErrorInternals, Input, Member, Origin, Source, Storage, Visitor,
};
use neargrep_matcher::cancel::CancelInternals;

use self::members::Place;
use super::batch::{Batch, InputState};
use super::pass::Pass;
use super::passages::Account;
use super::reporter::Reporter;
use super::scope::{Converted, Extent, Part};
use super::sequencer::Turn;
use crate::results::Sink;
use crate::select::Selector;

pub struct Worker<'p, 'a> {
    pass: &'p Pass<'a>,
    turn: Turn<'p, 'a>,
    selector: Selector<'a>,
    for_documents: Option<Selector<'a>>,
    batch: Batch,
    open: Option<Open>,
    /// How often the member in hand of the outermost archive has exceeded the limit on nesting.
    too_deep: usize,
}

/// The input that has begun and not ended.
struct Open {
    input: Input,
    account: Account,
    started: Instant,
}

impl Visitor for Worker<'_, '_> {
    fn queue_up(&mut self) {
        self.turn.queue_up();
    }

    fn visit(&mut self, input: Input) -> ControlFlow<()> {
        match self.pass.scope.extent(&input) {
            Extent::Whole => self.search(&input, self.pass.opener.open(&input)),
            Extent::Nothing { bytes } => {
                self.take_turn(&input, |worker| worker.pass_over(&input, bytes))
            }
            Extent::Parts { parts, bytes } => {
                self.take_turn(&input, |worker| worker.search_parts(&input, &parts, bytes))
            }
            Extent::Converted(members) => self.take_turn(&input, |worker| {
                worker.search_converted(&input, members);
                Ok(())
            }),
        }
        let has_stopped = self.pass.opener.cancel.has_stopped_reading();
        if has_stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl<'p, 'a> Worker<'p, 'a> {
    pub fn new(pass: &'p Pass<'a>, turn: Turn<'p, 'a>) -> Self {
        Self {
            pass,
            turn,
            selector: pass.selector(pass.query),
            for_documents: None,
            batch: Batch::default(),
            open: None,
            too_deep: 0,
        }
    }

    /// Searches a file or a stream.
    pub fn search(&mut self, input: &Input, source: io::Result<Source>) {
        self.take_turn(input, |worker| {
            let source = source?;
            let mut head = std::mem::take(&mut worker.batch.chunk);
            worker.search_source(input, source, Place::OUTSIDE, &mut head);
            worker.batch.chunk = head;
            Ok(())
        });
    }

    /// Does all that belongs to the search of a file or a stream, around `search` itself.
    fn take_turn(&mut self, input: &Input, search: impl FnOnce(&mut Self) -> io::Result<()>) {
        let _guard = CancelOnPanic(self.pass.opener.cancel);
        self.pass.totals.count_input();
        if let Err(error) = search(self) {
            self.fail(input, error);
        }
        self.end();
        if let Some(fold) = self.pass.fold {
            fold.finish(input);
        }
        self.turn.finish();
    }

    /// Reports a file that is known to have no match in its `bytes`.
    fn pass_over(&mut self, input: &Input, bytes: u64) -> io::Result<()> {
        if input.origin() == Origin::Named {
            self.pass.opener.refuse_output(input)?;
        }
        self.pass.totals.count_bytes(bytes);
        self.begin(input).outcome.bytes = bytes;
        Ok(())
    }

    /// Searches some `parts` of a plain file of so many `bytes`.
    fn search_parts(&mut self, input: &Input, parts: &[Part], bytes: u64) -> io::Result<()> {
        let source = self.pass.opener.open(input)?;
        self.begin(input);
        let Self { pass, turn, selector, batch, open: Some(Open { account, .. }), .. } = self
        else {
            return Ok(());
        };
        let state = InputState::new(pass.query, pass, Detection::None);
        let mut reporter = Reporter::new(pass, &state, input, turn, account, Storage::Verbatim);
        let _ = reporter.update_ceiling();
        let mut unread = bytes;
        for part in parts {
            source.read_part(part.bytes.clone(), &mut batch.chunk);
            reporter.passages.offset = part.bytes.start;
            reporter.passages.first_line = 1 + part.lines_before;
            unread -= part.len();
            batch.prepare(&state, selector);
            if reporter.take(batch, selector).is_break() {
                break;
            }
        }
        pass.totals.count_bytes(unread);
        account.outcome.bytes += unread;
        Ok(())
    }

    fn search_converted(&mut self, input: &Input, members: Converted) {
        if !self.pass.settings.is_per_member {
            self.begin(input);
        }
        let mut head = Chunk::default();
        for (name, text) in members {
            let source = Source::ready(&text[..]).extracted();
            if self
                .search_member(input, Member::text(name), source, Place::OUTSIDE, &mut head)
                .is_break()
            {
                break;
            }
        }
    }

    fn begin(&mut self, input: &Input) -> &mut Account {
        let open = self.open.get_or_insert_with(|| {
            self.turn.recording.begin(input);
            Open {
                input: input.clone(),
                account: Account::new(self.pass.query),
                started: Instant::now(),
            }
        });
        &mut open.account
    }

    fn end(&mut self) {
        let Some(Open { input, account, started }) = self.open.take() else { return };
        let mut outcome = account.outcome;
        outcome.elapsed = started.elapsed();
        outcome.has_failed |= self.pass.opener.cancel.has_stopped_reading();
        self.pass.totals.count_time(outcome.elapsed);
        let _ = self.turn.recording.end(&input, &outcome);
    }

    fn fail(&mut self, input: &Input, error: io::Error) {
        if let Some(open) = &mut self.open {
            open.account.outcome.has_failed = true;
        }
        let _ = self.turn.recording.error(Error::from(error).about(input));
    }
}
