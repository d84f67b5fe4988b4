//! Recoding the chunks of one input in order, if it turns out to be in a legacy encoding.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use neargrep_input::{Charset, Guesser, Input, Sought};

use super::batch::{Batch, InputState};
use crate::results::{Notice, NoticeKind};
use crate::select::Selector;

pub struct LegacyRecoder<'a> {
    sought: &'a Sought,
    guesser: Guesser<'a>,
    /// Whether any line has been recoded, and whether the guess has been named.
    pub has_recoded: bool,
    has_named_guess: bool,
}

impl<'a> LegacyRecoder<'a> {
    pub fn new(sought: &'a Sought) -> Self {
        Self { sought, guesser: Guesser::new(sought), has_recoded: false, has_named_guess: false }
    }

    /// Recodes the chunk of `batch`, which is at `offset`, if it needs that. Returns whether it did.
    pub fn decode(
        &mut self,
        batch: &mut Batch,
        offset: u64,
        state: &InputState<'a>,
        selector: &mut Selector,
    ) -> bool {
        let is_needed = match batch.charset {
            Charset::Known => false,
            Charset::Utf8 => self.guesser.needs_utf8(offset, batch.chunk.is_last()),
            Charset::Doubtful => true,
        };
        if !is_needed {
            return false;
        }
        let is_changed = batch.recode(&mut self.guesser, offset, state, selector);
        state.doubts_utf8.store(self.guesser.doubts_utf8(), Relaxed);
        if self.guesser.is_binary() {
            state.is_undeclared.store(false, Relaxed);
        } else if let Some(settled) = self.guesser.settled() {
            state.settled.get_or_init(|| settled);
        }
        is_changed
    }

    /// Says once which encoding was guessed, if the guess may have changed the result.
    pub fn notice(&mut self, batch: &Batch, input: &Input) -> Option<Notice> {
        let recoded = batch.recoded.as_ref()?;
        self.has_recoded = true;
        let is_shown =
            || batch.findings.found.iter().any(|found| overlaps(&recoded.lines, &found.span));
        if self.has_named_guess || !self.sought.depends_on_encoding && !is_shown() {
            return None;
        }
        self.has_named_guess = true;
        let message = format!("not UTF-8, so read as {}", recoded.encoding.name());
        Some(Notice::new(NoticeKind::GuessedEncoding, Some(input), message))
    }
}

pub fn overlaps(sorted: &[Range<usize>], span: &Range<usize>) -> bool {
    let later = sorted.partition_point(|range| range.end <= span.start);
    sorted.get(later).is_some_and(|range| range.start < span.end)
}
