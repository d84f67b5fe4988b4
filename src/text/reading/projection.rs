//! A text without certain bytes, which stands in for it where rewriting it all would be too slow.
//!
//! If a reading changes only those bytes, the text and its rewriting have the same projection. And
//! dropping them from a pattern and a span alike never adds an edit. So the projected pattern finds,
//! in the projected text, every place where the pattern can match the rewriting.
//!
//! ```text
//! stored       from 10.0.0.17 ended      pattern     from 0 ended
//! projected     rom            n         projected    rom    n
//! ```

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::suspects::look_up;
use crate::simd::prefetch;

pub struct Projection {
    level: Level,
    /// By low nibble, a bit for each high nibble with which it makes a dropped byte; and that bit.
    tables: [[u8; 64]; 2],
    text: Vec<u8>,
    len: usize,
    /// For each block of the original, its bytes that were kept and how many came before them.
    kept: Vec<(u64, usize)>,
}

const BLOCK: usize = 64;

impl Projection {
    /// The `dropped` bytes must be ASCII.
    pub fn new(level: Level, dropped: &[u8]) -> Self {
        let with_low = |low: usize| {
            let bytes = dropped.iter().filter(|&&byte| usize::from(byte % 16) == low % 16);
            bytes.fold(0, |bits, byte| bits | 1 << (byte >> 4))
        };
        let bit_of = |high: usize| 1u8.checked_shl(high as u32 % 16).unwrap_or(0);
        let tables = [std::array::from_fn(with_low), std::array::from_fn(bit_of)];
        Self { level, tables, text: Vec::new(), len: 0, kept: Vec::new() }
    }

    pub fn project(&mut self, original: &[u8]) {
        dispatch!(self.level, simd => self.project_with(simd, original));
    }

    pub fn text(&self) -> &[u8] {
        &self.text[..self.len]
    }

    #[inline(always)]
    fn project_with<S: Simd>(&mut self, simd: S, original: &[u8]) {
        let (width, [low, high]) = (S::u8s::LEN, self.tables);
        let (blocks, rest) = original.as_chunks::<BLOCK>();
        // Zeroes fill the last block. They are kept, and cut off below.
        let mut last = [0; BLOCK];
        last[..rest.len()].copy_from_slice(rest);
        self.kept.resize(blocks.len() + 1, (0, 0));
        self.text.resize(self.text.len().max(original.len() + 2 * BLOCK), 0);
        let (text, mut len) = (&mut self.text[..], 0);
        for (index, kept) in self.kept.iter_mut().enumerate() {
            let block = blocks.get(index).unwrap_or(&last);
            prefetch(simd, original, index * BLOCK, BLOCK);
            let (mut bits, before) = (0, len);
            for offset in (0..BLOCK).step_by(width) {
                let bytes = S::u8s::from_slice(simd, &block[offset..offset + width]);
                let keep = look_up(simd, &low, &high, bytes).simd_eq(0);
                bytes.compress(keep).store_slice(&mut text[len..len + width]);
                len += keep.to_bitmask().count_ones() as usize;
                bits |= keep.to_bitmask() << offset;
            }
            *kept = (bits, before);
        }
        self.len = len - (BLOCK - rest.len());
    }

    /// Where byte `at` is in the original. The end maps to the end.
    pub fn original_offset(&self, at: usize) -> usize {
        let index = self.kept.partition_point(|&(_, before)| before <= at) - 1;
        let (kept, before) = self.kept[index];
        let later = (before..at).fold(kept, |kept, _| kept & (kept - 1));
        index * BLOCK + later.trailing_zeros() as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;
    use crate::simd::InstructionSet;

    #[test]
    fn keeps_the_other_bytes_and_knows_their_places() {
        random::cases(300, |rng| {
            let alphabet = random::alphabet(rng);
            let text = random::text(rng, &alphabet, 0..=300).into_bytes();
            let kept = text.iter().copied().enumerate().filter(|(_, byte)| !b"a _-".contains(byte));
            let (mut places, bytes): (Vec<_>, Vec<_>) = kept.unzip();
            places.push(text.len());
            for set in InstructionSet::available() {
                let mut projection = Projection::new(set.level, b"a _-");
                projection.project(&text);
                assert_eq!(projection.text(), bytes, "{}", set.name);
                let found = (0..=bytes.len()).map(|at| projection.original_offset(at));
                assert_eq!(found.collect::<Vec<_>>(), places, "{}", set.name);
            }
        });
    }
}
