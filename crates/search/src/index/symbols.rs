//! The one fold that serves every query: only letters and digits count, without case and accents.
//!
//! Each character folds on its own, and to the same symbols under every reading that the index serves.
//! Dropping a character from both a pattern and a text never adds an edit. One that folds to several
//! symbols can, so a block that has such a character is marked.

use bstr::ByteSlice;
use unicode_normalization::char::{decompose_compatible, is_combining_mark};

/// The letters and digits of ASCII, and then classes that all other letters share.
pub type Symbol = u8;
pub const SYMBOLS: usize = 64;
const OF_ASCII: u8 = 36;

/// Four symbols of one line, the first in the highest bits; or a mark.
pub type Gram = u32;
pub const GRAM_LEN: usize = 4;
pub const SYMBOL_BITS: u32 = 6;
pub const GRAMS: usize = 1 << 24;

/// The block has a character that folds to several symbols.
pub const EXPANDS: Gram = GRAMS as Gram;
/// It has an escape byte, and so its letters may be others once terminal sequences are ignored.
pub const HAS_ESCAPE: Gram = EXPANDS + 1;

const LINE_END: u8 = 0x40;
const DROPPED: u8 = 0x80;

const OF_BYTE: [u8; 256] = {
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

/// Gives `emit` the symbols of `ch`.
pub fn fold(ch: char, mut emit: impl FnMut(Symbol)) {
    // The typographic reading makes an apostrophe of one of these letters, and drops the other.
    let is_punctuation = |ch| matches!(ch, '\u{2BC}' | '\u{640}');
    // A Korean syllable goes by its first part, or each would be several symbols.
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
            lower if lower.is_ascii() => OF_BYTE[lower as usize],
            lower => OF_ASCII + (lower as u32 % (SYMBOLS as u32 - u32::from(OF_ASCII))) as u8,
        });
    });
}

/// Finds the distinct grams of one block after another.
pub struct Grams {
    symbols: Vec<u8>,
    /// A bit for each gram. It is clear between blocks.
    seen: Box<[u64]>,
}

impl Grams {
    pub fn new() -> Self {
        Self { symbols: Vec::new(), seen: vec![0; GRAMS / 64].into() }
    }

    pub fn of(&mut self, text: &[u8]) -> Vec<Gram> {
        let expands = self.fold_all(text);
        let mut grams = vec![0; self.symbols.len().min(GRAMS) + 1];
        let mut count = 0;
        for &window in self.symbols.array_windows::<GRAM_LEN>() {
            let bytes = u32::from_be_bytes(window);
            let pairs = (bytes & 0x3F00_3F00) >> 2 | bytes & 0x003F_003F;
            let gram = pairs >> 16 << 12 | pairs & 0xFFF;
            // No branch could be predicted here.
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
        grams.extend(expands.then_some(EXPANDS));
        grams.extend(text.contains(&0x1B).then_some(HAS_ESCAPE));
        grams
    }

    /// Fills `symbols`, with line ends among them. Returns whether a character has several.
    fn fold_all(&mut self, text: &[u8]) -> bool {
        self.symbols.clear();
        let mut expands = false;
        let mut rest = text;
        while !rest.is_empty() {
            let (ascii, others) = rest.split_at(rest.find_non_ascii_byte().unwrap_or(rest.len()));
            let mut len = self.symbols.len();
            self.symbols.resize(len + ascii.len(), 0);
            for &byte in ascii {
                let symbol = OF_BYTE[usize::from(byte)];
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
    use neargrep_matcher::text::reading::{Accents, Ignore, Options, Rewriter};

    #[test]
    fn no_reading_that_is_served_changes_the_symbols_of_any_character() {
        let symbols = |text: &str| {
            let mut all = Vec::new();
            text.chars().for_each(|ch| fold(ch, |symbol| all.push(symbol)));
            all
        };
        for (accents, ignored) in
            [(Accents::Distinct, vec![]), (Accents::Ignored, Ignore::LOOSE.into())]
        {
            let readings =
                Options { accents, ignored, ..Options::default() }.readings(Level::new());
            let mut rewriter = Rewriter::new(readings.unwrap());
            for text in ('\0'..'\u{30000}').map(|ch| format!("a{ch}")) {
                assert_eq!(symbols(&rewriter.string(&text)), symbols(&text), "{text:?}");
            }
        }
    }

    #[test]
    fn grams_stay_within_a_line_and_come_once() {
        assert_eq!(Grams::new().of("A-b ç\ndab_cd abcd".as_bytes()).len(), 4);
    }
}
