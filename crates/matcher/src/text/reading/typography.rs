//! The reading that replaces typeset characters, such as ligatures and curly quotes, with what a
//! person would type.

use std::iter::once;
use std::ops::RangeInclusive;

use fearless_simd::Level;
use unicode_normalization::UnicodeNormalization;

use super::rewriter::TextReading;
use super::rewritten::Rewritten;
use super::suspects::{CharFinder, PrefixRow, is_in};

/// The characters that are removed: soft hyphens, the Arabic tatweel (which stretches a word),
/// zero-width characters, direction marks and variation selectors.
const INVISIBLE: [RangeInclusive<char>; 9] = [
    '\u{AD}'..='\u{AD}',
    '\u{61C}'..='\u{61C}',
    '\u{640}'..='\u{640}',
    '\u{180E}'..='\u{180E}',
    '\u{200B}'..='\u{200F}',
    '\u{202A}'..='\u{202E}',
    '\u{2060}'..='\u{2069}',
    '\u{FE00}'..='\u{FE0F}',
    '\u{FEFF}'..='\u{FEFF}',
];

/// The range of second bytes that admits every continuation byte.
const ANY: &[(u8, u8)] = &[(0x80, 0xBF)];

/// The two-byte prefixes of the characters that this reading changes.
const ROWS: [PrefixRow; 8] = [
    (&[0xC2, 0xC4, 0xC5, 0xC7, 0xCA, 0xCB, 0xCD, 0xCF], ANY),
    (&[0xCE, 0xD6], &[(0x84, 0x8C)]),
    (&[0xD5], &[(0x98, 0x98)]),
    (&[0xD8], &[(0x9C, 0x9C)]),
    (&[0xD9], &[(0x80, 0x80), (0xB5, 0xB8)]),
    (&[0xE1, 0xE2, 0xE3, 0xEF], ANY),
    (&[0xE0, 0xF0], ANY),
    (&[0xEA], &[(0x9A, 0xAD)]),
];

/// The reading that replaces characters with their [`plain`] forms.
pub struct Typography(CharFinder);

impl Typography {
    pub fn new(level: Level) -> Self {
        Self(CharFinder::new(level, &ROWS, |ch| !plain(ch).eq(once(ch).nfc())))
    }
}

impl TextReading for Typography {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        let mut typed = String::new();
        self.0.for_each(text, |at, ch| {
            typed.clear();
            typed.extend(plain(ch));
            out.replace(text, at..at + ch.len_utf8(), typed.as_bytes());
            at + ch.len_utf8()
        });
    }

    fn changes_ascii(&self) -> bool {
        false
    }
}

/// Returns Unicode's compatibility form of `ch` (NFKC), with quotes, dashes and slashes replaced by
/// those of ASCII. The result is empty for an invisible character.
fn plain(ch: char) -> impl Iterator<Item = char> {
    let punctuation = |ch| match ch {
        '‘'..='‛' | '′' | '‵' | '‹' | '›' | '´' | 'ʼ' => '\'',
        '“'..='‟' | '″' | '‶' | '«' | '»' => '"',
        '‐'..='―' | '−' | '⁃' | '⸺' | '⸻' => '-',
        '⁄' | '∕' => '/',
        other => other,
    };
    once(punctuation(ch)).nfkc().map(punctuation).filter(|&ch| !is_in(&INVISIBLE, ch))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_form_is_overlooked() {
        CharFinder::assert_complete(|level| Typography::new(level).0);
    }
}
