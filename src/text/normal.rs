//! The form in which text and patterns are compared: accents composed (NFC), or removed.
//!
//! Nearly all text is composed already, so the work is in proving that quickly. A vectorised pass
//! looks for the few byte sequences that can start a character that needs changing, and only the
//! letters around those are normalised.

use std::borrow::Cow;
use std::iter::once;
use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use unicode_normalization::char::{canonical_combining_class, decompose_canonical};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::chars::{self, UNDECODABLE};
use super::rewritten::Rewritten;

/// Whether accents tell letters apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accents {
    /// `é` is not `e`, but it is the same whether it is stored composed or decomposed.
    #[default]
    Distinct,
    /// `é` is `e`: the marks U+0300 to U+036F are removed, also from composed letters.
    Ignored,
}

/// The first bytes of the characters that NFC changes or composes: a lead byte, a range of second
/// bytes, and one of eight buckets. Characters that NFC merely renames, such as the Kelvin sign, are
/// left alone.
const UNSTABLE: [(u8, u8, u8, u8); 12] = [
    (0xCC, 0x80, 0xBF, 0), // combining accents
    (0xCD, 0x80, 0x85, 0),
    (0xD9, 0x93, 0x95, 1), // Arabic hamza and madda
    (0xE0, 0xA4, 0xB7, 2), // Indic scripts
    (0xE0, 0xBD, 0xBE, 2), // Tibetan
    (0xE1, 0x80, 0x87, 3), // Myanmar, Hangul jamo
    (0xE1, 0xAC, 0xBF, 3), // Balinese, Greek with oxia
    (0xE2, 0x84, 0x84, 4), // the Ångström sign
    (0xE2, 0xAB, 0xAB, 4),
    (0xE3, 0x82, 0x82, 5), // kana voicing marks
    (0xEF, 0xAC, 0xAD, 6), // Hebrew presentation forms
    (0xF0, 0x90, 0x9D, 7),
];

/// For each nibble of a lead and a second byte, the buckets that have it; repeated to fill a vector.
static NIBBLE_TABLES: [[u8; 64]; 4] = {
    let (mut tables, mut index) = ([[0; 64]; 4], 0);
    while index < UNSTABLE.len() * 64 * 4 {
        let ((lead, low, high, bucket), block) = (UNSTABLE[index / 256], index % 4 * 16);
        let second = 0x80 + (index / 4 % 64) as u8;
        if low <= second && second <= high {
            tables[0][block + (lead & 0xF) as usize] |= 1 << bucket;
            tables[1][block + (lead >> 4) as usize] |= 1 << bucket;
            tables[2][block + (second & 0xF) as usize] |= 1 << bucket;
            tables[3][block + (second >> 4) as usize] |= 1 << bucket;
        }
        index += 1;
    }
    tables
};

#[derive(Clone, Copy, Debug)]
pub struct Normaliser {
    pub accents: Accents,
    pub level: Level,
}

impl Normaliser {
    /// Writes the normal form of `text` to `out`, unless `text` is in that form already.
    #[inline]
    pub fn rewrite<'o>(self, text: &[u8], out: &'o mut Rewritten) -> Option<&'o Rewritten> {
        (!text.is_ascii() && self.rewrite_letters(text, out)).then_some(out)
    }

    pub fn string(self, text: &str) -> Cow<'_, str> {
        match self.rewrite(text.as_bytes(), &mut Rewritten::default()) {
            Some(normal) => String::from_utf8_lossy(normal.text()).into_owned().into(),
            None => text.into(),
        }
    }

    fn rewrite_letters(self, text: &[u8], out: &mut Rewritten) -> bool {
        out.clear();
        let (mut from, mut normal, mut changed) = (0, String::new(), false);
        while let Some(at) = self.next_unstable(text, from) {
            let letter = letter_around(text, from, at);
            let chars = chars::indices(&text[letter.clone()]).map(|(_, ch)| ch);
            normal.clear();
            // An accent with no letter stays: removing it could empty a line, or join stray bytes.
            if self.accents == Accents::Ignored && !is_accent(chars::first(&text[letter.start..]).0)
            {
                normal.extend(chars.nfd().filter(|&ch| !is_accent(ch)).nfc());
            } else {
                normal.extend(chars.nfc());
            }
            from = letter.end;
            if normal.as_bytes() != &text[letter.clone()] {
                out.replace(text, letter, normal.as_bytes());
                changed = true;
            }
        }
        if changed {
            out.finish(text);
        }
        changed
    }

    fn next_unstable(self, text: &[u8], from: usize) -> Option<usize> {
        let rest = &text[from..];
        let found = match self.accents {
            Accents::Distinct => dispatch!(self.level, simd => find_unstable(simd, rest)),
            Accents::Ignored => (0..rest.len()).find(|&at| {
                rest[at] >= 0xC3
                    && (has_accent(chars::first(&rest[at..]).0) || starts_unstable(&rest[at..]))
            }),
        };
        found.map(|at| from + at)
    }
}

