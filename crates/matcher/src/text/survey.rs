//! Quick vectorised passes over a whole buffer.
//!
//! Each entry point dispatches on a [`Level`] to a function whose name ends in `_with`, which is
//! compiled once for each instruction set.

use std::ops::{Range, RangeInclusive};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// Returns the number of times that `byte` occurs in `text`.
pub(crate) fn count(level: Level, text: &[u8], byte: u8) -> u64 {
    dispatch!(level, simd => count_with(simd, text, byte))
}

#[inline(always)]
fn count_with<S: Simd>(simd: S, text: &[u8], byte: u8) -> u64 {
    let width = S::u8s::LEN;
    let Some(last) = text.len().checked_sub(width) else {
        return text.iter().map(|&other| u8::from(other == byte)).sum::<u8>().into();
    };
    // The last vector is aligned with the end of the text, so it may overlap the vector before it.
    // The shift discards the matches that would be counted twice.
    let overlap = last.next_multiple_of(width) - last;
    let places = S::u8s::from_slice(simd, &text[last..]).simd_eq(byte).to_bitmask();
    let mut count = u64::from((places >> overlap).count_ones());
    for bytes in text[..last + overlap].chunks_exact(width) {
        count += u64::from(S::u8s::from_slice(simd, bytes).simd_eq(byte).to_bitmask().count_ones());
    }
    count
}

/// Returns the range of each line of `text`, with its terminator.
pub(crate) fn split_lines(level: Level, text: &[u8]) -> Vec<Range<usize>> {
    dispatch!(level, simd => split_lines_with(simd, text))
}

#[inline(always)]
fn split_lines_with<S: Simd>(simd: S, text: &[u8]) -> Vec<Range<usize>> {
    /// The bytes that one word of bits covers.
    const BLOCK: usize = 64;
    let mut lines = Vec::with_capacity(text.len() / BLOCK);
    let mut start = 0;
    let (blocks, rest) = text.as_chunks::<BLOCK>();
    for (index, block) in blocks.iter().enumerate() {
        let mut places = 0;
        for (part, bytes) in block.chunks_exact(S::u8s::LEN).enumerate() {
            places |=
                S::u8s::from_slice(simd, bytes).simd_eq(b'\n').to_bitmask() << (part * S::u8s::LEN);
        }
        while places != 0 {
            let end = index * BLOCK + places.trailing_zeros() as usize + 1;
            lines.push(std::mem::replace(&mut start, end)..end);
            places &= places - 1;
        }
    }
    for end in text.len() - rest.len() + 1..=text.len() {
        if text[end - 1] == b'\n' {
            lines.push(std::mem::replace(&mut start, end)..end);
        }
    }
    if start < text.len() {
        lines.push(start..text.len());
    }
    lines
}

/// Returns the offset of the first byte that follows a `\n` or a `\r`, and either lies in the range
/// `first` or is not ASCII. Returns `None` if there is no such byte. Offset 0 is never returned.
pub fn find_line_start(level: Level, text: &[u8], first: RangeInclusive<u8>) -> Option<usize> {
    dispatch!(level, simd => find_line_start_with(simd, text, first))
}

#[inline(always)]
fn find_line_start_with<S: Simd>(simd: S, text: &[u8], first: RangeInclusive<u8>) -> Option<usize> {
    let width = S::u8s::LEN;
    let mut at = 1;
    while let Some(window) = text.get(at - 1..at + width) {
        let before = S::u8s::from_slice(simd, &window[..width]);
        let bytes = S::u8s::from_slice(simd, &window[1..]);
        let is_wanted =
            bytes.simd_ge(*first.start()) & bytes.simd_le(*first.end()) | bytes.simd_ge(0x80);
        let places = ((before.simd_eq(b'\n') | before.simd_eq(b'\r')) & is_wanted).to_bitmask();
        if places != 0 {
            return Some(at + places.trailing_zeros() as usize);
        }
        at += width;
    }
    let is_wanted = |byte: u8| first.contains(&byte) || !byte.is_ascii();
    (at..text.len()).find(|&at| matches!(text[at - 1], b'\n' | b'\r') && is_wanted(text[at]))
}

/// Returns the offset of the first run of ASCII white space that is anything but a single space, or
/// `None` if there is no such run.
pub(crate) fn find_odd_space(level: Level, text: &[u8]) -> Option<usize> {
    dispatch!(level, simd => find_odd_space_with(simd, text))
}

