//! One byte for each character, so that the kernels count edits in characters in any script.
//!
//! A character is represented by its last byte. Characters that share it look alike, which only
//! adds candidates. An undecodable byte may be dropped: it equals nothing in a factor, so its loss
//! never raises the number of edits.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use crate::pattern::CharSet;
use crate::simd::prefetch;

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
pub struct Packer {
    packed: Vec<u8>,
    /// For each vector of the text, its bytes that were kept and how many came before them.
    kept: Vec<(u64, usize)>,
    width: usize,
}

impl Packer {
    pub fn pack(&mut self, level: Level, text: &[u8]) -> &[u8] {
        let len = dispatch!(level, simd => self.pack_with(simd, text));
        &self.packed[..len]
    }

    #[inline(always)]
    fn pack_with<S: Simd>(&mut self, simd: S, text: &[u8]) -> usize {
        const LOOK_BEHIND: usize = 2;
        let width = S::u8s::LEN;
        self.width = width;
        self.kept.resize(text.len().div_ceil(width), (0, 0));
        self.packed.resize(self.packed.len().max(text.len() + width), 0);
        let (packed, mut len) = (&mut self.packed[..], 0);
        for (index, kept) in self.kept.iter_mut().enumerate() {
            let (at, mut edge) = (index * width, [0; LOOK_BEHIND + 64]);
            let window = match text.get(at.wrapping_sub(LOOK_BEHIND)..at + width) {
                Some(window) => window,
                None => {
                    // Lead bytes past the end are dropped like any others.
                    edge[LOOK_BEHIND..].fill(0xC0);
                    let present = &text[at.saturating_sub(LOOK_BEHIND)..text.len().min(at + width)];
                    edge[LOOK_BEHIND - at.min(LOOK_BEHIND)..][..present.len()]
                        .copy_from_slice(present);
                    &edge[..LOOK_BEHIND + width]
                }
            };
            prefetch(simd, text, at, width);
            let third_last = S::u8s::from_slice(simd, &window[..width]);
            let previous = S::u8s::from_slice(simd, &window[1..=width]);
            let bytes = S::u8s::from_slice(simd, &window[2..]);
            let is_unfinished = previous.simd_ge(0xE0)
                | (third_last.simd_ge(0xF0) & (previous & 0xC0).simd_eq(0x80));
            let keep = bytes.simd_lt(0x80) | (bytes.simd_lt(0xC0) & !is_unfinished);
            bytes.compress(keep).store_slice(&mut packed[len..len + width]);
            *kept = (keep.to_bitmask(), len);
            len += kept.0.count_ones() as usize;
        }
        len
    }

    /// Where packed byte `at` is in the text.
    pub fn original_offset(&self, at: usize) -> usize {
        let index = self.kept.partition_point(|&(_, before)| before <= at) - 1;
        let (mut kept, before) = self.kept[index];
        for _ in before..at {
            kept &= kept - 1;
        }
        index * self.width + kept.trailing_zeros() as usize
    }
}
