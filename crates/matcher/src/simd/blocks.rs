//! Operations that treat a vector as a row of 16-byte blocks. Shuffles are fast as long as each
//! byte stays within its block.

use fearless_simd::prelude::*;
use fearless_simd::u8x16;

/// The number of bytes in a block.
pub const BLOCK: usize = 16;

/// Builds the vector whose block `i` is `block(i)`.
#[inline(always)]
pub fn join<'a, S: Simd>(simd: S, block: impl Fn(usize) -> &'a [u8; BLOCK]) -> S::u8s {
    let first = u8x16::from_slice(simd, block(0));
    if S::u8s::LEN == BLOCK {
        return S::u8s::from_slice(simd, first.as_slice());
    }
    let low = first.combine(u8x16::from_slice(simd, block(1)));
    if S::u8s::LEN == 2 * BLOCK {
        return S::u8s::from_slice(simd, low.as_slice());
    }
    let high = u8x16::from_slice(simd, block(2)).combine(u8x16::from_slice(simd, block(3)));
    S::u8s::from_slice(simd, low.combine(high).as_slice())
}

/// Transposes 16 vectors block by block. Within each block, byte `j` of `row(i)` becomes byte `i`
/// of the result's vector `j`.
#[inline(always)]
pub fn transpose<S: Simd>(simd: S, row: impl Fn(usize) -> S::u8s) -> [S::u8s; BLOCK] {
    transpose_by(
        S::u8s::splat(simd, 0),
        row,
        #[inline(always)]
        |a, b| interleave(simd, a, b),
    )
}

/// Transposes like [`transpose`], but for any type of vector, given a function that interleaves two
/// of them. `zero` only initialises the arrays.
#[inline(always)]
pub fn transpose_by<V: Copy>(
    zero: V,
    row: impl Fn(usize) -> V,
    interleave: impl Fn(V, V) -> [V; 2] + Copy,
) -> [V; BLOCK] {
    // The even rows and the odd rows are shuffled separately for as long as possible, so that the
    // vectors in use fit in registers.
    let mut halves = [[zero; BLOCK / 2]; 2];
    for (parity, half) in halves.iter_mut().enumerate() {
        for (index, vector) in half.iter_mut().enumerate() {
            *vector = row(2 * index + parity);
        }
        *half = riffle(riffle(riffle(*half, interleave), interleave), interleave);
    }
    let mut both = [zero; BLOCK];
    both.copy_from_slice(halves.as_flattened());
    riffle(both, interleave)
}

/// Performs one perfect shuffle: interleaves each vector in the first half of the array with its
/// counterpart in the second half.
#[inline(always)]
fn riffle<V: Copy, const N: usize>(vectors: [V; N], interleave: impl Fn(V, V) -> [V; 2]) -> [V; N] {
    let mut riffled = vectors;
    for pair in 0..N / 2 {
        [riffled[2 * pair], riffled[2 * pair + 1]] =
            interleave(vectors[pair], vectors[pair + N / 2]);
    }
    riffled
}

/// Interleaves the bytes of two vectors. AVX2 and AVX-512 do so within each block. The portable
/// fallback interleaves whole vectors, which is equivalent because its vectors are a single block.
#[inline(always)]
fn interleave<S: Simd>(simd: S, a: S::u8s, b: S::u8s) -> [S::u8s; 2] {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        use super::avx512::{from_native, interleave_blocks, to_native};
        let [low, high] =
            interleave_blocks(avx512, to_native::<S>(avx512, a), to_native::<S>(avx512, b));
        return [from_native(simd, avx512, low), from_native(simd, avx512, high)];
    } else if let Some(avx2) = simd.level().as_avx2() {
        use super::avx2::{from_native, interleave_blocks, to_native};
        let [low, high] = interleave_blocks(avx2, to_native::<S>(avx2, a), to_native::<S>(avx2, b));
        return [from_native(simd, avx2, low), from_native(simd, avx2, high)];
    }
    let _ = simd;
    a.interleave(b).into()
}
