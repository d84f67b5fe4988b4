//! The reading that always applies: it composes letters and puts their marks in a standard order
//! (Unicode NFC).
//!
//! Nearly all text is in that form already, so most of the work is to prove that quickly.

use std::iter::once;
use std::ops::Range;

use fearless_simd::Level;
use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::rewriter::TextReading;
use super::rewritten::Rewritten;
use super::suspects::{CharFinder, PrefixRow};
use crate::text::chars::{self, UNDECODABLE};

/// The range of second bytes that admits every continuation byte.
const ANY: &[(u8, u8)] = &[(0x80, 0xBF)];

/// The two-byte prefixes of the characters that pass [`is_unstable`] or [`is_ordered_mark`].
pub const ROWS: [PrefixRow; 11] = [
    (&[0xCC, 0xCD], ANY),                                   // accents
    (&[0xE0, 0xE1, 0xF0], ANY),                             // South Asia, jamo, Greek
    (&[0xE2], &[(0x83, 0x84), (0xAB, 0xAB), (0xB3, 0xB7)]), // symbols, Coptic
    (&[0xE3], &[(0x82, 0x82)]),                             // the voicing marks of kana
    (&[0xEA], &[(0x99, 0xAF)]),                             // Cyrillic, South Asia
    (&[0xEF], &[(0xAC, 0xAD)]),                             // Hebrew presentation forms
    (&[0xEF], &[(0xB8, 0xB8)]),                             // half marks
    (&[0xD2, 0xD7, 0xDD], &[(0x80, 0x8A)]),                 // Cyrillic, Hebrew, Syriac
    (&[0xD6, 0xDB, 0xDC, 0xDF], &[(0x90, 0xBF)]),           // Hebrew, Arabic, Syriac, N'Ko
    (&[0xD8, 0xD9], &[(0x90, 0x9F)]),                       // Arabic
    (&[0xD9], &[(0x8B, 0x8F), (0xB0, 0xB0)]),
];

/// The reading that converts text to NFC, apart from the exceptions that [`is_unstable`] and
/// [`is_ordered_mark`] describe.
pub struct Composition(CharFinder);

impl Composition {
    pub fn new(level: Level) -> Self {
        Self(CharFinder::new(level, &ROWS, |ch| is_unstable(ch) || is_ordered_mark(ch)))
    }
}

impl TextReading for Composition {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        let mut done = 0;
        let mut normal = String::new();
        self.0.for_each(text, |at, ch| {
            if is_settled(text, at, ch) {
                return at + ch.len_utf8();
            }
            let letter = letter_around(text, done, at);
            normal.clear();
            normal.extend(chars::indices(&text[letter.clone()]).map(|(_, ch)| ch).nfc());
            done = letter.end;
            if normal.as_bytes() != &text[letter.clone()] {
                out.replace(text, letter, normal.as_bytes());
            }
            done
        });
    }

    fn may_change(&self, text: &[u8]) -> bool {
        let mut may_change = false;
        self.0.for_each(text, |at, ch| {
            may_change = !is_settled(text, at, ch);
            if may_change { text.len() } else { at + 1 }
        });
        may_change
    }

    fn changes_ascii(&self) -> bool {
        false
    }
}

/// Returns whether `ch`, which starts at offset `at`, is sure neither to compose with a neighbour
/// nor to change places with one.
fn is_settled(text: &[u8], at: usize, ch: char) -> bool {
    let class = canonical_combining_class(ch);
    let rest = &text[at + ch.len_utf8()..];
    let before = if at == 0 { 0 } else { canonical_combining_class(chars::last(&text[..at]).0) };
    let after = if rest.is_empty() { 0 } else { canonical_combining_class(chars::first(rest).0) };
    !is_unstable(ch) && before <= class && (after == 0 || class <= after)
}

/// Returns whether NFC changes `ch`, or may compose it with the preceding character.
///
/// Characters that NFC merely renames, such as the Kelvin sign and the compatibility ideographs, do
/// not count. They are left as they are.
pub fn is_unstable(ch: char) -> bool {
    let is_renamed = matches!(
        ch,
        '\u{374}' | '\u{37E}' | '\u{387}' | '\u{2000}' | '\u{2001}' | '\u{2126}' | '\u{212A}'
            | '\u{2329}' | '\u{232A}' | '\u{F900}'..='\u{FAFF}' | '\u{2F800}'..
    );
    is_nfc_quick(once(ch)) != IsNormalized::Yes && !is_renamed
}

/// Returns whether `ch` is a mark that NFC sorts among the neighbouring marks.
///
/// The ideographic tone marks are left out. They share their first bytes with the ideographic full
/// stop, so looking for them would slow down all Chinese and Japanese text.
pub fn is_ordered_mark(ch: char) -> bool {
    canonical_combining_class(ch) != 0 && !matches!(ch, '\u{302A}'..='\u{302F}')
}

fn is_combining_accent(ch: char) -> bool {
    matches!(ch, '\u{300}'..='\u{36F}')
}

/// Returns whether `ch` may combine with the preceding character.
fn attaches(ch: char) -> bool {
    !ch.is_ascii()
        && (canonical_combining_class(ch) != 0
            || is_combining_accent(ch)
            || is_nfc_quick(once(ch)) == IsNormalized::Maybe)
}

/// Returns the range of the base letter and all the marks that belong with the character at offset
/// `at`. The range does not start before offset `floor`.
pub fn letter_around(text: &[u8], floor: usize, at: usize) -> Range<usize> {
    let (mut current, len) = chars::first(&text[at..]);
    let mut letter = at..at + len;
    while attaches(current) && letter.start > floor {
        let (before, len) = chars::last(&text[..letter.start]);
        if before == UNDECODABLE || before.is_control() {
            break;
        }
        current = before;
        letter.start -= len;
    }
    let marks = chars::indices(&text[letter.end..]).take_while(|&(_, ch)| attaches(ch));
    letter.end += marks.map(|(_, ch)| ch.len_utf8()).sum::<usize>();
    letter
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;
    use crate::simd::InstructionSet;
    use crate::text::reading::{ReadingOptions, Rewriter};

    fn assert_reads_as_nfc(text: &str) {
        let expected: String = text.nfc().collect();
        for set in InstructionSet::available() {
            let mut rewriter =
                Rewriter::new(ReadingOptions::default().readings(set.level).unwrap());
            assert!(rewriter.string(text) == expected, "{text:?} on {}", set.name);
        }
    }

    #[test]
    fn every_composed_character_equals_its_decomposition() {
        CharFinder::assert_complete(|level| Composition::new(level).0);
        let composed = ('\0'..=char::MAX).filter(|&ch| once(ch).nfd().count() > 1);
        // The spaces shift the letters, so that they occur at every position in a vector.
        let text: String = composed.flat_map(|ch| [ch, ' ']).collect();
        assert_reads_as_nfc(&text);
        assert_reads_as_nfc(&text.nfd().collect::<String>());
    }

    #[test]
    fn marks_in_any_order_are_equal() {
        let marks: Vec<_> = ('\0'..=char::MAX).filter(|&ch| is_ordered_mark(ch)).collect();
        random::cases(200, |rng| {
            let letters = (0..20).map(|_| {
                random::text(rng, &['a', 'é', 'ệ', 'م', 'ש', 'ก', 'क'], 1..=1)
                    + &random::text(rng, &marks, 0..=3)
            });
            assert_reads_as_nfc(&letters.collect::<String>());
        });
    }
}
