//! The reading that replaces JSON's escapes with the characters that they stand for.

use memchr::memchr_iter;

use super::rewriter::TextReading;
use super::rewritten::Rewritten;

/// The replacement for an escaped line feed. This character is white space too, but does not end
/// the line.
const LINE_SEPARATOR: char = '\u{2028}';

/// The reading that decodes JSON's escapes. An invalid escape is left as it is.
pub struct Escapes;

impl TextReading for Escapes {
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

/// Decodes the escape at the start of `text`, and returns its character and its length in bytes. A
/// surrogate pair counts as one escape. Returns `None` if the escape is not valid.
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

/// Parses the six bytes `\uXXXX` into a UTF-16 code unit.
fn code_unit(escape: &[u8]) -> Option<u16> {
    let digit = |unit: u16, &byte: &u8| Some(unit << 4 | char::from(byte).to_digit(16)? as u16);
    escape.strip_prefix(b"\\u")?.iter().try_fold(0, digit)
}
