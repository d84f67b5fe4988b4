//! The index for lists of whole words, which holds each word with up to two letters left out.
//!
//! Two words within k edits become equal if at most k letters are left out of each (Mor and
//! Fraenkel, "A hash code method for detecting and correcting spelling errors", 1982). So the text
//! is looked up word by word, not position by position. A span may also contain characters that are
//! not letters, each of which takes one edit. So neighbouring words are also looked up joined
//! together, with one letter fewer left out for each character between them.
//!
//! ```text
//! pattern   receive, within 1    receive eceive rceive reeive recive receve receie receiv
//! text      recieve              recieve ecieve rcieve reieve receve …
//! text      rec ive              recive
//! ```

use std::fmt;

use fearless_simd::{Level, dispatch};

use super::index::{IndexScratch, ListIndex, ListIndexBuilder};
use crate::pattern::factors::Factor;
use crate::pattern::{Boundary, Pattern, PatternForm};
use crate::scan::bits::buckets::{self, Buckets};
use crate::scan::bits::codes::{Codes, EncodedText, MARGIN};
use crate::scan::candidate::{CandidateTarget, ScanCandidate, SpanExtent};
use crate::text::chars::{self, Side};

/// The most edits that a pattern may have. With more, a word would need too many entries.
const MAX_EDITS: usize = 2;

/// The codes of the first letters of a word, from the lowest byte up, with zeroes after its end.
type Word = u128;
const WORD_LEN: usize = size_of::<Word>();

/// The most letters that are hashed. A [`Word`] still has this many after any have been left out.
const KEY_LEN: usize = WORD_LEN - MAX_EDITS;

#[derive(Default)]
pub struct WordIndexBuilder {
    codes: Codes,
    /// The hash of each shortened word, with the index of its pattern.
    entries: Vec<(u32, u32)>,
    /// The limits over the patterns so far, or `None` before the first pattern.
    bounds: Option<WordBounds>,
}

/// Limits that hold for all patterns of the index.
#[derive(Clone, Copy)]
struct WordBounds {
    /// The most edits that any pattern may have.
    edits: usize,
    /// The fewest letters in any key.
    min_key_len: usize,
    /// The most characters in any matching span.
    max_span_len: usize,
}

impl ListIndexBuilder for WordIndexBuilder {
    fn add(&mut self, id: u32, pattern: &Pattern, factors: &[Factor]) -> bool {
        let (PatternForm::Literal(literal), [Factor { sets, edits, .. }]) =
            (&pattern.form, factors)
        else {
            return false;
        };
        if pattern.boundary == Boundary::Anywhere
            || *edits > MAX_EDITS
            || !sets.iter().flat_map(|set| set.chars()).all(|ch| Side::of(ch).is_word())
            || literal.has_overlapping_sets()
        {
            return false;
        }
        let mut word = [0; WORD_LEN];
        for (slot, set) in word.iter_mut().zip(sets) {
            let Some(code) = self.codes.assign(set) else { return false };
            *slot = code;
        }
        let edits = *edits;
        let len = sets.len();
        for_each_shortening(Word::from_le_bytes(word), len, edits, |hash| {
            self.entries.push((hash, id))
        });
        let known =
            self.bounds.unwrap_or(WordBounds { edits, min_key_len: KEY_LEN, max_span_len: len });
        self.bounds = Some(WordBounds {
            edits: known.edits.max(edits),
            min_key_len: known.min_key_len.min(len - edits),
            max_span_len: known.max_span_len.max(len + edits),
        });
        true
    }

    fn build(self: Box<Self>) -> Option<Box<dyn ListIndex>> {
        let Self { codes, entries, bounds } = *self;
        Some(Box::new(WordIndex { codes, bounds: bounds?, patterns: Buckets::new(entries) }))
    }
}

/// Calls `visit` with the hash of `word`, which has `len` letters, and with the hash of each way to
/// leave out up to `edits` letters.
#[inline(always)]
fn for_each_shortening(word: Word, len: usize, edits: usize, mut visit: impl FnMut(u32)) {
    let without = |word: Word, at: usize| word & PREFIX_MASKS[at] | (word >> 8) & !PREFIX_MASKS[at];
    let mut visit = |word: Word| {
        let rest = ((word & PREFIX_MASKS[KEY_LEN]) >> 64) as u64;
        let mixed = word as u64 ^ rest.wrapping_mul(0xD6E8_FEB8_6659_FD93);
        visit(buckets::hash(mixed ^ mixed >> 29));
    };
    visit(word);
    for first in 0..if edits > 0 { len.min(KEY_LEN) } else { 0 } {
        let shorter = without(word, first);
        visit(shorter);
        if edits > 1 {
            (first..KEY_LEN.min(len - 1)).for_each(|second| visit(without(shorter, second)));
        }
    }
}

