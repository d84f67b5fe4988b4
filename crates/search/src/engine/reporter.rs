//! Takes the chunks of one text in order, and does the work that depends on the earlier chunks.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;

use neargrep_input::{
    Binary, BinaryDetection, BinaryDetector, ChunkEnding, Error, ErrorInternals, Input, Storage,
};
use neargrep_matcher::cancel::CancelInternals;

use super::aggregate::ChunkPosition;
use super::batch::{Batch, InputState};
use super::context::LineCounter;
use super::emitter::{CurrentChunk, Emitter, InputCounts};
use super::limits;
use super::log_progress::LogProgress;
use super::recoding::LegacyRecoder;
use super::sequencer::Turn;
use super::shared::PassState;
use crate::results::{Notice, NoticeKind, Sink};
use crate::select::Selector;

/// The sequential part of the search of one text. Only one thread runs it at a time.
pub struct Reporter<'a, 'q, 's> {
    pub pass: &'a PassState<'q>,
    pub state: &'a InputState<'q>,
    pub input: &'a Input,
    /// See [`ChunkPosition::is_own_document`].
    pub is_own_document: bool,
    pub turn: &'a mut Turn<'s, 'q>,
    pub recoder: LegacyRecoder<'q>,
    pub log: LogProgress,
    pub emitter: Emitter<'a>,
    /// Whether the sink has been told that a hit may be lost in this text.
    has_met_limit: bool,
}

impl<'a, 'q, 's> Reporter<'a, 'q, 's> {
    pub fn new(
        pass: &'a PassState<'q>,
        state: &'a InputState<'q>,
        input: &'a Input,
        turn: &'a mut Turn<'s, 'q>,
        counts: &'a mut InputCounts,
        storage: Storage,
    ) -> Self {
        let emitter = Emitter::new(
            state.plan,
            storage,
            pass.ceiling,
            counts,
            BinaryDetector::new(state.detection),
        );
        Self {
            pass,
            state,
            input,
            is_own_document: false,
            turn,
            recoder: LegacyRecoder::new(pass.sought),
            log: LogProgress::default(),
            emitter,
            has_met_limit: false,
        }
    }

