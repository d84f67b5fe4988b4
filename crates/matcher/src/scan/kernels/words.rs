//! The index for lists of whole words: each word with up to two letters left out.
//!
//! Two words within k edits become equal if at most k letters are left out of each (Mor and Fraenkel,
//! "A hash code method for detecting and correcting spelling errors", 1982). So the text is looked up
//! by words, not by positions. A span may also hold characters that are no letters. Each of those costs
//! an edit, so neighbouring words are looked up together, with that many fewer left out.
//!
//! ```text
//! pattern   receive, within 1    receive eceive rceive reeive recive receve receie receiv
//! text      recieve              recieve ecieve rcieve reieve receve …
//! text      rec ive              recive
//! ```

use std::fmt;

use fearless_simd::{Level, dispatch};

use super::index::{Index, IndexBuilder, Scratch};
use crate::pattern::factors::Factor;
use crate::pattern::{Boundary, Form, Pattern};
use crate::scan::bits::buckets::{self, Buckets};
use crate::scan::bits::codes::{Coded, Codes, MARGIN};
use crate::scan::candidate::{Candidate, Extent, Target};
use crate::text::chars::{self, Side};

/// With more, a word would have too many entries.
const MOST_EDITS: usize = 2;

/// The codes of the first letters of a word, from the lowest byte up, and zeros after its end.
type Word = u128;
const WORD_LEN: usize = size_of::<Word>();

/// So many letters are known whatever has been left out.
const KEY_LEN: usize = WORD_LEN - MOST_EDITS;

#[derive(Default)]
pub struct Builder {
    codes: Codes,
    entries: Vec<(u32, u32)>,
    bounds: Option<Bounds>,
}

/// What holds for all the patterns.
#[derive(Clone, Copy)]
struct Bounds {
    edits: usize,
    /// The letters in a key.
    fewest: usize,
    /// The characters in a span.
    most: usize,
}

impl IndexBuilder for Builder {
    fn add(&mut self, id: u32, pattern: &Pattern, factors: &[Factor]) -> bool {
        let (Form::Literal(literal), [Factor { sets, edits, .. }]) = (&pattern.form, factors)
        else {
            return false;
        };
        if pattern.boundary == Boundary::Anywhere
            || *edits > MOST_EDITS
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
        shortenings(Word::from_le_bytes(word), len, edits, |hash| self.entries.push((hash, id)));
        let known = self.bounds.unwrap_or(Bounds { edits, fewest: KEY_LEN, most: len });
        self.bounds = Some(Bounds {
            edits: known.edits.max(edits),
            fewest: known.fewest.min(len - edits),
            most: known.most.max(len + edits),
        });
        true
    }

    fn build(self: Box<Self>) -> Option<Box<dyn Index>> {
        let Self { codes, entries, bounds } = *self;
        Some(Box::new(Words { codes, bounds: bounds?, patterns: Buckets::new(entries) }))
    }
}

/// Visits the hash of `word`, which has `len` letters, with each choice of up to `edits` left out.
#[inline(always)]
fn shortenings(word: Word, len: usize, edits: usize, mut visit: impl FnMut(u32)) {
    let without = |word: Word, at: usize| word & FIRST[at] | (word >> 8) & !FIRST[at];
    let mut visit = |word: Word| {
        let rest = ((word & FIRST[KEY_LEN]) >> 64) as u64;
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

/// The masks of the first so many letters.
const FIRST: [Word; WORD_LEN + 1] = {
    let mut masks = [0; _];
    let mut len = 1;
    while len <= WORD_LEN {
        masks[len] = masks[len - 1] << 8 | 0xFF;
        len += 1;
    }
    masks
};

struct Words {
    codes: Codes,
    bounds: Bounds,
    patterns: Buckets<u32>,
}

impl fmt::Display for Words {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an index of {} shortened words", self.patterns.len())
    }
}

impl Index for Words {
    fn scan(&self, level: Level, text: &[u8], scratch: &mut Scratch, out: &mut Vec<Candidate>) {
        let Scratch { coded, places, suspects, .. } = scratch;
        self.codes.encode(text, coded);
        let words = find_words(text, coded, places);
        let Bounds { edits, fewest, most } = self.bounds;
        suspects.clear();
        for (index, &[first, _]) in words.iter().enumerate() {
            let mut joined = 0;
            let mut len = 0;
            for &[start, end] in &words[index..] {
                let Some(left) = edits.checked_sub((start - first) as usize - len) else { break };
                let own = (end - start) as usize;
                let codes = &coded.codes[start as usize..];
                let word = codes.first_chunk().map_or(0, |&codes| Word::from_le_bytes(codes));
                joined |= (word & FIRST[own.min(WORD_LEN)]) << (8 * len);
                len += own;
                if len >= fewest {
                    let left = left.min(len - fewest);
                    shortenings(joined, len, left, |hash| suspects.push((hash, first)));
                }
                if len >= WORD_LEN {
                    break;
                }
            }
        }
        let extent = Extent { behind: edits as u32, ahead: most as u32 };
        self.patterns.sift(suspects);
        let mut last = None;
        dispatch!(level, simd => self.patterns.for_each(simd, suspects, |pattern, first| {
            if last.replace((pattern, first)) != Some((pattern, first)) {
                let at = coded.original_offset(first as usize);
                out.push(Target { pattern, extent }.candidate(at..at + 1));
            }
        }));
    }
}

/// The start and the end of each word among the codes of `text`.
fn find_words<'p>(text: &[u8], coded: &Coded, places: &'p mut Vec<u32>) -> &'p [[u32; 2]] {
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
    // Without a branch, since where words end cannot be predicted.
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
            check_index::<super::Builder>(letters, typos, 3..=22, 2, Boundary::Word);
        }
    }
}
