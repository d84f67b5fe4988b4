//! Letters without their optional marks: `é` reads as `e`, and Arabic and Hebrew lose their vowels.
//!
//! Symbols such as `≠` keep their marks. So do scripts such as Devanagari and Thai, whose vowel
//! signs are letters to their readers.

use std::ops::RangeInclusive;

use fearless_simd::Level;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_canonical, is_combining_mark};

use super::composition::letter_around;
use super::rewriter::Reading;
use super::rewritten::Rewritten;
use super::suspects::{Row, Suspects, is_in};
use crate::text::chars;

/// The combining marks of these ranges are optional.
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

const ANY: &[(u8, u8)] = &[(0x80, 0xBF)];

const ROWS: [Row; 8] = [
    (&[0xC3, 0xC4, 0xC5, 0xC6, 0xC7, 0xC8, 0xCC, 0xCD, 0xCE, 0xCF], ANY), // Latin, Greek
    (&[0xD0], &[(0x80, 0x8E)]),                                           // Ѐ to Ў
    (&[0xD0], &[(0x99, 0x99), (0xB9, 0xB9)]),                             // Й and й
    (&[0xD1], &[(0x90, 0x9E), (0xB6, 0xB7)]),                             // ѐ to ў
    (&[0xD2, 0xD3, 0xD6, 0xD7, 0xD8, 0xD9, 0xDB, 0xDC, 0xDD, 0xDF], ANY), // Cyrillic to N'Ko
    (&[0xE0, 0xF0], &[(0x90, 0x90), (0xA0, 0xA5)]),
    (&[0xE1], &[(0xAA, 0xBF)]),
    (&[0xEF], &[(0xAC, 0xAD), (0xA8, 0xA8), (0xB8, 0xB8)]),
];

pub struct BareLetters(Suspects);

impl BareLetters {
    pub fn new(level: Level) -> Self {
        Self(Suspects::new(level, &ROWS, |ch| is_optional(ch) || bare(ch).is_some()))
    }
}

impl Reading for BareLetters {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        let mut done = 0;
        let mut stripped = String::new();
        // The same few letters recur, and decomposing one takes several look-ups.
        let mut recent = [('\0', None); 16];
        self.0.for_each(text, |at, ch| {
            let known = &mut recent[ch as usize % 16];
            if known.0 != ch {
                *known = (ch, bare(ch));
            }
            let end = at + ch.len_utf8();
            let is_alone = end == text.len() || cannot_be_mark(chars::first(&text[end..]).0);
            if let Some(bare) = known.1.filter(|_| is_alone) {
                out.replace(text, at..end, bare.encode_utf8(&mut [0; 4]).as_bytes());
                done = end;
                return done;
            }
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

/// A quick test for the letters of the commonest alphabets.
fn cannot_be_mark(ch: char) -> bool {
    matches!(ch, ..'\u{300}' | '\u{370}'..'\u{483}')
}

pub fn is_optional(ch: char) -> bool {
    is_in(&OPTIONAL, ch) && is_combining_mark(ch)
}

/// The letter that `ch` is composed of, if the rest of it is optional marks. The Ångström sign has
/// been composed into a letter by now.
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
        Suspects::assert_complete(|level| BareLetters::new(level).0);
    }
}
