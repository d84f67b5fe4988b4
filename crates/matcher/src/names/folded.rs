//! A name without case, accents and separators, which still knows where its words start.

use unicode_normalization::char::{decompose_compatible, is_combining_mark};

use crate::text::words;

/// The characters that only separate the words of a name.
const SEPARATORS: &str = " _-./\\";

/// The characters of a name that are compared.
#[derive(Clone, Debug, Default)]
pub struct FoldedName {
    pub chars: Vec<char>,
    /// For each of `chars`, whether it starts a word.
    starts_word: Vec<bool>,
    /// The number of `chars` before the name's extension, or of all if it has none.
    pub stem_len: usize,
}

impl FoldedName {
    pub fn new(name: &str) -> Self {
        let mut folded = Self::default();
        let mut stem_len = None;
        let mut previous = ' ';
        for (at, ch) in name.char_indices() {
            if ch == '.' && !folded.chars.is_empty() {
                stem_len = Some(folded.chars.len());
            }
            if !SEPARATORS.contains(ch) {
                let mut starts_word = !previous.is_alphanumeric() && !is_combining_mark(previous)
                    || !ch.is_alphanumeric()
                    || previous.is_numeric() != ch.is_numeric()
                    || ch.is_uppercase() && words::is_hump(name.as_bytes(), at);
                fold(ch, |ch| {
                    folded.chars.push(ch);
                    folded.starts_word.push(std::mem::take(&mut starts_word));
                });
            }
            previous = ch;
        }
        folded.stem_len = stem_len.unwrap_or(folded.chars.len());
        folded
    }

    /// Returns whether the index `at` of `chars` lies between two words, or at an end of the name.
    pub fn is_border(&self, at: usize) -> bool {
        self.starts_word.get(at).copied().unwrap_or(true)
    }

    /// Returns the characters of each word.
    pub fn words(&self) -> Vec<&[char]> {
        let borders: Vec<_> = (0..=self.chars.len()).filter(|&at| self.is_border(at)).collect();
        borders.array_windows().map(|&[start, end]| &self.chars[start..end]).collect()
    }
}

/// Calls `emit` with each character that `ch` has in lower case and without accents.
fn fold(ch: char, mut emit: impl FnMut(char)) {
    if ch.is_ascii() {
        emit(ch.to_ascii_lowercase());
        return;
    }
    decompose_compatible(ch, |part| {
        if !is_combining_mark(part) {
            emit(part.to_lowercase().next().unwrap_or(part));
        }
    });
}

/// Returns a set with one bit for each character of `text` as it is folded. Some share a bit.
pub fn char_bits(text: impl IntoIterator<Item = char>) -> u64 {
    let mut bits = 0;
    for ch in text {
        fold(ch, |ch| bits |= 1 << (ch as u32 % 64));
    }
    bits
}
