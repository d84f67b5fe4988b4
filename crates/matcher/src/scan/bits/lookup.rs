//! Tests every byte of a vector against eight sets at once.

use fearless_simd::prelude::*;

use super::pack::ByteSet;
use crate::scan::cost;
use crate::simd::InstructionSet;

/// A map from a byte to eight bits, one for each set that contains the byte. A look-up may set too
/// many bits, but never too few.
#[derive(Clone)]
pub struct LookupTable {
    /// The entries by the low seven bits of a byte, for AVX-512, which can index 128 entries.
    by_byte: [u8; 128],
    /// The entries by the low and by the high four bits of a byte, repeated to fill a vector.
    by_nibble: [[u8; 32]; 2],
}

impl LookupTable {
    pub const EMPTY: Self = Self { by_byte: [0; _], by_nibble: [[0; _]; _] };

    /// Adds the bytes of `set` to the set with the number `bit`, from 0 to 7.
    pub fn insert(&mut self, bit: usize, set: &ByteSet) {
        // Every short probe is padded with the full set. Without this shortcut, planning would
        // spend most of its time in the loop over single bytes.
        if *set == ByteSet::ALL {
            for entry in &mut self.by_byte {
                *entry |= 1 << bit;
            }
            for entry in self.by_nibble.as_flattened_mut() {
                *entry |= 1 << bit;
            }
            return;
        }
        for byte in set.bytes().map(usize::from) {
            self.by_byte[byte % 128] |= 1 << bit;
            for (table, nibble) in self.by_nibble.iter_mut().zip([byte % 16, byte / 16]) {
                table[nibble] |= 1 << bit;
                table[nibble + 16] |= 1 << bit;
            }
        }
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Lookup<S> {
        let halves = match S::u8s::LEN {
            64 => [&self.by_byte[..64], &self.by_byte[64..]],
            width => [&self.by_nibble[0][..width], &self.by_nibble[1][..width]],
        };
        Lookup([S::u8s::from_slice(simd, halves[0]), S::u8s::from_slice(simd, halves[1])])
    }

    /// Returns the work of one look-up, for the planner's estimates.
    pub fn work(set: InstructionSet) -> usize {
        match set.lanes {
            8 => cost::LOOKUP_WORK_AVX512,
            _ if set.has_shuffle => cost::LOOKUP_WORK_SHUFFLE,
            _ => cost::LOOKUP_WORK_SCALAR,
        }
    }
}

/// A [`LookupTable`] that has been loaded into vectors.
#[derive(Clone, Copy)]
pub struct Lookup<S: Simd>([S::u8s; 2]);

impl<S: Simd> Lookup<S> {
    /// Returns, for each of `bytes`, one bit for each set that may contain it.
    #[inline(always)]
    pub fn of(self, simd: S, bytes: S::u8s) -> S::u8s {
        let [low, high] = self.by_nibbles(simd, bytes);
        low & high
    }

    /// Works like [`Lookup::of`], but needs only the low four bits of each byte. This lets more
    /// bytes through, for a third of the work.
    #[inline(always)]
    pub fn of_low_nibbles(self, simd: S, bytes: S::u8s) -> S::u8s {
        self.by_nibbles(simd, bytes)[0]
    }

    #[inline(always)]
    pub fn inverted(self) -> InvertedLookup<S> {
        InvertedLookup(Self([!self.0[0], !self.0[1]]))
    }

    /// Returns the entries for the low and for the high four bits of each byte. With AVX-512, both
    /// results are the entry for the low seven bits.
    #[inline(always)]
    fn by_nibbles(self, simd: S, bytes: S::u8s) -> [S::u8s; 2] {
        let [low, high] = self.0;
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = simd.level().as_avx512() {
            use crate::simd::avx512::{from_native, permute_pair, to_native};
            let low = to_native::<S>(avx512, low);
            let high = to_native::<S>(avx512, high);
            let found = permute_pair(avx512, low, to_native::<S>(avx512, bytes), high);
            return [from_native(simd, avx512, found); 2];
        }
        let _ = simd;
        [low.swizzle_dyn_within_blocks(bytes & 0xF), high.swizzle_dyn_within_blocks(bytes >> 4)]
    }
}

/// A [`Lookup`] with the opposite result: a bit is set for each set that lacks the byte.
#[derive(Clone, Copy)]
pub struct InvertedLookup<S: Simd>(Lookup<S>);

impl<S: Simd> InvertedLookup<S> {
    #[inline(always)]
    pub fn of(self, simd: S, bytes: S::u8s) -> S::u8s {
        let [low, high] = self.0.by_nibbles(simd, bytes);
        low | high
    }
}