#[inline(always)]
fn find_odd_space_with<S: Simd>(simd: S, text: &[u8]) -> Option<usize> {
    let width = S::u8s::LEN;
    let mut at = 0;
    while let Some(window) = text.get(at..=at + width) {
        let bytes = S::u8s::from_slice(simd, &window[..width]);
        let next = S::u8s::from_slice(simd, &window[1..]);
        let is_control = (bytes - b'\t').simd_le(b'\r' - b'\t');
        let precedes_space = next.simd_eq(b' ') | (next - b'\t').simd_le(b'\r' - b'\t');
        let places = (is_control | bytes.simd_eq(b' ') & precedes_space).to_bitmask();
        if places != 0 {
            return Some(at + places.trailing_zeros() as usize);
        }
        at += width;
    }
    (at..text.len()).find(|&at| starts_with_odd_space(&text[at..]))
}

fn starts_with_odd_space(text: &[u8]) -> bool {
    matches!(text, [b'\t'..=b'\r', ..] | [b' ', b' ' | b'\t'..=b'\r', ..])
}

/// Returns whether `text` has continuation bytes exactly where its lead bytes call for them.
///
/// This is most of what makes UTF-8 valid, and text in any other encoding soon fails the test.
/// Overlong forms and surrogates are not detected.
pub fn is_shaped_like_utf8(level: Level, text: &[u8]) -> bool {
    dispatch!(level, simd => is_shaped_with(simd, text))
}

#[inline(always)]
fn is_shaped_with<S: Simd>(simd: S, text: &[u8]) -> bool {
    const BEHIND: usize = 3;
    let is_sound_at = |at: usize| {
        let behind = |count| match at.checked_sub(count) {
            Some(earlier) => text.get(earlier).copied().unwrap_or(0),
            None => 0,
        };
        let is_called_for = behind(1) >= 0xC0 || behind(2) >= 0xE0 || behind(3) >= 0xF0;
        is_called_for == (behind(0) & 0xC0 == 0x80)
    };
    let width = S::u8s::LEN;
    let mut at = BEHIND;
    let mut faults = S::u8s::splat(simd, 0);
    while let Some(window) = text.get(at - BEHIND..at + width) {
        // Each subtraction leaves the top bit set if the byte is at least 0xC0, 0xE0 or 0xF0, and
        // so calls for a continuation byte one, two or three places later.
        let called_for = S::u8s::from_slice(simd, &window[2..][..width])
            .saturating_sub(0xC0 - 0x80)
            | S::u8s::from_slice(simd, &window[1..][..width]).saturating_sub(0xE0 - 0x80)
            | S::u8s::from_slice(simd, &window[..width]).saturating_sub(0xF0 - 0x80);
        let bytes = S::u8s::from_slice(simd, &window[BEHIND..]);
        // A continuation byte has its top bit set and its next bit clear. Doubling a byte moves
        // that next bit to the top.
        faults |= called_for ^ (bytes & !(bytes + bytes));
        at += width;
    }
    faults.simd_lt(0x80).all_true() && (0..BEHIND).chain(at..text.len() + BEHIND).all(is_sound_at)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;
    use crate::simd::InstructionSet;

    #[test]
    fn odd_spaces_are_found_at_every_place() {
        random::cases(500, |rng| {
            let words = "a ".repeat(rng.usize(..70));
            let text = words + &random::text(rng, &['a', 'b', ' ', '\t', '\r', '\x0E'], 0..=80);
            let first = (0..text.len()).find(|&at| starts_with_odd_space(&text.as_bytes()[at..]));
            for InstructionSet { name, level, .. } in InstructionSet::available() {
                assert_eq!(find_odd_space(level, text.as_bytes()), first, "{name}");
            }
        });
    }

    #[test]
    fn agrees_with_the_standard_library() {
        random::cases(500, |rng| {
            let mut text = random::text(rng, &['a', '\n', 'é', '語', '😀'], 0..=150).into_bytes();
            if rng.bool() && !text.is_empty() {
                // Removing one byte of a multi-byte character breaks the shape of the text.
                text.remove(rng.usize(..text.len()));
            }
            for InstructionSet { name, level, .. } in InstructionSet::available() {
                let line_ends = text.iter().filter(|&&byte| byte == b'\n').count() as u64;
                assert_eq!(count(level, &text, b'\n'), line_ends, "{name}");
                let lines: Vec<_> =
                    split_lines(level, &text).into_iter().map(|line| &text[line]).collect();
                assert!(text.split_inclusive(|&byte| byte == b'\n').eq(lines), "{name}");
                let start = (1..text.len()).find(|&at| text[at - 1] == b'\n' && text[at] != b'\n');
                assert_eq!(find_line_start(level, &text, b'a'..=b'z'), start, "{name}");
                assert_eq!(
                    is_shaped_like_utf8(level, &text),
                    str::from_utf8(&text).is_ok(),
                    "{name}"
                );
            }
        });
    }
}
