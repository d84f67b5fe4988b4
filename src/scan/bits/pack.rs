//! One byte for each character, so that the kernels count edits in characters in any script.
//!
//! A character is represented by its last byte. Characters that share it look alike, which only
//! adds candidates. An undecodable byte may be dropped: it equals nothing in a factor, so its loss
//! never raises the number of edits.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use crate::pattern::CharSet;
use crate::text::compacted::{Compacted, Keep};

/// The bytes that stand for some characters in packed text.
#[derive(Clone, Copy)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    pub const ALL: Self = Self([!0; 4]);

    pub fn of(set: &CharSet) -> Self {
        let mut words = [0, 0, if set.ranges().len() > 256 { !0 } else { 0 }, 0];
        // The last bytes repeat every 64 characters, so the start of a long range has them all.
        let ranges = set.ranges().iter().take(256);
        for ch in ranges.flat_map(|&(first, last)| (first..=last).take(128 + 64)) {
            let byte = if ch.is_ascii() { ch as u8 } else { 0x80 | (ch as u8 & 0x3F) };
            words[usize::from(byte / 64)] |= 1 << (byte % 64);
        }
        Self(words)
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub fn bytes(&self) -> impl Iterator<Item = u8> {
        (0..4).zip(self.0).flat_map(|(index, word)| {
            let without_lowest = |&bits: &u64| Some(bits & bits.wrapping_sub(1));
            let rests =
                std::iter::successors(Some(word), without_lowest).take_while(|&bits| bits != 0);
            rests.map(move |bits| index * 64 + bits.trailing_zeros() as u8)
        })
    }
}

#[derive(Default)]
pub struct Packer(Compacted);

impl Packer {
    pub fn pack(&mut self, level: Level, text: &[u8]) -> &[u8] {
        dispatch!(level, simd => self.0.fill(simd, text, &LastBytes));
        self.0.text()
    }

    /// Where packed byte `at` is in the text.
    pub fn original_offset(&self, at: usize) -> usize {
        self.0.original_offset(at)
    }
}

struct LastBytes;

impl Keep for LastBytes {
    #[inline(always)]
    fn mask<S: Simd>(&self, simd: S, window: &[u8]) -> S::mask8s {
        let third_last = S::u8s::from_slice(simd, &window[..S::u8s::LEN]);
        let previous = S::u8s::from_slice(simd, &window[1..=S::u8s::LEN]);
        let bytes = S::u8s::from_slice(simd, &window[2..]);
        // Only top bits count. A subtraction leaves one set if the byte is at least its threshold.
        let is_unfinished = previous.saturating_sub(0xE0 - 0x80)
            | third_last.saturating_sub(0xF0 - 0x80) & !(previous + previous);
        (bytes & ((bytes + bytes) | is_unfinished)).simd_lt(0x80)
    }
}
