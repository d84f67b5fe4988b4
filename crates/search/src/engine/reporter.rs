//! The stage that sees the chunks of one text in order, and does what depends on the earlier ones.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;

use neargrep_input::{Detection, Detector, Ending, Error, ErrorInternals, Input, Storage};
use neargrep_matcher::cancel::CancelInternals;

use super::aggregate::ChunkPosition;
use super::batch::{Batch, InputState};
use super::context::LineCounter;
use super::emitter::{CurrentChunk, Emitter, InputCounts};
use super::recoding::LegacyRecoder;
use super::sequencer::Turn;
use super::shared::PassState;
use crate::results::{Notice, NoticeKind, Sink};
use crate::select::Selector;

pub struct Reporter<'a, 'q, 's> {
    pub pass: &'a PassState<'q>,
    pub state: &'a InputState<'q>,
    pub input: &'a Input,
    pub is_own_document: bool,
    pub turn: &'a mut Turn<'s, 'q>,
    pub recoder: LegacyRecoder<'q>,
    pub emitter: Emitter<'a>,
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
        let emitter =
            Emitter::new(state.plan, storage, pass.ceiling, counts, Detector::new(state.detection));
        Self {
            pass,
            state,
            input,
            is_own_document: false,
            turn,
            recoder: LegacyRecoder::new(pass.sought),
            emitter,
        }
    }

    /// Has the threads search only for what the ranking can still use. Breaks if there is nothing.
    pub fn update_ceiling(&self) -> ControlFlow<()> {
        if self.state.plan.retention(None).is_none() {
            return ControlFlow::Continue(());
        }
        let ceiling = self.pass.ceiling.for_input(self.input);
        self.state.ceiling.fetch_min(ceiling.unwrap_or(0), Relaxed);
        if ceiling.is_some() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Reports the next chunk. Breaks if no more are wanted, or there are none.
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
        let has_any = self.emitter.has_any(batch);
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
        let flow = if has_any {
            self.turn.report(&so_far, report)
        } else {
            report(&mut self.turn.recording)
        };
        if flow.is_break() {
            self.emitter.binary.stop_at(self.emitter.shown_to.unwrap_or(0));
        }
        let cancel = self.state.cancel;
        // Damage to compressed data may be what made its text look binary.
        let is_relevant = flow.is_continue() || self.emitter.binary.first_nul.is_some();
        let is_last = batch.chunk.is_last();
        if let Ending::Error(error) = std::mem::take(&mut batch.chunk.ending)
            && is_relevant
            && !cancel.has_stopped_reading()
        {
            self.emitter.counts.outcome.has_failed = true;
            let _ = self.turn.recording.error(Error::from(error).about(self.input));
        }
        if !has_any || self.turn.recording.has_news() {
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

    /// Does to `batch` what could not be done without the chunks before it.
    fn complete(&mut self, batch: &mut Batch, selector: &mut Selector) {
        let state = self.state;
        let offset = self.emitter.offset;
        if batch.ends_wide {
            self.emitter.binary.wide_end();
        }
        let quits = state.detection == Detection::Quit;
        if quits {
            let searched = self.emitter.binary.chunk(batch.chunk.text(), offset, batch.nul);
            batch.chunk.keep(0..searched);
        }
        if self.recoder.decode(batch, offset, state, selector) || batch.is_deferred {
            batch.search(state, selector);
        }
        if !quits {
            self.emitter.binary.chunk(batch.chunk.text(), offset, batch.nul);
        }
        if let Some(notice) = self.recoder.notice(batch, self.input) {
            self.turn.recording.notice(&notice);
        }
        if self.pass.settings.explains_plans {
            for choice in selector.take_log() {
                let notice = Notice::new(NoticeKind::Plan, None, format!("plan: {choice}"));
                self.turn.recording.notice(&notice);
            }
        }
    }
}
