//! Folding text to the symbols and grams that the index stores.
//!
//! One fold serves every query: only letters and digits count, without case and accents. Each
//! character folds on its own, and gives the same symbols under every reading that the index
//! serves.
//!
//! Dropping a character from both a pattern and a text never adds an edit, so a match survives the
//! fold. The exception is a character that folds to several symbols, such as a ligature: one edit
//! of that character becomes several. A block with such a character gets the mark [`EXPANDS`].
//!
//! The fold is part of the stored format, so changing it needs a new version of that format.

use bstr::ByteSlice;
use unicode_normalization::char::{decompose_compatible, is_combining_mark};

/// A folded character. The first 36 values are the letters and digits of ASCII, and all other
/// letters and digits share the remaining values.
pub type FoldedSymbol = u8;
/// The number of different symbols.
pub const SYMBOLS: usize = 64;
const ASCII_SYMBOLS: u8 = 36;

/// Four consecutive symbols of one line, packed with the first in the highest bits. Values from
/// [`GRAMS`] up are *marks*, which record a fact about a block and are stored like grams.
pub type Gram = u32;
pub const GRAM_LEN: usize = 4;
pub const SYMBOL_BITS: u32 = 6;
/// The number of different grams, without the marks.
pub const GRAMS: usize = 1 << 24;

/// The mark of a block that has a character which folds to several symbols.
pub const EXPANDS: Gram = GRAMS as Gram;
/// The mark of a block that has an escape byte. Terminal sequences contain letters and digits, so
/// such a block may have other grams when those sequences are ignored.
pub const HAS_ESCAPE: Gram = EXPANDS + 1;

/// Stands for a line end among symbols. No symbol has this bit.
const LINE_END: u8 = 0x40;
/// Stands for a byte that folds to nothing.
const DROPPED: u8 = 0x80;

/// The symbol of each ASCII byte, or else [`LINE_END`] or [`DROPPED`].
const SYMBOL_OF_BYTE: [u8; 256] = {
    let mut table = [DROPPED; 256];
    let mut byte = 0u8;
    while byte < 0x80 {
        table[byte as usize] = match byte.to_ascii_lowercase() {
            letter @ b'a'..=b'z' => letter - b'a',
            digit @ b'0'..=b'9' => digit - b'0' + 26,
            b'\n' => LINE_END,
            _ => DROPPED,
        };
        byte += 1;
    }
    table
};

/// Calls `emit` with each symbol that `ch` folds to. There may be none, one or several.
pub fn fold(ch: char, mut emit: impl FnMut(FoldedSymbol)) {
    // Unicode counts these two as letters, but the typographic reading turns the modifier
    // apostrophe into a plain one, and drops the Arabic tatweel.
    let is_punctuation = |ch| matches!(ch, '\u{2BC}' | '\u{640}');
    // A Korean syllable folds to its first jamo alone. Otherwise every syllable would be several
    // symbols.
    let is_later_jamo = |ch| matches!(ch, '\u{1160}'..='\u{11FF}');
    decompose_compatible(ch, |part| {
        if !part.is_alphanumeric()
            || is_combining_mark(part)
            || is_punctuation(part)
            || is_later_jamo(part)
        {
            return;
        }
        emit(match part.to_lowercase().next().unwrap_or(part) {
            lower if lower.is_ascii() => SYMBOL_OF_BYTE[lower as usize],
            lower => {
                ASCII_SYMBOLS + (lower as u32 % (SYMBOLS as u32 - u32::from(ASCII_SYMBOLS))) as u8
            }
        });
    });
}

/// Finds the distinct grams of one block after another.
pub struct GramCollector {
    /// The folded text of the current block, with [`LINE_END`] for each line end.
    symbols: Vec<u8>,
    /// A bitmap of the grams found so far in the current block. It is all clear between blocks.
    seen: Box<[u64]>,
}