#[inline(always)]
fn find_unstable<S: Simd>(simd: S, text: &[u8]) -> Option<usize> {
    let (width, mut at) = (S::u8s::LEN, 0);
    let mut tables = [S::u8s::splat(simd, 0); 4];
    for (vector, table) in tables.iter_mut().zip(&NIBBLE_TABLES) {
        *vector = S::u8s::from_slice(simd, &table[..width]);
    }
    while let Some(window) = text.get(at..=at + width) {
        let (lead, second) =
            (S::u8s::from_slice(simd, &window[..width]), S::u8s::from_slice(simd, &window[1..]));
        if lead.simd_ge(0xCC).any_true() {
            let suspects = tables[0].swizzle_dyn_within_blocks(lead & 0xF)
                & tables[1].swizzle_dyn_within_blocks(lead >> 4)
                & tables[2].swizzle_dyn_within_blocks(second & 0xF)
                & tables[3].swizzle_dyn_within_blocks(second >> 4);
            let mut bits = suspects.simd_ne(0).to_bitmask();
            while bits != 0 {
                let suspect = at + bits.trailing_zeros() as usize;
                if starts_unstable(&text[suspect..]) {
                    return Some(suspect);
                }
                bits &= bits - 1;
            }
        }
        at += width;
    }
    (at..text.len()).find(|&at| starts_unstable(&text[at..]))
}

fn starts_unstable(bytes: &[u8]) -> bool {
    let &[lead @ 0xCC..=0xF0, second, ..] = bytes else { return false };
    UNSTABLE.iter().any(|&(byte, low, high, _)| lead == byte && (low..=high).contains(&second))
        && is_unstable(chars::first(bytes).0)
}

fn is_unstable(ch: char) -> bool {
    let is_renamed = matches!(ch, '\u{2126}' | '\u{212A}');
    is_nfc_quick(once(ch)) != IsNormalized::Yes && !is_renamed
}

fn is_accent(ch: char) -> bool {
    ('\u{300}'..='\u{36F}').contains(&ch)
}

fn has_accent(ch: char) -> bool {
    let mut found = false;
    decompose_canonical(ch, |part| found |= is_accent(part));
    found
}

/// Whether `ch` may combine with what is before it.
fn attaches(ch: char) -> bool {
    !ch.is_ascii()
        && (canonical_combining_class(ch) != 0
            || is_accent(ch)
            || is_nfc_quick(once(ch)) == IsNormalized::Maybe)
}

/// The base letter and all the marks around the character at `at`, from `floor` on.
fn letter_around(text: &[u8], floor: usize, at: usize) -> Range<usize> {
    let (mut current, len) = chars::first(&text[at..]);
    let mut letter = at..at + len;
    while attaches(current) && letter.start > floor {
        let (before, len) = chars::last(&text[..letter.start]);
        if before == UNDECODABLE || before.is_control() {
            break;
        }
        (current, letter.start) = (before, letter.start - len);
    }
    let marks = chars::indices(&text[letter.end..]).take_while(|&(_, ch)| attaches(ch));
    letter.end += marks.map(|(_, ch)| ch.len_utf8()).sum::<usize>();
    letter
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::InstructionSet;

    #[test]
    fn every_composed_character_equals_its_decomposition() {
        let composed = ('\0'..=char::MAX).filter(|&ch| once(ch).nfd().count() > 1);
        // The padding moves the letters through every place in a vector.
        let text: String = composed.flat_map(|ch| [ch, ' ']).collect();
        let (decomposed, expected): (String, String) = (text.nfd().collect(), text.nfc().collect());
        for set in InstructionSet::available() {
            let normaliser = Normaliser { accents: Accents::Distinct, level: set.level };
            assert!(normaliser.string(&text) == expected, "{}", set.name);
            assert!(normaliser.string(&decomposed) == expected, "{}", set.name);
        }
    }

    #[test]
    fn offsets_lead_back_to_the_original() {
        let normaliser = Normaliser { accents: Accents::Ignored, level: Level::new() };
        let mut out = Rewritten::default();
        let normal = normaliser.rewrite("re\u{301}sumé!".as_bytes(), &mut out).unwrap();
        assert_eq!(normal.text(), b"resume!");
        assert_eq!([0, 1, 2, 5, 6, 7].map(|at| normal.original_offset(at)), [0, 1, 4, 7, 9, 10]);
    }
}
