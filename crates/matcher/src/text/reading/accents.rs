//! The reading that removes optional marks from letters: `é` becomes `e`, and Arabic and Hebrew
//! lose their vowels.
//!
//! Symbols such as `≠` keep their marks. So do scripts such as Devanagari and Thai, whose readers
//! regard vowel signs as letters.

use std::ops::RangeInclusive;

use fearless_simd::Level;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_canonical, is_combining_mark};

use super::composition::letter_around;
use super::rewriter::TextReading;
use super::rewritten::Rewritten;
use super::suspects::{CharFinder, PrefixRow, is_in};
use crate::text::chars;

/// Whether letters that differ only in their accents count as different.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accents {
    /// `é` differs from `e`. It makes no difference whether `é` is stored as one character or as a
    /// letter and a combining mark.
    #[default]
    Distinct,
    /// `é` equals `e`. Letters lose their optional marks, such as accents and Arabic vowels.
    Ignored,
}

/// The ranges in which every combining mark is optional.
const OPTIONAL: [RangeInclusive<char>; 9] = [
    '\u{300}'..='\u{36F}',   // accents
    '\u{483}'..='\u{487}',   // Cyrillic
    '\u{591}'..='\u{74A}',   // Hebrew, Arabic, Syriac
    '\u{7EB}'..='\u{8FF}',   // N'Ko, Samaritan, Mandaic, more Arabic
    '\u{951}'..='\u{954}',   // the stress signs of Devanagari
    '\u{1AB0}'..='\u{1AFF}', // more accents
    '\u{1DC0}'..='\u{1DFF}',
    '\u{FB1E}'..='\u{FB1E}', // Hebrew
    '\u{FE20}'..='\u{FE2F}', // half marks
];

/// The range of second bytes that admits every continuation byte.
const ANY: &[(u8, u8)] = &[(0x80, 0xBF)];

/// The two-byte prefixes of the optional marks, and of the letters that contain them.
const ROWS: [PrefixRow; 8] = [
    (&[0xC3, 0xC4, 0xC5, 0xC6, 0xC7, 0xC8, 0xCC, 0xCD, 0xCE, 0xCF], ANY), // Latin, Greek
    (&[0xD0], &[(0x80, 0x8E)]),                                           // Ѐ to Ў
    (&[0xD0], &[(0x99, 0x99), (0xB9, 0xB9)]),                             // Й and й
    (&[0xD1], &[(0x90, 0x9E), (0xB6, 0xB7)]),                             // ѐ to ў
    (&[0xD2, 0xD3, 0xD6, 0xD7, 0xD8, 0xD9, 0xDB, 0xDC, 0xDD, 0xDF], ANY), // Cyrillic to N'Ko
    (&[0xE0, 0xF0], &[(0x90, 0x90), (0xA0, 0xA5)]),
    (&[0xE1], &[(0xAA, 0xBF)]),
    (&[0xEF], &[(0xAC, 0xAD), (0xA8, 0xA8), (0xB8, 0xB8)]),
];

/// The reading that removes optional marks. It must run after composition.
pub struct BareLetters(CharFinder);

impl BareLetters {
    pub fn new(level: Level) -> Self {
        Self(CharFinder::new(level, &ROWS, |ch| is_optional(ch) || bare(ch).is_some()))
    }
}

impl TextReading for BareLetters {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        let mut done = 0;
        let mut stripped = String::new();
        // A small cache pays, because the same few letters recur and decomposing a letter takes
        // several look-ups.
        let mut cache = [('\0', None); 16];
        self.0.for_each(text, |at, ch| {
            let cached = &mut cache[ch as usize % 16];
            if cached.0 != ch {
                *cached = (ch, bare(ch));
            }
            let end = at + ch.len_utf8();
            let is_alone = end == text.len() || cannot_be_mark(chars::first(&text[end..]).0);
            if is_alone && let Some(bare) = cached.1 {
                out.replace(text, at..end, bare.encode_utf8(&mut [0; 4]).as_bytes());
                done = end;
                return done;
            }
            // Combining marks may be involved, so the letter is decomposed and rebuilt as a whole.
            let letter = letter_around(text, done, at);
            done = letter.end;
            let base = chars::first(&text[letter.start..]).0;
            if base.is_alphabetic() && !is_combining_mark(base) {
                let parts = chars::indices(&text[letter.clone()]).map(|(_, ch)| ch).nfd();
                stripped.clear();
                stripped.extend(parts.filter(|&ch| !is_optional(ch)).nfc());
                out.replace(text, letter, stripped.as_bytes());
            }
            done
        });
    }

    fn changes_ascii(&self) -> bool {
        false
    }
}

/// Returns `true` only if `ch` is not a combining mark. This quick test covers the commonest
/// alphabets, and returns `false` for all else.
fn cannot_be_mark(ch: char) -> bool {
    matches!(ch, ..'\u{300}' | '\u{370}'..'\u{483}')
}

/// Returns whether `ch` is a combining mark that is removed when accents are ignored.
pub fn is_optional(ch: char) -> bool {
    is_in(&OPTIONAL, ch) && is_combining_mark(ch)
}

/// Returns the base letter of `ch`, or `None` if `ch` is not a letter composed with optional marks.
///
/// The Ångström sign gives `None`, because composition has already replaced it with the letter `Å`.
pub fn bare(ch: char) -> Option<char> {
    let mut base = None;
    let mut has_marks = false;
    decompose_canonical(ch, |part| {
        base.get_or_insert(part);
        has_marks |= is_optional(part);
    });
    base.filter(|&base| has_marks && base.is_alphabetic() && !is_optional(base) && ch != '\u{212B}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_mark_is_overlooked() {
        CharFinder::assert_complete(|level| BareLetters::new(level).0);
    }
}
