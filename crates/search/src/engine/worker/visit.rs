//! The search of one file or stream, as far as the scope says that it has to be read.

use std::io;
use std::ops::ControlFlow;

use neargrep_input::sync::CancelOnPanic;
use neargrep_input::{BinaryDetection, Chunk, Input, Member, Origin, Source, Storage, Visitor};
use neargrep_matcher::cancel::CancelInternals;

use super::state::{InputWorker, Nesting, OpenInput};
use crate::engine::batch::InputState;
use crate::engine::reporter::Reporter;
use crate::engine::scope::{ExtractedMembers, FilePart, ReadExtent};

impl Visitor for InputWorker<'_, '_> {
    fn queue_up(&mut self) {
        self.turn.queue_up();
    }

    fn visit(&mut self, input: Input) -> ControlFlow<()> {
        match self.pass.scope.extent(&input) {
            ReadExtent::Whole => self.search(&input, self.pass.opener.open(&input)),
            ReadExtent::Nothing { bytes } => {
                self.take_turn(&input, |worker| worker.report_unread(&input, bytes))
            }
            ReadExtent::Parts { parts, bytes } => {
                self.take_turn(&input, |worker| worker.search_parts(&input, &parts, bytes))
            }
            ReadExtent::Converted(members) => self.take_turn(&input, |worker| {
                worker.search_converted(&input, members);
                Ok(())
            }),
        }
        let has_stopped = self.pass.opener.cancel.has_stopped_reading();
        if has_stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl InputWorker<'_, '_> {
    /// Searches a file or a stream.
    pub fn search(&mut self, input: &Input, source: io::Result<Source>) {
        self.take_turn(input, |worker| {
            let source = source?;
            let mut head = std::mem::take(&mut worker.batch.chunk);
            worker.search_source(input, source, Nesting::OUTSIDE, &mut head);
            worker.batch.chunk = head;
            Ok(())
        });
    }

    /// Runs `search` with the bookkeeping that every file or stream needs: counts the input,
    /// reports an error and the input's end, and passes the turn on.
    fn take_turn(&mut self, input: &Input, search: impl FnOnce(&mut Self) -> io::Result<()>) {
        let _guard = CancelOnPanic(self.pass.opener.cancel);
        self.pass.totals.count_input();
        if let Err(error) = search(self) {
            self.fail(input, error);
        }
        self.end();
        if let Some(aggregator) = self.pass.aggregator {
            aggregator.finish(input);
        }
        self.turn.finish();
    }

    /// Reports a file that is known to have no match, without reading it. `bytes` is its text's
    /// length.
    fn report_unread(&mut self, input: &Input, bytes: u64) -> io::Result<()> {
        if input.origin() == Origin::Named {
            self.pass.opener.refuse_output(input)?;
        }
        self.pass.totals.count_bytes(bytes);
        self.begin(input).outcome.bytes = bytes;
        Ok(())
    }

    /// Searches only the given `parts` of a plain file. `bytes` is the length of the whole file.
    fn search_parts(&mut self, input: &Input, parts: &[FilePart], bytes: u64) -> io::Result<()> {
        debug_assert!(
            !self.pass.plan.reads_logs(),
            "a part of a log lacks the entry that it starts in"
        );
        let source = self.pass.opener.open(input)?;
        self.begin(input);
        let Self { pass, turn, selector, batch, open: Some(OpenInput { counts, .. }), .. } = self
        else {
            return Ok(());
        };
        let state = InputState::new(pass.plan, pass, BinaryDetection::None);
        let mut reporter = Reporter::new(pass, &state, input, turn, counts, Storage::Verbatim);
        let _ = reporter.update_ceiling();
        let mut unread = bytes;
        for part in parts {
            source.read_part(part.bytes.clone(), &mut batch.chunk);
            reporter.emitter.offset = part.bytes.start;
            reporter.emitter.first_line = 1 + part.lines_before;
            unread -= part.len();
            batch.prepare(&state, selector, None);
            if reporter.take(batch, selector).is_break() {
                break;
            }
        }
        pass.totals.count_bytes(unread);
        counts.outcome.bytes += unread;
        Ok(())
    }

    /// Searches the text that was extracted from a document earlier, without opening the document.
    fn search_converted(&mut self, input: &Input, members: ExtractedMembers) {
        if !self.pass.settings.is_per_member {
            self.begin(input);
        }
        let mut head = Chunk::default();
        for (name, text) in members {
            let source = Source::ready(&text[..]).extracted();
            if self
                .search_member(input, Member::text(name), source, Nesting::OUTSIDE, &mut head)
                .is_break()
            {
                break;
            }
        }
    }
}
