//! The stage that sees the chunks of one text in order, and does what depends on the earlier ones.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;

use neargrep_input::{Detection, Detector, Ending, Error, ErrorInternals, Input, Storage};
use neargrep_matcher::cancel::CancelInternals;

use super::batch::{Batch, InputState};
use super::context::LineCounter;
use super::fold::Position;
use super::pass::Pass;
use super::passages::{Account, Current, Passages};
use super::recoding::LegacyRecoder;
use super::sequencer::Turn;
use crate::results::{Notice, NoticeKind, Sink};
use crate::select::Selector;

pub struct Reporter<'a, 'q, 's> {
    pub pass: &'a Pass<'q>,
    pub state: &'a InputState<'q>,
    pub input: &'a Input,
    pub is_own_document: bool,
    pub turn: &'a mut Turn<'s, 'q>,
    pub recoder: LegacyRecoder<'q>,
    pub passages: Passages<'a>,
}

impl<'a, 'q, 's> Reporter<'a, 'q, 's> {
    pub fn new(
        pass: &'a Pass<'q>,
        state: &'a InputState<'q>,
        input: &'a Input,
        turn: &'a mut Turn<'s, 'q>,
        account: &'a mut Account,
        storage: Storage,
    ) -> Self {
        let passages = Passages::new(
            state.query,
            storage,
            pass.ceiling,
            account,
            Detector::new(state.detection),
        );
        Self {
            pass,
            state,
            input,
            is_own_document: false,
            turn,
            recoder: LegacyRecoder::new(pass.sought),
            passages,
        }
    }

    /// Has the threads search only for what the ranking can still use. Breaks if there is nothing.
    pub fn update_ceiling(&self) -> ControlFlow<()> {
        if self.state.query.keep(None).is_none() {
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
        if let Some(digest) = batch.digest.take() {
            digest.merge(Position {
                input: self.input,
                order: self.turn.order(),
                offset: self.passages.offset,
                first_line: self.passages.first_line,
                text: batch.chunk.text(),
                storage: self.passages.storage,
                is_guessed: batch.recoded.is_some(),
                is_own_document: self.is_own_document,
            });
        }
        let bytes = batch.chunk.text().len() as u64 + batch.omitted.bytes;
        self.pass.totals.count_bytes(bytes);
        let so_far = self.pass.totals.summary();
        self.passages.account.outcome.bytes += bytes;

        let counter = &mut LineCounter::default();
        let has_any = self.passages.has_any(batch);
        let passages = &mut self.passages;
        let mut report = |sink: &mut dyn Sink| {
            passages.report(&mut Current {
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
            self.passages.binary.stop_at(self.passages.shown_to.unwrap_or(0));
        }
        let cancel = self.state.cancel;
        // Damage to compressed data may be what made its text look binary.
        let is_relevant = flow.is_continue() || self.passages.binary.first_nul.is_some();
        let is_last = batch.chunk.is_last();
        if let Ending::Error(error) = std::mem::take(&mut batch.chunk.ending)
            && is_relevant
            && !cancel.has_stopped_reading()
        {
            self.passages.account.outcome.has_failed = true;
            let _ = self.turn.recording.error(Error::from(error).about(self.input));
        }
        if !has_any || self.turn.recording.has_news() {
            self.turn.idle(&so_far);
        }
        if flow.is_break()
            || is_last
            || self.passages.binary.is_cut_short
            || cancel.has_stopped_reading()
        {
            return ControlFlow::Break(());
        }
        self.passages.advance(batch, counter);
        self.passages.offset += bytes;
        self.update_ceiling()
    }

    /// Does to `batch` what could not be done without the chunks before it.
    fn complete(&mut self, batch: &mut Batch, selector: &mut Selector) {
        let state = self.state;
        let offset = self.passages.offset;
        if batch.ends_wide {
            self.passages.binary.wide_end();
        }
        let quits = state.detection == Detection::Quit;
        if quits {
            let searched = self.passages.binary.chunk(batch.chunk.text(), offset, batch.nul);
            batch.chunk.keep(0..searched);
        }
        if self.recoder.decode(batch, offset, state, selector) || batch.is_deferred {
            batch.search(state, selector);
        }
        if !quits {
            self.passages.binary.chunk(batch.chunk.text(), offset, batch.nul);
        }
        if let Some(notice) = self.recoder.notice(batch, self.input) {
            self.turn.recording.notice(&notice);
        }
        if self.pass.settings.explains_plans {
            for plan in selector.take_log() {
                let notice = Notice::new(NoticeKind::Plan, None, format!("plan: {plan}"));
                self.turn.recording.notice(&notice);
            }
        }
    }
}
