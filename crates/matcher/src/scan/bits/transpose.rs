//! Eight vectors of bytes into eight vectors of their bits.

use fearless_simd::prelude::*;

use crate::scan::cost;
use crate::simd::InstructionSet;

/// The operations of [`transpose`], for the planner's estimates.
pub fn work(set: InstructionSet) -> usize {
    if set.lanes == 8 { cost::TRANSPOSE_WORK_AVX512 } else { cost::TRANSPOSE_WORK }
}

/// Bit t of the result's vector p is bit p of byte t, counting through all of `bytes`.
#[inline(always)]
pub fn transpose<S: Simd>(simd: S, bytes: [S::u8s; 8]) -> [S::u64s; 8] {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        use crate::simd::avx512::{from_native, to_native, transpose_words};
        let mut bytes = bytes;
        for vector in &mut bytes {
            let turned = transpose_words(avx512, to_native::<S>(avx512, *vector));
            *vector = from_native(simd, avx512, turned);
        }
        return deal(simd, bytes);
    }
    // An 8 x 8 bit transposition across the vectors, by swapping ever smaller squares.
    let mut words = deal(simd, bytes);
    swap_squares::<S, 4>(&mut words, 0x0F0F_0F0F_0F0F_0F0F);
    swap_squares::<S, 2>(&mut words, 0x3333_3333_3333_3333);
    swap_squares::<S, 1>(&mut words, 0x5555_5555_5555_5555);
    words
}

/// Three perfect unshuffles leave every eighth byte, from byte i on, in vector i.
#[inline(always)]
fn deal<S: Simd>(simd: S, mut bytes: [S::u8s; 8]) -> [S::u64s; 8] {
    for _ in 0..3 {
        let before = bytes;
        for pair in 0..4 {
            (bytes[pair], bytes[pair + 4]) = before[2 * pair].deinterleave(before[2 * pair + 1]);
        }
    }
    let mut words = [S::u64s::splat(simd, 0); 8];
    for (word, bytes) in words.iter_mut().zip(bytes) {
        *word = bytes.bitcast();
    }
    words
}

#[inline(always)]
fn swap_squares<S: Simd, const SIZE: usize>(vectors: &mut [S::u64s; 8], mask: u64) {
    for upper in 0..8 {
        if upper & SIZE == 0 {
            let differing = ((vectors[upper] >> SIZE as u32) ^ vectors[upper + SIZE]) & mask;
            vectors[upper + SIZE] ^= differing;
            vectors[upper] ^= differing << SIZE as u32;
        }
    }
}
