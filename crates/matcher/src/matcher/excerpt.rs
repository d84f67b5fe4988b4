//! Copies out the few lines that may match, from text that is largely not ASCII.
//!
//! Such text has to be rewritten and packed before the kernels can scan it. Skimming its stored
//! bytes for pieces of the patterns is much faster, and leaves that work to be done only on the
//! lines that pass.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::compiled::Compiled;
use super::finder::Line;
use crate::pattern::Pattern;
use crate::scan::{SkimPieces, Skimmer};
use crate::simd::InstructionSet;
use crate::text::reading::Accents;

/// The number of bytes at the start of a text that decide whether it is skimmed. A shorter text is
/// never skimmed, because searching it takes less time than planning the skim.
const SAMPLE_BYTES: usize = 4 << 10;

/// How many times smaller than its text an excerpt must be to save time.
const MIN_SHRINK_FACTOR: usize = 6;
/// The value that replaces [`MIN_SHRINK_FACTOR`] when accents are ignored. An excerpt then also
/// saves the work of removing them, so a larger one still pays.
const MIN_SHRINK_FACTOR_IGNORING_ACCENTS: usize = 3;

/// The maximum number of texts that are searched whole after a failed skim, before the next try.
const MAX_PAUSE: u32 = 64;

/// Makes excerpts for one thread, and maps the lines of the latest excerpt back to its text.
pub struct LineExcerpt {
    patterns: Arc<[Pattern]>,
    accents: Accents,
    set: InstructionSet,
    /// The pieces to skim for. They are computed on first use, and shared by all threads.
    pieces: Arc<OnceLock<Option<SkimPieces>>>,
    skimmer: Skimmer,
    /// The ranges of the last text that were kept, each made of whole lines.
    stretches: Vec<Range<usize>>,
    /// The excerpt: the bytes of `stretches`, one after the other.
    text: Vec<u8>,
    /// The number of texts that are still to be searched whole before skimming is tried again.
    pause: u32,
    /// The pause after the next failure. It doubles with each failure in a row.
    next_pause: u32,
}

impl LineExcerpt {
    /// Returns `None` if lines cannot be ruled out by their stored bytes, because there are
    /// readings other than that of accents or the verifier must be told the borders of words.
    pub fn new(compiled: &Compiled) -> Option<Box<Self>> {
        let reading = &compiled.options.reading;
        if !reading.is_at_most_accents() || compiled.needs_borders() {
            return None;
        }
        Some(Box::new(Self {
            patterns: Arc::clone(&compiled.patterns),
            accents: reading.accents,
            set: compiled.instruction_set,
            pieces: Arc::clone(&compiled.pieces),
            skimmer: Skimmer::new(compiled.instruction_set),
            stretches: Vec::new(),
            text: Vec::new(),
            pause: 0,
            next_pause: 1,
        }))
    }

    /// Returns a message that describes the kernel for skimming, if it has not been reported yet.
    pub fn take_kernel_messages(&mut self) -> Option<String> {
        self.skimmer.take_kernel_messages()
    }

    /// Returns the lines of `text` that may match, copied together. The text may change during the
    /// call.
    ///
    /// Returns `None` if the text should be searched whole, as when it is short, mostly ASCII, or
    /// full of lines that may match.
    pub fn of(&mut self, text: &[u8]) -> Option<&[u8]> {
        if !text.first_chunk().is_some_and(has_much_non_ascii) {
            return None;
        }
        let pieces =
            self.pieces.get_or_init(|| SkimPieces::of(&self.patterns, self.accents, self.set));
        let pieces = pieces.as_ref()?;
        if self.pause > 0 {
            self.pause -= 1;
            return None;
        }
        self.stretches.clear();
        let factor = if self.accents == Accents::Ignored {
            MIN_SHRINK_FACTOR_IGNORING_ACCENTS
        } else {
            MIN_SHRINK_FACTOR
        };
        if self.skimmer.skim(pieces, text, text.len() / factor, &mut self.stretches).is_none() {
            self.pause = self.next_pause;
            self.next_pause = MAX_PAUSE.min(2 * self.next_pause);
            return None;
        }
        self.next_pause = 1;
        self.text.clear();
        for stretch in &self.stretches {
            self.text.extend_from_slice(&text[stretch.clone()]);
        }
        Some(&self.text)
    }

    /// Converts the spans of `lines` from offsets in the latest excerpt to offsets in the text that
    /// it was made from. The lines must be in order.
    pub fn restore(&self, lines: &mut [Line]) {
        let mut stretches = &self.stretches[..];
        let mut copied = 0;
        for Line { span, .. } in lines {
            while let [first, rest @ ..] = stretches
                && copied + first.len() <= span.start
            {
                copied += first.len();
                stretches = rest;
            }
            let own = &stretches[0];
            let start = own.start + (span.start - copied);
            // A line can run past the end of its stretch only if the text changed while it was
            // copied.
            *span = start..own.end.min(start + span.len());
        }
    }
}

/// Returns whether at least an eighth of the bytes of `sample` are not ASCII.
fn has_much_non_ascii(sample: &[u8; SAMPLE_BYTES]) -> bool {
    let non_ascii: u16 = sample.iter().map(|&byte| u16::from(byte >> 7)).sum();
    usize::from(non_ascii) >= SAMPLE_BYTES / 8
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::Options;

    fn excerpt(source: &str) -> Box<LineExcerpt> {
        let compiled = Compiled::new([source.to_owned()].into(), Options::default()).unwrap();
        LineExcerpt::new(&compiled).unwrap()
    }

    #[test]
    fn an_eighth_of_the_sample_must_not_be_ascii() {
        let mut sample = [b'a'; SAMPLE_BYTES];
        sample[..511].fill(0xD0);
        assert!(!has_much_non_ascii(&sample));
        sample[511] = 0xD0;
        assert!(has_much_non_ascii(&sample));
    }

    #[test]
    fn lines_of_the_excerpt_move_back_to_their_stretches() {
        let mut excerpt = excerpt("правительство");
        excerpt.stretches = vec![10..30, 50..55, 100..120];
        let mut lines = [0..8, 8..20, 25..45].map(Line::from);
        excerpt.restore(&mut lines);
        assert_eq!(lines.map(|line| line.span), [10..18, 18..30, 100..120]);
    }

    #[test]
    fn the_pause_doubles_while_every_line_matches() {
        let mut excerpt = excerpt("правительство");
        let text = "правительство\n".repeat(400);
        let mut pauses = Vec::new();
        for _ in 0..6 {
            assert_eq!(excerpt.of(text.as_bytes()), None);
            pauses.push(excerpt.pause);
        }
        assert_eq!(pauses, [1, 0, 2, 1, 0, 4]);
    }
}
