//! Wrappers for the AVX2 instructions that speed up a kernel but have no portable form.

use std::arch::x86_64::*;

use fearless_simd::prelude::*;
use fearless_simd::{Avx2, kernel, u8x32};

/// Converts a portable vector to the native type. `vector` must have 32 bytes, which holds when
/// AVX2 is the best instruction set of the level `S`.
#[inline(always)]
pub fn to_native<S: Simd>(avx2: Avx2, vector: S::u8s) -> __m256i {
    u8x32::from_slice(avx2, vector.as_slice()).into()
}

/// Converts a native vector to the portable type, which must have 32 bytes.
#[inline(always)]
pub fn from_native<S: Simd>(simd: S, avx2: Avx2, vector: __m256i) -> S::u8s {
    let bytes: u8x32<_> = vector.simd_into(avx2);
    S::u8s::from_slice(simd, bytes.as_slice())
}

kernel!(
    /// Interleaves the bytes of `a` and `b` within each 16-byte block. The first result is made
    /// from the low half of each block, and the second from the high half.
    #[inline(always)]
    pub fn interleave_blocks(avx2: Avx2, a: __m256i, b: __m256i) -> [__m256i; 2] {
        [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)]
    }
);
