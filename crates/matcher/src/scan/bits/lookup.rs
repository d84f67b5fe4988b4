//! Testing every byte of a vector against eight sets at once.

use fearless_simd::prelude::*;

use super::pack::ByteSet;
use crate::scan::cost;
use crate::simd::InstructionSet;

/// Maps a byte to one bit for each set that holds it. It may set more bits, never fewer.
#[derive(Clone)]
pub struct Table {
    /// By the low seven bits, for vectors that can look up that many.
    by_byte: [u8; 128],
    /// By the low and by the high four bits, repeated to fill a vector.
    by_nibble: [[u8; 32]; 2],
}

impl Table {
    pub const EMPTY: Self = Self { by_byte: [0; _], by_nibble: [[0; _]; _] };

    pub fn insert(&mut self, bit: usize, set: &ByteSet) {
        // Every short probe is padded with this, so planning would spend most of its time here.
        if *set == ByteSet::ALL {
            let entries = self.by_byte.iter_mut().chain(self.by_nibble.as_flattened_mut());
            return entries.for_each(|entry| *entry |= 1 << bit);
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

    /// The operations of one look-up, for the planner's estimates.
    pub fn work(set: InstructionSet) -> usize {
        match set.lanes {
            8 => cost::LOOKUP_WORK_AVX512,
            _ if set.has_shuffle => cost::LOOKUP_WORK_SHUFFLE,
            _ => cost::LOOKUP_WORK_SCALAR,
        }
    }
}

/// A [`Table`] in registers.
#[derive(Clone, Copy)]
pub struct Lookup<S: Simd>([S::u8s; 2]);

impl<S: Simd> Lookup<S> {
    #[inline(always)]
    pub fn of(self, simd: S, bytes: S::u8s) -> S::u8s {
        let [low, high] = self.by_halves(simd, bytes);
        low & high
    }

    /// Lets more through than [`Lookup::of`], for a third of the work.
    #[inline(always)]
    pub fn coarsely_of(self, simd: S, bytes: S::u8s) -> S::u8s {
        self.by_halves(simd, bytes)[0]
    }

    #[inline(always)]
    pub fn inverted(self) -> Inverted<S> {
        Inverted(Self([!self.0[0], !self.0[1]]))
    }

    /// What the low and the high half of each byte say.
    #[inline(always)]
    fn by_halves(self, simd: S, bytes: S::u8s) -> [S::u8s; 2] {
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

/// Maps a byte to one bit for each set that lacks it.
#[derive(Clone, Copy)]
pub struct Inverted<S: Simd>(Lookup<S>);

impl<S: Simd> Inverted<S> {
    #[inline(always)]
    pub fn of(self, simd: S, bytes: S::u8s) -> S::u8s {
        let [low, high] = self.0.by_halves(simd, bytes);
        low | high
    }
}
