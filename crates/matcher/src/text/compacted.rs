//! A text without some of its bytes, and the way back to where the others were.

use fearless_simd::prelude::*;
use fearless_simd::{u8x16, u64x2};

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
        let whole = original.len() / BLOCK;
        self.kept.resize(whole + 1, (0, 0));
        self.text.resize(self.text.len().max(original.len() + 3 * BLOCK), 0);
        let text = &mut self.text[..];
        let mut len = 0;
        let mut edge;
        for (index, kept) in self.kept.iter_mut().enumerate() {
            let start = (index * BLOCK).wrapping_sub(LOOK_BEHIND);
            let block = match original.get(start..).and_then(<[u8]>::first_chunk) {
                Some(block) => block,
                None => {
                    edge = padded(original, start);
                    &edge
                }
            };
            prefetch(simd, original, index * BLOCK, BLOCK);
            let width = S::u8s::LEN;
            let mut chosen = 0;
            for offset in (0..BLOCK).step_by(width) {
                let window = &block[offset..offset + LOOK_BEHIND + width];
                chosen |= keep.mask(simd, window).to_bitmask() << offset;
            }
            compress(simd, &block[LOOK_BEHIND..], chosen, &mut text[len..len + 2 * BLOCK]);
            *kept = (chosen, len);
            len += chosen.count_ones() as usize;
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

/// A block that reaches beyond an end of `text`. `start` has wrapped around if it is before the text.
#[cold]
#[inline(never)]
fn padded(text: &[u8], start: usize) -> [u8; LOOK_BEHIND + BLOCK] {
    std::array::from_fn(|at| text.get(start.wrapping_add(at)).copied().unwrap_or(0))
}

/// For each choice among eight bytes, the shuffle that moves the chosen to the front.
static SHUFFLES: [[u8; 8]; 256] = {
    let mut shuffles = [[0; _]; _];
    let mut at = 0;
    while at < 256 * 8 {
        let choice = at / 8;
        let byte = at % 8;
        shuffles[choice][(choice % (1 << byte)).count_ones() as usize] = byte as u8;
        at += 1;
    }
    shuffles
};

/// Writes the bytes of `block` that `chosen` has bits for to the front of `out`, and spoils the rest.
#[inline(always)]
fn compress<S: Simd>(simd: S, block: &[u8], mut chosen: u64, out: &mut [u8]) {
    if S::u8s::LEN == BLOCK {
        let chosen = S::mask8s::from_bitmask(simd, chosen);
        return S::u8s::from_slice(simd, block).compress(chosen).store_slice(&mut out[..BLOCK]);
    }
    // Narrower vectors have no such instruction.
    let mut used = 0;
    for &bytes in block.as_chunks().0 {
        let choice = chosen as u8;
        let shuffle = widen(simd, SHUFFLES[usize::from(choice)]);
        let moved = widen(simd, bytes).swizzle_dyn_within_blocks(shuffle);
        out[used..used + 8].copy_from_slice(&moved.as_slice()[..8]);
        used += choice.count_ones() as usize;
        chosen >>= 8;
    }
}

#[inline(always)]
fn widen<S: Simd>(simd: S, bytes: [u8; 8]) -> u8x16<S> {
    u64x2::from_slice(simd, &[u64::from_ne_bytes(bytes), 0]).bitcast()
}
