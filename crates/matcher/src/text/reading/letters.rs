//! The two readings that leave only letters and digits, in their plainest form.
//!
//! Few non-ASCII characters change, so [`PlainLetters`] can run on whole buffers. It replaces
//! non-ASCII punctuation with a space. [`OnlyLetters`] runs only where a match is possible, and
//! removes those spaces along with the white space and punctuation of ASCII.

use bstr::ByteSlice;
use unicode_normalization::char::is_combining_mark;

use super::rewriter::TextReading;
use super::rewritten::Rewritten;
use crate::text::chars;

/// The reading that makes letters with strokes and ligatures plain, and turns non-ASCII punctuation
/// and symbols into spaces.
pub struct PlainLetters;

/// Returns the replacement for a non-ASCII character, or `None` if the character stays.
///
/// The table lists the letters that Unicode does not build from a plain letter and a mark, which
/// ignoring accents therefore leaves alone.
fn plain(ch: char) -> Option<&'static str> {
    Some(match ch {
        'ß' => "ss",
        'ẞ' => "SS",
        'æ' => "ae",
        'Æ' => "AE",
        'œ' => "oe",
        'Œ' => "OE",
        'þ' => "th",
        'Þ' => "TH",
        'ø' => "o",
        'Ø' => "O",
        'ł' => "l",
        'Ł' => "L",
        'đ' | 'ð' => "d",
        'Đ' | 'Ð' => "D",
        'ħ' => "h",
        'Ħ' => "H",
        'ŧ' => "t",
        'Ŧ' => "T",
        'ƀ' => "b",
        'Ƀ' => "B",
        'ǥ' => "g",
        'Ǥ' => "G",
        'ƶ' => "z",
        'Ƶ' => "Z",
        'ı' | 'ɨ' => "i",
        'Ɨ' => "I",
        chars::UNDECODABLE => return None,
        _ if ch.is_alphanumeric() || is_combining_mark(ch) => return None,
        _ => " ",
    })
}

impl TextReading for PlainLetters {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        let mut at = 0;
        while let Some(ascii) =
            if text.get(at) >= Some(&0x80) { Some(0) } else { text[at..].find_non_ascii_byte() }
        {
            at += ascii;
            let (ch, len) = chars::first(&text[at..]);
            if let Some(plain) = plain(ch) {
                out.replace(text, at..at + len, plain.as_bytes());
            }
            at += len;
        }
    }

    fn changes_ascii(&self) -> bool {
        false
    }
}

/// The reading that removes ASCII punctuation, and all ASCII white space but the line feed.
pub struct OnlyLetters;

/// The bytes that [`OnlyLetters`] removes. This list must agree with the test in its `rewrite`.
const DROPPED: &[u8] = b"\t\x0B\x0C\r !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~";

impl TextReading for OnlyLetters {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        out.drop_runs(text, |byte| {
            byte.is_ascii_punctuation() || matches!(byte, b' ' | b'\t' | b'\x0B'..=b'\r')
        });
    }

    fn common_bytes(&self) -> &'static [u8] {
        DROPPED
    }

    fn hides_words(&self) -> bool {
        true
    }
}
