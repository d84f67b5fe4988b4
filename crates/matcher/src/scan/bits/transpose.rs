//! Transposes eight vectors of bytes into eight bit planes.

use fearless_simd::prelude::*;

use crate::scan::cost;
use crate::simd::InstructionSet;

/// Returns the work of [`transpose`], for the planner's estimates.
pub fn work(set: InstructionSet) -> usize {
    if set.lanes == 8 { cost::TRANSPOSE_WORK_AVX512 } else { cost::TRANSPOSE_WORK }
}

/// Returns eight bit planes. Bit t of plane p is bit p of byte t, where t counts through all eight
/// vectors of `bytes`.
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
    // Swapping ever smaller squares transposes each 8 x 8 matrix of bits across the vectors.
    let mut words = deal(simd, bytes);
    swap_squares::<S, 4>(&mut words, 0x0F0F_0F0F_0F0F_0F0F);
    swap_squares::<S, 2>(&mut words, 0x3333_3333_3333_3333);
    swap_squares::<S, 1>(&mut words, 0x5555_5555_5555_5555);
    words
}

/// Returns vectors of which vector i has every eighth byte, starting with byte i. Three perfect
/// unshuffles achieve that.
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

/// Exchanges the off-diagonal squares of `SIZE` x `SIZE` bits, as one round of a transposition.
/// `mask` selects the low `SIZE` bits of every `2 * SIZE`.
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
