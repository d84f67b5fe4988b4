//! JSON's escapes read as the characters that they stand for.

use memchr::memchr_iter;

use super::rewriter::Reading;
use super::rewritten::Rewritten;

/// What an escaped line feed reads as. It is white space too, but it does not end the line.
const LINE_SEPARATOR: char = '\u{2028}';

pub struct Escapes;

impl Reading for Escapes {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        let mut done = 0;
        for start in memchr_iter(b'\\', text) {
            if start >= done
                && let Some((ch, len)) = unescape(&text[start..])
            {
                done = start + len;
                let ch = if ch == '\n' { LINE_SEPARATOR } else { ch };
                out.replace(text, start..done, ch.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
    }
}

/// The character of the escape that `text` starts with, and the escape's length.
fn unescape(text: &[u8]) -> Option<(char, usize)> {
    let ch = match *text.get(1)? {
        byte @ (b'"' | b'\\' | b'/') => byte.into(),
        b'b' => '\x08',
        b'f' => '\x0C',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        _ => {
            let units = text.chunks_exact(6).take(2).map_while(code_unit);
            let ch = char::decode_utf16(units).next()?.ok()?;
            return Some((ch, 6 * ch.len_utf16()));
        }
    };
    Some((ch, 2))
}

fn code_unit(escape: &[u8]) -> Option<u16> {
    let digit = |unit: u16, &byte: &u8| Some(unit << 4 | char::from(byte).to_digit(16)? as u16);
    escape.strip_prefix(b"\\u")?.iter().try_fold(0, digit)
}