impl GramCollector {
    pub fn new() -> Self {
        Self { symbols: Vec::new(), seen: vec![0; GRAMS / 64].into() }
    }

    /// Returns the distinct grams of one block in the order of their first occurrence, and then the
    /// block's marks.
    pub fn of(&mut self, text: &[u8]) -> Vec<Gram> {
        let expands = self.fold_all(text);
        let mut grams = vec![0; self.symbols.len().min(GRAMS) + 1];
        let mut count = 0;
        for &window in self.symbols.array_windows::<GRAM_LEN>() {
            let bytes = u32::from_be_bytes(window);
            let pairs = (bytes & 0x3F00_3F00) >> 2 | bytes & 0x003F_003F;
            let gram = pairs >> 16 << 12 | pairs & 0xFFF;
            // A branch here could not be predicted, so every gram is written, and the count
            // advances only for a new one. The bit is 0 if the window holds a line end.
            let bit = u64::from(bytes & 0x4040_4040 == 0) << (gram % 64);
            let word = &mut self.seen[gram as usize / 64];
            grams[count] = gram;
            count += usize::from(!*word & bit != 0);
            *word |= bit;
        }
        grams.truncate(count);
        for &gram in &grams {
            self.seen[gram as usize / 64] = 0;
        }
        if expands {
            grams.push(EXPANDS);
        }
        if text.contains(&0x1B) {
            grams.push(HAS_ESCAPE);
        }
        grams
    }

    /// Fills `self.symbols` from `text`. Returns whether any character folded to several symbols.
    fn fold_all(&mut self, text: &[u8]) -> bool {
        self.symbols.clear();
        let mut expands = false;
        let mut rest = text;
        while !rest.is_empty() {
            let (ascii, others) = rest.split_at(rest.find_non_ascii_byte().unwrap_or(rest.len()));
            let mut len = self.symbols.len();
            self.symbols.resize(len + ascii.len(), 0);
            for &byte in ascii {
                let symbol = SYMBOL_OF_BYTE[usize::from(byte)];
                self.symbols[len] = symbol;
                len += usize::from(symbol != DROPPED);
            }
            self.symbols.truncate(len);
            let (others, later) =
                others.split_at(others.iter().take_while(|byte| !byte.is_ascii()).count());
            for ch in others.chars() {
                let before = self.symbols.len();
                fold(ch, |symbol| self.symbols.push(symbol));
                expands |= self.symbols.len() > before + 1;
            }
            rest = later;
        }
        expands
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;

    use super::*;
    use neargrep_matcher::text::reading::{
        ARABIC_FORMS, Accents, Ignore, ReadingOptions, Rewriter,
    };
    use unicode_normalization::UnicodeNormalization;

    #[test]
    fn no_reading_that_is_served_changes_the_symbols_of_any_character() {
        let symbols = |text: &str| {
            let mut all = Vec::new();
            // The needles allow for each of the Arabic forms, which have symbols of their own.
            for ch in text.nfkd() {
                let group = ARABIC_FORMS.iter().find(|group| group.contains(&ch));
                fold(group.map_or(ch, |group| group[0]), |symbol| all.push(symbol));
            }
            all
        };
        for (accents, ignored) in
            [(Accents::Distinct, vec![]), (Accents::Ignored, Ignore::LOOSE.into())]
        {
            let readings = ReadingOptions { accents, ignored, ..ReadingOptions::default() }
                .readings(Level::new());
            let mut rewriter = Rewriter::new(readings.unwrap());
            for text in ('\0'..'\u{30000}').map(|ch| format!("a{ch}")) {
                assert_eq!(symbols(&rewriter.string(&text)), symbols(&text), "{text:?}");
            }
        }
    }

    #[test]
    fn grams_stay_within_a_line_and_come_once() {
        assert_eq!(GramCollector::new().of("A-b ç\ndab_cd abcd".as_bytes()).len(), 4);
    }
}
