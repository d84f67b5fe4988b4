//! Splits bytes into characters and lines. As in the search itself, a byte that cannot be decoded
//! counts as one character.

use std::ops::Range;

use bstr::ByteSlice;

/// The character that stands for a byte that is not valid UTF-8.
pub const UNDECODABLE: char = char::MAX;

/// Returns each character of `text` with the byte offset at which it starts.
pub fn indices(text: &[u8]) -> impl Iterator<Item = (usize, char)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        if at >= text.len() {
            return None;
        }
        let (ch, len) = or_undecodable(bstr::decode_utf8(&text[at..]));
        at += len;
        Some((at - len, ch))
    })
}

/// Turns a result of `bstr`'s decoding into a character and its length in bytes. `bstr` may skip
/// several invalid bytes at once, but here each is a character of its own.
fn or_undecodable((decoded, len): (Option<char>, usize)) -> (char, usize) {
    match decoded {
        Some(ch) => (ch, len),
        None => (UNDECODABLE, len.min(1)),
    }
}

/// Returns the length in bytes of the first `count` characters of `text`, or of all of `text` if it
/// has fewer.
pub fn first(text: &[u8], count: usize) -> usize {
    match indices(text).nth(count) {
        Some((at, _)) => at,
        None => text.len(),
    }
}

/// Returns the length in bytes of the last `count` characters of `text`, or of all of `text` if it
/// has fewer.
pub fn last(text: &[u8], count: usize) -> usize {
    let step = |end: usize, _| end - or_undecodable(bstr::decode_last_utf8(&text[..end])).1;
    text.len() - (0..count.min(text.len())).fold(text.len(), step)
}

/// Returns the byte range of each line of `text`, including its terminator.
pub fn lines(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    text.lines_with_terminator().map(move |line| {
        end += line.len();
        end - line.len()..end
    })
}

/// Returns `line` without its `\n` or `\r\n`.
pub fn content(line: &[u8]) -> &[u8] {
    let Some(line) = line.strip_suffix(b"\n") else { return line };
    line.strip_suffix(b"\r").unwrap_or(line)
}
