//! A copy of a text without some of its bytes, with a map from its offsets back to the original.

use fearless_simd::prelude::*;
use fearless_simd::{u8x16, u64x2};

use crate::simd::prefetch;

/// The number of bytes before each vector that a [`ByteFilter`] may look at.
pub const LOOK_BEHIND: usize = 2;

/// The number of bytes that are compacted at a time, one for each bit of a `u64`.
const BLOCK: usize = 64;

/// A rule that decides which bytes of a text are kept.
pub trait ByteFilter {
    /// Returns a mask of the bytes to keep in one vector of the text.
    ///
    /// `window` holds [`LOOK_BEHIND`] bytes of context, followed by the vector. Bytes beyond either
    /// end of the text appear as zeros.
    fn mask<S: Simd>(&self, simd: S, window: &[u8]) -> S::mask8s;
}

/// A reusable buffer that holds the kept bytes of a text.
#[derive(Default)]
pub struct Compacted {
    /// The kept bytes, followed by spare room so that whole vectors can be stored.
    text: Vec<u8>,
    /// The number of kept bytes at the front of `text`.
    len: usize,
    /// For each block of the original, a mask of its kept bytes and the number of bytes that were
    /// kept before the block.
    kept: Vec<(u64, usize)>,
}

impl Compacted {
    /// Replaces the contents with the bytes of `original` that `keep` selects.
    ///
    /// `keep` must select zero bytes, because the last block is padded with zeros that are assumed
    /// to be kept and are then cut off.
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, simd: S, original: &[u8], keep: &impl ByteFilter) {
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

    /// Returns the bytes that were kept.
    pub fn text(&self) -> &[u8] {
        &self.text[..self.len]
    }

    /// Maps an offset in the compacted text to the offset of the same byte in the original. The end
    /// of the compacted text maps to the end of the original.
    pub fn original_offset(&self, at: usize) -> usize {
        let index = self.kept.partition_point(|&(_, before)| before <= at) - 1;
        let (kept, before) = self.kept[index];
        let later = (before..at).fold(kept, |kept, _| kept & (kept - 1));
        index * BLOCK + later.trailing_zeros() as usize
    }
}

/// Returns a block with its look-behind, filled with zeros where it reaches beyond an end of
/// `text`. For the first block, `start` is a negative offset that has wrapped around.
#[cold]
#[inline(never)]
fn padded(text: &[u8], start: usize) -> [u8; LOOK_BEHIND + BLOCK] {
    std::array::from_fn(|at| text.get(start.wrapping_add(at)).copied().unwrap_or(0))
}

/// For each mask over eight bytes, the shuffle that moves the selected bytes to the front.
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

/// Writes the bytes of `block` whose bits are set in `chosen` to the front of `out`. The rest of
/// `out` may be overwritten with garbage.
#[inline(always)]
fn compress<S: Simd>(simd: S, block: &[u8], mut chosen: u64, out: &mut [u8]) {
    if S::u8s::LEN == BLOCK {
        let chosen = S::mask8s::from_bitmask(simd, chosen);
        S::u8s::from_slice(simd, block).compress(chosen).store_slice(&mut out[..BLOCK]);
        return;
    }
    // Instruction sets with narrower vectors have no compress instruction, so they shuffle eight
    // bytes at a time.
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

/// Puts eight bytes into the low half of a 16-byte vector.
#[inline(always)]
fn widen<S: Simd>(simd: S, bytes: [u8; 8]) -> u8x16<S> {
    u64x2::from_slice(simd, &[u64::from_ne_bytes(bytes), 0]).bitcast()
}
