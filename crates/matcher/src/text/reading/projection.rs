//! A projection is a text without certain bytes. It is searched in place of the rewritten text when
//! rewriting every line would be too slow.
//!
//! If a reading adds and removes only those bytes, then the stored text and the rewritten text have
//! the same projection. Dropping the bytes from both a pattern and a span never adds an edit. So a
//! search for the projected pattern in the projected text finds every place where the pattern can
//! match the rewritten text.
//!
//! ```text
//! stored       from 10.0.0.17 ended      pattern     from 0 ended
//! projected     rom            n         projected    rom    n
//! ```

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::suspects::look_up;
use crate::text::compacted::{ByteFilter, Compacted, LOOK_BEHIND};

/// A reusable buffer that holds a text without a fixed set of bytes.
pub struct Projection {
    level: Level,
    dropped: DroppedBytes,
    compacted: Compacted,
}

/// A set of ASCII bytes, as two tables for [`look_up`].
///
/// The first table is indexed by the low nibble, and has a bit for each high nibble that completes
/// a byte of the set. The second table maps a high nibble to its bit.
struct DroppedBytes([[u8; 64]; 2]);

impl ByteFilter for DroppedBytes {
    #[inline(always)]
    fn mask<S: Simd>(&self, simd: S, window: &[u8]) -> S::mask8s {
        let bytes = S::u8s::from_slice(simd, &window[LOOK_BEHIND..]);
        look_up(simd, &self.0[0], &self.0[1], bytes).simd_eq(0)
    }
}

impl Projection {
    /// Creates a projection that removes the bytes in `dropped`, which must be ASCII and not zero.
    pub fn new(level: Level, dropped: &[u8]) -> Self {
        let with_low = |low: usize| {
            let bytes = dropped.iter().filter(|&&byte| usize::from(byte % 16) == low % 16);
            bytes.fold(0, |bits, byte| bits | 1 << (byte >> 4))
        };
        let bit_of = |high: usize| 1u8.checked_shl(high as u32 % 16).unwrap_or(0);
        let dropped = DroppedBytes([std::array::from_fn(with_low), std::array::from_fn(bit_of)]);
        Self { level, dropped, compacted: Compacted::default() }
    }

    /// Replaces the contents with the projection of `original`.
    pub fn project(&mut self, original: &[u8]) {
        dispatch!(self.level, simd => self.compacted.fill(simd, original, &self.dropped));
    }

    /// Returns the projected text.
    pub fn text(&self) -> &[u8] {
        self.compacted.text()
    }

    /// Maps an offset in the projected text to the offset of the same byte in the original. The end
    /// of the projected text maps to the end of the original.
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
