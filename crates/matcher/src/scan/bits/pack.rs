//! Packs text to one byte for each character, so that kernels count edits in characters in any
//! script.
//!
//! A character is represented by the last byte of its UTF-8 encoding. Characters that share that
//! byte look alike, which only adds candidates. An undecodable byte may be dropped: it equals
//! nothing in a factor, so its loss never raises the number of edits.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use crate::pattern::CharSet;
use crate::text::compacted::{ByteFilter, Compacted};

/// A set of byte values, usually the bytes that stand for a class of characters in packed text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ByteSet([u64; 4]);

/// The bits in which all bytes of a set agree. `byte & mask == value` holds for every byte of the
/// set, and is a test that vectors can do quickly.
#[derive(Clone, Copy)]
pub struct Agreement {
    pub mask: u8,
    pub value: u8,
    /// Whether only the bytes of the set pass the test.
    pub is_exact: bool,
}

impl ByteSet {
    pub const ALL: Self = Self([!0; 4]);

    /// Returns a set with every byte that stands for a character of `set` in packed text.
    pub fn of(set: &CharSet) -> Self {
        // A class with very many ranges gets all last bytes (0x80 to 0xBF) without a closer look.
        let mut words = [0, 0, if set.ranges().len() > 256 { !0 } else { 0 }, 0];
        // The last bytes repeat every 64 characters, so the start of a long range has them all.
        let ranges = set.ranges().iter().take(256);
        for ch in ranges.flat_map(|&(first, last)| (first..=last).take(128 + 64)) {
            let byte = if ch.is_ascii() { ch as u8 } else { 0x80 | (ch as u8 & 0x3F) };
            words[usize::from(byte / 64)] |= 1 << (byte % 64);
        }
        Self(words)
    }

    pub fn of_bytes(bytes: impl Iterator<Item = u8>) -> Self {
        let mut words = [0; 4];
        for byte in bytes {
            words[usize::from(byte / 64)] |= 1 << (byte % 64);
        }
        Self(words)
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub fn bytes(&self) -> impl Iterator<Item = u8> + use<> {
        let mut words = self.0;
        let mut index = 0;
        std::iter::from_fn(move || {
            while *words.get(index)? == 0 {
                index += 1;
            }
            let bit = words[index].trailing_zeros();
            words[index] &= words[index] - 1;
            Some(64 * index as u8 + bit as u8)
        })
    }

    pub fn agreement(&self) -> Agreement {
        let some = self.bytes().next().unwrap_or(0);
        let mask = self.bytes().fold(!0, |mask: u8, byte| mask & !(byte ^ some));
        Agreement {
            mask,
            value: some & mask,
            is_exact: self.bytes().count() == 1 << mask.count_zeros(),
        }
    }
}

/// A reusable buffer for packed text, with the map back to the original offsets.
#[derive(Default)]
pub struct Packer(Compacted);

impl Packer {
    /// Returns `text` with one byte for each character.
    pub fn pack(&mut self, level: Level, text: &[u8]) -> &[u8] {
        dispatch!(level, simd => self.0.fill(simd, text, &LastBytes));
        self.0.text()
    }

    /// Returns the offset of packed byte `at` in the text that was packed last.
    pub fn original_offset(&self, at: usize) -> usize {
        self.0.original_offset(at)
    }
}

/// The rule that keeps only the last byte of each UTF-8 sequence.
struct LastBytes;

impl ByteFilter for LastBytes {
    #[inline(always)]
    fn mask<S: Simd>(&self, simd: S, window: &[u8]) -> S::mask8s {
        let third_last = S::u8s::from_slice(simd, &window[..S::u8s::LEN]);
        let previous = S::u8s::from_slice(simd, &window[1..=S::u8s::LEN]);
        let bytes = S::u8s::from_slice(simd, &window[2..]);
        // Only the top bit of each byte matters below. A saturating subtraction leaves that bit set
        // if the byte is at least 0xE0 or 0xF0, and so starts a sequence of three or four bytes.
        let is_unfinished = previous.saturating_sub(0xE0 - 0x80)
            | third_last.saturating_sub(0xF0 - 0x80) & !(previous + previous);
        // Doubling moves bit 6 to the top, which tells a leading byte from a continuation byte.
        (bytes & ((bytes + bytes) | is_unfinished)).simd_lt(0x80)
    }
}
