//! Only letters and digits count, in their plainest form.
//!
//! Beyond ASCII few characters change, so [`PlainLetters`] runs on whole buffers. It leaves a space for
//! punctuation, and [`OnlyLetters`] drops that with the punctuation of ASCII where a match may be.

use bstr::ByteSlice;
use unicode_normalization::char::is_combining_mark;

use super::rewriter::Reading;
use super::rewritten::Rewritten;
use crate::text::chars;

pub struct PlainLetters;

/// The letters that Unicode does not build from a plain one and a mark.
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

impl Reading for PlainLetters {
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

pub struct OnlyLetters;

const DROPPED: &[u8] = b"\t\x0B\x0C\r !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~";

impl Reading for OnlyLetters {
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
