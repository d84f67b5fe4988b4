//! The reading that replaces every number with `0`.
//!
//! ```text
//! stored    blk_-8123 from 10.0.0.17:80 job 3f2b8c1e on sda1, feed
//! read      blk_0     from 0        :0  job 0        on sda0, feed
//! ```

use super::rewriter::TextReading;
use super::rewritten::Rewritten;

/// The number of hexadecimal digits in each group of a UUID.
const UUID_GROUPS: [usize; 5] = [8, 4, 4, 4, 12];

/// The reading that replaces decimal numbers, hexadecimal words and UUIDs with `0`. A sign is part
/// of the number unless the sign follows a word.
pub struct Numbers;

impl TextReading for Numbers {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        let mut done = 0;
        let mut from = 0;
        while let Some(digit) = text[from..].iter().position(u8::is_ascii_digit) {
            let digit = from + digit;
            let (mut start, end) = match identifier_around(text, done, digit) {
                Some(identifier) => identifier,
                None => (digit, digit + decimal_len(&text[digit..])),
            };
            let has_sign = start > done && matches!(text[start - 1], b'-' | b'+');
            start -= usize::from(has_sign && !follows_word(text, start - 1));
            out.replace(text, start..end, b"0");
            done = end;
            from = end;
        }
    }

    fn common_bytes(&self) -> &'static [u8] {
        b"0123456789abcdefxABCDEFX+-."
    }
}

/// Returns whether the byte before offset `at` may belong to a word. Any non-ASCII byte is assumed
/// to.
fn follows_word(text: &[u8], at: usize) -> bool {
    text[..at].last().is_some_and(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii())
}

/// Returns the number of leading bytes of `text` that pass `is_wanted`.
fn prefix_len(text: &[u8], is_wanted: fn(&u8) -> bool) -> usize {
    text.iter().take_while(|byte| is_wanted(byte)).count()
}

/// Returns the length of the digits at the start of `text`, including any further groups of digits
/// that are joined by dots, as in `10.0.0.17`.
fn decimal_len(text: &[u8]) -> usize {
    let mut len = prefix_len(text, u8::is_ascii_digit);
    while let [b'.', b'0'..=b'9', ..] = text[len..] {
        len += 1 + prefix_len(&text[len + 1..], u8::is_ascii_digit);
    }
    len
}

/// Returns the start and end of the UUID or hexadecimal word whose first decimal digit is at offset
/// `digit`. The start is never before offset `floor`.
///
/// Returns `None` if the digit belongs to a plain decimal number or to some other word.
fn identifier_around(text: &[u8], floor: usize, digit: usize) -> Option<(usize, usize)> {
    let letters = text[floor..digit].iter().rev().take_while(|byte| byte.is_ascii_hexdigit());
    let start = digit - letters.count();
    if text[..start].last().is_some_and(u8::is_ascii_alphanumeric) {
        return None;
    }
    let has_prefix =
        matches!(text[start..], [b'0', b'x' | b'X', next, ..] if next.is_ascii_hexdigit());
    let digits = start + if has_prefix { 2 } else { 0 };
    let end = digits + prefix_len(&text[digits..], u8::is_ascii_hexdigit);
    if text.get(end).is_some_and(u8::is_ascii_alphanumeric) {
        return None;
    }
    if let Some(uuid) = uuid_around(text, floor, start, end) {
        return Some(uuid);
    }
    let is_decimal = text[start..end].iter().all(u8::is_ascii_digit);
    if is_decimal { None } else { Some((start, end)) }
}

/// Returns the start and end of the UUID that has `text[start..end]` as one of its groups, or
/// `None` if there is no such UUID at or after offset `floor`.
fn uuid_around(text: &[u8], floor: usize, start: usize, end: usize) -> Option<(usize, usize)> {
    const LEN: usize = 36;
    // The range is tried as each group in turn. `offset` is where that group starts within a UUID.
    let mut offset = 0;
    for len in UUID_GROUPS {
        let first = start.checked_sub(offset);
        offset += len + 1;
        let Some(first) = first else { continue };
        if len != end - start || first < floor {
            continue;
        }
        let Some(uuid) = text.get(first..first + LEN) else { continue };
        let groups = uuid.split(|&byte| byte == b'-');
        let lengths = groups.map(|group| prefix_len(group, u8::is_ascii_hexdigit));
        if lengths.eq(UUID_GROUPS) {
            return Some((first, first + LEN));
        }
    }
    None
}