    /// Limits the search of later chunks to the costs that the ranking can still use. Breaks if the
    /// ranking can use nothing more from this input.
    pub fn update_ceiling(&self) -> ControlFlow<()> {
        if self.state.plan.retention(None).is_none() {
            return ControlFlow::Continue(());
        }
        let ceiling = self.pass.ceiling.for_input(self.input);
        self.state.ceiling.fetch_min(ceiling.unwrap_or(0), Relaxed);
        if ceiling.is_some() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Reports the next chunk. Breaks if it was the last, or if no more are wanted.
    pub fn take(&mut self, batch: &mut Batch, selector: &mut Selector) -> ControlFlow<()> {
        let follows_recoded = self.recoder.has_recoded;
        self.complete(batch, selector);
        if batch.has_match {
            self.pass.scope.note_match();
        }
        if let Some(summary) = batch.summary.take() {
            summary.merge(ChunkPosition {
                input: self.input,
                order: self.turn.order(),
                offset: self.emitter.offset,
                first_line: self.emitter.first_line,
                text: batch.chunk.text(),
                storage: self.emitter.storage,
                is_guessed: batch.recoded.is_some(),
                is_own_document: self.is_own_document,
            });
        }
        let bytes = batch.chunk.text().len() as u64 + batch.omitted.bytes;
        self.pass.totals.count_bytes(bytes);
        let so_far = self.pass.totals.summary();
        self.emitter.counts.outcome.bytes += bytes;

        let counter = &mut LineCounter::default();
        let has_output = self.emitter.has_output(batch);
        let emitter = &mut self.emitter;
        let mut report = |sink: &mut dyn Sink| {
            emitter.report(&mut CurrentChunk {
                input: self.input,
                batch,
                selector,
                sink,
                follows_recoded,
                counter,
            })
        };
        // A chunk without output is only counted, so it need not wait for the input's turn.
        let flow = if has_output {
            self.turn.report(&so_far, report)
        } else {
            report(&mut self.turn.recording)
        };
        if flow.is_break() {
            self.emitter.binary.stop_at(self.emitter.reported_end.unwrap_or(0));
        }
        let cancel = self.state.cancel;
        // A read error does not matter once the search has all that it wants. The exception is a
        // binary text, because damage to compressed data may be what made it look binary.
        let is_relevant = flow.is_continue() || self.emitter.binary.first_nul.is_some();
        let is_last = batch.chunk.is_last();
        if let ChunkEnding::Error(error) = std::mem::take(&mut batch.chunk.ending)
            && is_relevant
            && !cancel.has_stopped_reading()
        {
            self.emitter.counts.outcome.has_failed = true;
            let _ = self.turn.recording.error(Error::from(error).about(self.input));
        }
        if is_last && flow.is_continue() && self.state.log_layout.is_some() {
            self.check_whole_log();
        }
        if !has_output || self.turn.recording.has_more_than_begin() {
            self.turn.idle(&so_far);
        }
        if flow.is_break()
            || is_last
            || self.emitter.binary.is_cut_short
            || cancel.has_stopped_reading()
        {
            return ControlFlow::Break(());
        }
        self.emitter.advance(batch, counter);
        self.emitter.offset += bytes;
        self.update_ceiling()
    }

    /// Reports an error if the log, which has been read to its end, lacks the times or the levels that
    /// the search needs.
    fn check_whole_log(&mut self) {
        let outcome = &mut self.emitter.counts.outcome;
        let was_all_searched = !outcome.has_failed
            && !self.emitter.binary.is_cut_short
            && !self.state.cancel.has_stopped_reading();
        if was_all_searched && let Some(error) = self.log.error(self.state.plan) {
            outcome.has_failed = true;
            let _ = self.turn.recording.error(error.about(self.input));
        }
    }

    /// Finishes the work on `batch` that needs the earlier chunks: detects binary data, recodes a
    /// legacy encoding, and searches the chunk if it was deferred or has changed.
    fn complete(&mut self, batch: &mut Batch, selector: &mut Selector) {
        let state = self.state;
        let offset = self.emitter.offset;
        if batch.had_holes && matches!(self.emitter.storage, Storage::Verbatim | Storage::AfterMark)
        {
            self.emitter.storage = Storage::Recoded;
        }
        if batch.ends_in_utf16 {
            self.emitter.binary.observe_utf16_end();
        }
        let quits = state.detection == BinaryDetection::Quit;
        if quits {
            let searched = self.emitter.binary.chunk(batch.chunk.text(), offset, batch.nul);
            batch.chunk.keep(0..searched);
        }
        if self.recoder.decode(batch, offset, state, selector) || batch.is_deferred {
            batch.search(state, selector, Some(self.log.entry));
        }
        if state.log_layout.is_some() {
            self.log.add(&batch.notes, batch.chunk.text(), batch.omitted.bytes > 0);
        }
        if !quits {
            self.emitter.binary.chunk(batch.chunk.text(), offset, batch.nul);
        }
        if let Some(notice) = self.recoder.notice(batch, self.input) {
            self.turn.recording.notice(&notice);
        }
        let takes_nul_as_text = self.pass.settings.binary == Some(Binary::Text);
        // A text that is no longer than the longest hit loses nothing, however it is cut.
        let end = offset + batch.chunk.text().len() as u64;
        let has_grown_long = offset <= limits::MAX_SAFE_BYTES && limits::MAX_SAFE_BYTES < end;
        if (has_grown_long || takes_nul_as_text && batch.chunk.text().ends_with(b"\0"))
            && !self.has_met_limit
            && let Some(why) = limits::loss_at_cut(state.plan, &batch.chunk, takes_nul_as_text)
        {
            self.has_met_limit = true;
            self.turn.recording.notice(&Notice::new(NoticeKind::MayMiss, Some(self.input), why));
        }
        if self.pass.settings.explains_plans {
            for choice in selector.take_kernel_messages() {
                let notice = Notice::new(NoticeKind::Plan, None, format!("plan: {choice}"));
                self.turn.recording.notice(&notice);
            }
        }
    }
}
