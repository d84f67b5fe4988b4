//! Text as characters and lines, where a byte that cannot be decoded is one character.

use std::ops::Range;

use bstr::ByteSlice;

/// What such a byte reads as.
pub const UNDECODABLE: char = char::MAX;

/// Each character of `text` with the offset where it starts.
pub fn indices(text: &[u8]) -> impl Iterator<Item = (usize, char)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (ch, len) =
            (at < text.len()).then(|| or_undecodable(bstr::decode_utf8(&text[at..])))?;
        at += len;
        Some((at - len, ch))
    })
}

fn or_undecodable((decoded, len): (Option<char>, usize)) -> (char, usize) {
    decoded.map_or((UNDECODABLE, len.min(1)), |ch| (ch, len))
}

/// The bytes of the first `count` characters of `text`, or of all.
pub fn first(text: &[u8], count: usize) -> usize {
    indices(text).nth(count).map_or(text.len(), |(at, _)| at)
}

/// The bytes of the last `count` characters of `text`, or of all.
pub fn last(text: &[u8], count: usize) -> usize {
    let step = |end: usize, _| end - or_undecodable(bstr::decode_last_utf8(&text[..end])).1;
    text.len() - (0..count.min(text.len())).fold(text.len(), step)
}

/// The lines of `text`, with their terminators.
pub fn lines(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    text.lines_with_terminator().map(move |line| {
        end += line.len();
        end - line.len()..end
    })
}

/// `line` without its `\n` or `\r\n`.
pub fn content(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\n").map_or(line, |line| line.strip_suffix(b"\r").unwrap_or(line))
}