/// Entry n is the mask that keeps the first n letters of a [`Word`].
const PREFIX_MASKS: [Word; WORD_LEN + 1] = {
    let mut masks = [0; _];
    let mut len = 1;
    while len <= WORD_LEN {
        masks[len] = masks[len - 1] << 8 | 0xFF;
        len += 1;
    }
    masks
};

struct WordIndex {
    codes: Codes,
    bounds: WordBounds,
    patterns: Buckets<u32>,
}

impl fmt::Display for WordIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an index of {} shortened words", self.patterns.len())
    }
}

impl ListIndex for WordIndex {
    fn scan(
        &self,
        level: Level,
        text: &[u8],
        scratch: &mut IndexScratch,
        out: &mut Vec<ScanCandidate>,
    ) {
        let IndexScratch { coded, places, suspects, .. } = scratch;
        self.codes.encode(text, coded);
        let words = find_words(text, coded, places);
        let WordBounds { edits, min_key_len, max_span_len } = self.bounds;
        suspects.clear();
        for (index, &[first, _]) in words.iter().enumerate() {
            let mut joined = 0;
            let mut len = 0;
            for &[start, end] in &words[index..] {
                // Each character between the joined words uses up one edit.
                let Some(left) = edits.checked_sub((start - first) as usize - len) else { break };
                let own = (end - start) as usize;
                let codes = &coded.codes[start as usize..];
                let word = codes.first_chunk().map_or(0, |&codes| Word::from_le_bytes(codes));
                joined |= (word & PREFIX_MASKS[own.min(WORD_LEN)]) << (8 * len);
                len += own;
                if len >= min_key_len {
                    let left = left.min(len - min_key_len);
                    for_each_shortening(joined, len, left, |hash| suspects.push((hash, first)));
                }
                if len >= WORD_LEN {
                    break;
                }
            }
        }
        let extent = SpanExtent { behind: edits as u32, ahead: max_span_len as u32 };
        self.patterns.retain_possible(suspects);
        let mut last = None;
        dispatch!(level, simd => self.patterns.for_each(simd, suspects, |pattern, first| {
            if last.replace((pattern, first)) != Some((pattern, first)) {
                let at = coded.original_offset(first as usize);
                out.push(CandidateTarget { pattern, extent }.candidate(at..at + 1));
            }
        }));
    }
}

/// Returns the start and the end of each word of `text`, as indexes into `coded.codes`. The result
/// is stored in `places`.
fn find_words<'p>(text: &[u8], coded: &EncodedText, places: &'p mut Vec<u32>) -> &'p [[u32; 2]] {
    const IS_LETTER: [bool; 256] = {
        let mut table = [false; _];
        let mut code = 0u8;
        while code < 128 {
            table[code as usize] = code.is_ascii_alphanumeric() || code == b'_';
            code += 1;
        }
        table
    };
    let len = coded.len();
    let mut count = 0;
    let mut was_letter = false;
    places.resize(places.len().max(len + 2), 0);
    // Every position is written but only borders are counted. This avoids a branch on where words
    // end, which cannot be predicted.
    for (at, &code) in (MARGIN..).zip(&coded.codes[MARGIN..][..len]) {
        let is_letter = match code {
            Codes::FOREIGN.. => {
                Side::of(chars::first(&text[coded.original_offset(at)..]).0).is_word()
            }
            _ => IS_LETTER[usize::from(code)],
        };
        places[count] = at as u32;
        count += usize::from(is_letter != std::mem::replace(&mut was_letter, is_letter));
    }
    places[count] = (MARGIN + len) as u32;
    places[..count + 1].as_chunks().0
}

#[cfg(test)]
mod tests {
    use super::super::testing::check_index;
    use crate::pattern::Boundary;

    #[test]
    fn every_spelling_within_the_budget_gives_a_candidate() {
        for (letters, typos) in [("abcdefgh_1", "abcd -"), ("abcяюэ", "aя语 —-")] {
            check_index::<super::WordIndexBuilder>(letters, typos, 3..=22, 2, Boundary::Word);
        }
    }
}
