//! Where lines start and end. A line's range includes its terminator; its content does not.

use std::ops::Range;

use memchr::{memchr, memrchr};

/// The start of the line that holds byte `at`.
#[inline]
pub fn start(text: &[u8], at: usize) -> usize {
    memrchr(b'\n', &text[..at]).map_or(0, |newline| newline + 1)
}

/// The end of the line that holds byte `at`.
#[inline]
pub fn end(text: &[u8], at: usize) -> usize {
    memchr(b'\n', &text[at..]).map_or(text.len(), |newline| at + newline + 1)
}

/// The line that holds byte `at`.
#[inline]
pub fn around(text: &[u8], at: usize) -> Range<usize> {
    start(text, at)..end(text, at)
}

/// `line` without its `\n` or `\r\n`.
#[inline]
pub fn content(line: &[u8]) -> &[u8] {
    match line {
        [content @ .., b'\r', b'\n'] | [content @ .., b'\n'] | content => content,
    }
}

/// The lines of `text[range]`, as ranges of `text`.
pub fn within(text: &[u8], range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let text = &text[..range.end];
    let mut at = range.start;
    std::iter::from_fn(move || {
        let line = at..(at < text.len()).then(|| end(text, at))?;
        at = line.end;
        Some(line)
    })
}

/// The lines of `text`, from the last to the first.
pub fn backwards(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = text.len();
    std::iter::from_fn(move || {
        let line = start(text, at.checked_sub(1)?)..at;
        at = line.start;
        Some(line)
    })
}

/// The number of line terminators.
pub fn count(text: &[u8]) -> u64 {
    super::survey::count(fearless_simd::Level::new(), text, b'\n')
}
