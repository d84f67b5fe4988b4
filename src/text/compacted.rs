//! A text without some of its bytes, and the way back to where the others were.

use fearless_simd::prelude::*;

use crate::simd::prefetch;

/// The bytes before each vector that can be looked at to decide on it.
pub const LOOK_BEHIND: usize = 2;

const BLOCK: usize = 64;

/// Decides which bytes stay.
pub trait Keep {
    /// For the last vector of `window`, which has [`LOOK_BEHIND`] bytes before that. Beyond the ends of the
    /// text there are zeros.
    fn mask<S: Simd>(&self, simd: S, window: &[u8]) -> S::mask8s;
}

#[derive(Default)]
pub struct Compacted {
    text: Vec<u8>,
    len: usize,
    /// For each block of the original, its bytes that were kept and how many came before them.
    kept: Vec<(u64, usize)>,
}

impl Compacted {
    /// `keep` must keep zeros.
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, simd: S, original: &[u8], keep: &impl Keep) {
        let (width, whole) = (S::u8s::LEN, original.len() / BLOCK);
        let padded = |start: usize| -> [u8; LOOK_BEHIND + BLOCK] {
            let byte = |at: usize| original.get((start + at).wrapping_sub(LOOK_BEHIND));
            std::array::from_fn(|at| byte(at).copied().unwrap_or(0))
        };
        let edges = [padded(0), padded(whole * BLOCK)];
        self.kept.resize(whole + 1, (0, 0));
        self.text.resize(self.text.len().max(original.len() + 3 * BLOCK), 0);
        let (text, mut len) = (&mut self.text[..], 0);
        for (index, kept) in self.kept.iter_mut().enumerate() {
            let rest =
                original.get((index * BLOCK).wrapping_sub(LOOK_BEHIND)..).unwrap_or_default();
            let block = rest.first_chunk().unwrap_or(&edges[index.min(1)]);
            prefetch(simd, original, index * BLOCK, BLOCK);
            *kept = (0, len);
            let room = &mut text[len..len + 2 * BLOCK];
            for offset in (0..BLOCK).step_by(width) {
                let window = &block[offset..offset + LOOK_BEHIND + width];
                let (mask, used) = (keep.mask(simd, window), kept.0.count_ones() as usize);
                let bytes = S::u8s::from_slice(simd, &window[LOOK_BEHIND..]);
                bytes.compress(mask).store_slice(&mut room[used..used + width]);
                kept.0 |= mask.to_bitmask() << offset;
            }
            len += kept.0.count_ones() as usize;
        }
        self.len = len - (BLOCK - original.len() % BLOCK);
    }

    pub fn text(&self) -> &[u8] {
        &self.text[..self.len]
    }

    /// Where byte `at` is in the original. The end maps to the end.
    pub fn original_offset(&self, at: usize) -> usize {
        let index = self.kept.partition_point(|&(_, before)| before <= at) - 1;
        let (kept, before) = self.kept[index];
        let later = (before..at).fold(kept, |kept, _| kept & (kept - 1));
        index * BLOCK + later.trailing_zeros() as usize
    }
}
