//! The reading that makes the Arabic and the Persian forms of yeh and kaf equal.
//!
//! The forms look alike within a word, and which one is typed depends only on the keyboard.

use fearless_simd::Level;

use super::rewriter::TextReading;
use super::rewritten::Rewritten;
use super::suspects::{CharFinder, PrefixRow};

/// The groups of equal letters: yeh with Persian yeh and alef maksura, and kaf with keheh. The
/// first letter of a group stands in for the others.
pub const ARABIC_FORMS: [&[char]; 2] =
    [&['\u{64A}', '\u{6CC}', '\u{649}'], &['\u{643}', '\u{6A9}']];

/// The encodings of the letters that are replaced.
const ROWS: [PrefixRow; 3] =
    [(&[0xDB], &[(0x8C, 0x8C)]), (&[0xD9], &[(0x89, 0x89)]), (&[0xDA], &[(0xA9, 0xA9)])];

/// The reading that replaces each letter of [`ARABIC_FORMS`] with the first of its group.
pub struct ArabicForms(CharFinder);

impl ArabicForms {
    pub fn new(level: Level) -> Self {
        Self(CharFinder::new(level, &ROWS, |ch| stand_in(ch) != ch))
    }
}

impl TextReading for ArabicForms {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        self.0.for_each(text, |at, ch| {
            let end = at + ch.len_utf8();
            out.replace(text, at..end, stand_in(ch).encode_utf8(&mut [0; 4]).as_bytes());
            end
        });
    }

    fn changes_ascii(&self) -> bool {
        false
    }
}

fn stand_in(ch: char) -> char {
    ARABIC_FORMS.iter().find(|group| group.contains(&ch)).map_or(ch, |group| group[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_form_is_overlooked() {
        CharFinder::assert_complete(|level| ArabicForms::new(level).0);
    }
}
