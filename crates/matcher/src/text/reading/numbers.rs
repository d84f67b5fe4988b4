//! Every number reads as `0`.
//!
//! ```text
//! stored    blk_-8123 from 10.0.0.17:80 job 3f2b8c1e on sda1, feed
//! read      blk_0     from 0        :0  job 0        on sda0, feed
//! ```

use super::rewriter::Reading;
use super::rewritten::Rewritten;

/// The hexadecimal digits in each group of a UUID.
const UUID_GROUPS: [usize; 5] = [8, 4, 4, 4, 12];

pub struct Numbers;

impl Reading for Numbers {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        let mut done = 0;
        let mut from = 0;
        while let Some(digit) = text[from..].iter().position(u8::is_ascii_digit) {
            let digit = from + digit;
            let (mut start, end) = identifier_around(text, done, digit)
                .unwrap_or_else(|| (digit, digit + decimal_len(&text[digit..])));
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

fn follows_word(text: &[u8], at: usize) -> bool {
    text[..at].last().is_some_and(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii())
}

fn count(text: &[u8], is_wanted: fn(&u8) -> bool) -> usize {
    text.iter().take_while(|byte| is_wanted(byte)).count()
}

/// The length of the digits that `text` starts with, and of any that follow them after dots.
fn decimal_len(text: &[u8]) -> usize {
    let mut len = count(text, u8::is_ascii_digit);
    while let [b'.', b'0'..=b'9', ..] = text[len..] {
        len += 1 + count(&text[len + 1..], u8::is_ascii_digit);
    }
    len
}

/// The start and end of the UUID or hexadecimal word whose first decimal digit is at `digit`.
fn identifier_around(text: &[u8], floor: usize, digit: usize) -> Option<(usize, usize)> {
    let letters = text[floor..digit].iter().rev().take_while(|byte| byte.is_ascii_hexdigit());
    let start = digit - letters.count();
    if text[..start].last().is_some_and(u8::is_ascii_alphanumeric) {
        return None;
    }
    let has_prefix =
        matches!(text[start..], [b'0', b'x' | b'X', next, ..] if next.is_ascii_hexdigit());
    let digits = start + if has_prefix { 2 } else { 0 };
    let end = digits + count(&text[digits..], u8::is_ascii_hexdigit);
    if text.get(end).is_some_and(u8::is_ascii_alphanumeric) {
        return None;
    }
    let is_decimal = || text[start..end].iter().all(u8::is_ascii_digit);
    uuid_around(text, floor, start, end).or_else(|| (!is_decimal()).then_some((start, end)))
}

/// The start and end of the UUID of which `start..end` is a group.
fn uuid_around(text: &[u8], floor: usize, start: usize, end: usize) -> Option<(usize, usize)> {
    const LEN: usize = 36;
    let mut offset = 0;
    UUID_GROUPS.into_iter().find_map(|len| {
        let first = start.checked_sub(offset);
        offset += len + 1;
        let first = first.filter(|&first| len == end - start && first >= floor)?;
        let groups = text.get(first..first + LEN)?.split(|&byte| byte == b'-');
        let lengths = groups.map(|group| count(group, u8::is_ascii_hexdigit));
        lengths.eq(UUID_GROUPS).then_some((first, first + LEN))
    })
}
