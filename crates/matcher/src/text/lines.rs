//! Finding where lines start and end.
//!
//! A line ends after a `\n`, or at the end of the text. The range of a line includes its
//! terminator, and [`content`] strips the terminator off.

use std::ops::Range;

use memchr::{memchr, memrchr};

/// Returns the offset at which the line that contains byte `at` starts.
#[inline]
pub fn start(text: &[u8], at: usize) -> usize {
    match memrchr(b'\n', &text[..at]) {
        Some(newline) => newline + 1,
        None => 0,
    }
}

/// Returns the offset just past the line that contains byte `at`, including its terminator.
#[inline]
pub fn end(text: &[u8], at: usize) -> usize {
    match memchr(b'\n', &text[at..]) {
        Some(newline) => at + newline + 1,
        None => text.len(),
    }
}

/// Returns the range of the line that contains byte `at`.
#[inline]
pub fn around(text: &[u8], at: usize) -> Range<usize> {
    start(text, at)..end(text, at)
}

/// Returns `line` without its final `\n` or `\r\n`.
#[inline]
pub fn content(line: &[u8]) -> &[u8] {
    match line {
        [content @ .., b'\r', b'\n'] | [content @ .., b'\n'] | content => content,
    }
}

/// Returns the lines of `text[range]`, as ranges that count from the start of `text`.
pub fn within(text: &[u8], range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let text = &text[..range.end];
    let mut at = range.start;
    std::iter::from_fn(move || {
        if at >= text.len() {
            return None;
        }
        let line = at..end(text, at);
        at = line.end;
        Some(line)
    })
}

/// Returns the range of each line of `text`. For a whole chunk this is much faster than [`within`].
pub fn all(text: &[u8]) -> Vec<Range<usize>> {
    super::survey::split_lines(fearless_simd::Level::new(), text)
}

/// Returns the ranges of the lines of `text`, from the last line to the first.
pub fn backwards(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = text.len();
    std::iter::from_fn(move || {
        if at == 0 {
            return None;
        }
        let line = start(text, at - 1)..at;
        at = line.start;
        Some(line)
    })
}

/// Returns the number of line terminators in `text`. A last line that lacks one is not counted.
pub fn count(text: &[u8]) -> u64 {
    super::survey::count(fearless_simd::Level::new(), text, b'\n')
}
