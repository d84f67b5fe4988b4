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
use crate::text::compacted::{Compacted, Keep, LOOK_BEHIND};

pub struct Projection {
    level: Level,
    dropped: Dropped,
    compacted: Compacted,
}

/// By low nibble, a bit for each high nibble with which it makes a dropped byte; and that bit.
struct Dropped([[u8; 64]; 2]);

impl Keep for Dropped {
    #[inline(always)]
    fn mask<S: Simd>(&self, simd: S, window: &[u8]) -> S::mask8s {
        let bytes = S::u8s::from_slice(simd, &window[LOOK_BEHIND..]);
        look_up(simd, &self.0[0], &self.0[1], bytes).simd_eq(0)
    }
}

impl Projection {
    /// The `dropped` bytes must be ASCII.
    pub fn new(level: Level, dropped: &[u8]) -> Self {
        let with_low = |low: usize| {
            let bytes = dropped.iter().filter(|&&byte| usize::from(byte % 16) == low % 16);
            bytes.fold(0, |bits, byte| bits | 1 << (byte >> 4))
        };
        let bit_of = |high: usize| 1u8.checked_shl(high as u32 % 16).unwrap_or(0);
        let dropped = Dropped([std::array::from_fn(with_low), std::array::from_fn(bit_of)]);
        Self { level, dropped, compacted: Compacted::default() }
    }

    pub fn project(&mut self, original: &[u8]) {
        dispatch!(self.level, simd => self.compacted.fill(simd, original, &self.dropped));
    }

    pub fn text(&self) -> &[u8] {
        self.compacted.text()
    }

    /// Where byte `at` is in the original. The end maps to the end.
    pub fn original_offset(&self, at: usize) -> usize {
        self.compacted.original_offset(at)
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
