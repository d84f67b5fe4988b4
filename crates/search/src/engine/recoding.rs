//! Converts the chunks of a text to UTF-8, if the text turns out to be in a legacy encoding.
//!
//! A chunk is normally searched as UTF-8 first. The guess at an encoding depends on all the earlier
//! chunks, so it is made when the chunks are back in order. A chunk that changes is searched again.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use neargrep_input::{Charset, EncodingGuesser, EncodingHints, Input};

use super::batch::{Batch, InputState};
use crate::results::{Notice, NoticeKind};
use crate::select::Selector;

/// The guess at the encoding of one text, and what the sink has been told about it.
pub struct LegacyRecoder<'a> {
    sought: &'a EncodingHints,
    guesser: EncodingGuesser<'a>,
    /// Whether any line of the text has been recoded so far.
    pub has_recoded: bool,
    /// Whether the notice that names the encoding has been given.
    has_reported_encoding: bool,
}

impl<'a> LegacyRecoder<'a> {
    pub fn new(sought: &'a EncodingHints) -> Self {
        Self {
            sought,
            guesser: EncodingGuesser::new(sought),
            has_recoded: false,
            has_reported_encoding: false,
        }
    }

    /// Recodes the chunk of `batch` if it needs that, and shares what was learnt through `state`.
    /// Returns whether the chunk changed. `offset` counts bytes from the start of the text.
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

    /// Notes whether `batch` was recoded, and returns a notice that names the guessed encoding. The
    /// notice is given once for each text, and only if the guess may have changed the results.
    pub fn notice(&mut self, batch: &Batch, input: &Input) -> Option<Notice> {
        let recoded = batch.recoded.as_ref()?;
        self.has_recoded = true;
        let is_shown =
            || batch.findings.found.iter().any(|found| overlaps(&recoded.lines, &found.span));
        if self.has_reported_encoding || !self.sought.depends_on_encoding && !is_shown() {
            return None;
        }
        self.has_reported_encoding = true;
        let message = format!("not UTF-8, so read as {}", recoded.encoding.name());
        Some(Notice::new(NoticeKind::GuessedEncoding, Some(input), message))
    }
}

/// Returns whether `span` overlaps any of the `sorted` ranges, which must not overlap each other.
pub fn overlaps(sorted: &[Range<usize>], span: &Range<usize>) -> bool {
    let later = sorted.partition_point(|range| range.end <= span.start);
    sorted.get(later).is_some_and(|range| range.start < span.end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_overlaps_a_range_that_shares_a_byte_with_it() {
        let ranges = [2..4, 8..10];
        assert!(overlaps(&ranges, &(3..5)));
        assert!(overlaps(&ranges, &(5..9)));
        assert!(overlaps(&ranges, &(0..20)));
    }

    #[test]
    fn a_span_that_only_touches_ranges_does_not_overlap_them() {
        let ranges = [2..4, 8..10];
        assert!(!overlaps(&ranges, &(0..2)));
        assert!(!overlaps(&ranges, &(4..8)));
        assert!(!overlaps(&ranges, &(10..12)));
        assert!(!overlaps(&[], &(0..2)));
    }
}
