//! One byte for each character, so that the kernels count edits in characters in any script.
//!
//! A character is represented by its last byte. Characters that share it look alike, which only
//! adds candidates. An undecodable byte may be dropped: it equals nothing in a factor, so its loss
//! never raises the number of edits.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use crate::pattern::CharSet;

/// The bytes that the characters of `set` are packed into, some more than once.
pub fn bytes_of(set: &CharSet) -> impl Iterator<Item = u8> {
    // The last bytes repeat every 64 characters, so the start of a long range has them all.
    let chars =
        set.ranges().iter().take(256).flat_map(|&(first, last)| (first..=last).take(128 + 64));
    let bytes = chars.map(|ch| if ch.is_ascii() { ch as u8 } else { 0x80 | (ch as u8 & 0x3F) });
    bytes.chain((0x80..0xC0).filter(|_| set.ranges().len() > 256))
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
