//! The AVX2 instructions that have no portable name and are worth having.

use std::arch::x86_64::*;

use fearless_simd::prelude::*;
use fearless_simd::{Avx2, kernel, u8x32};

/// `vector` must have 32 bytes, as it does where AVX2 is the best that its level has.
#[inline(always)]
pub fn to_native<S: Simd>(avx2: Avx2, vector: S::u8s) -> __m256i {
    u8x32::from_slice(avx2, vector.as_slice()).into()
}

#[inline(always)]
pub fn from_native<S: Simd>(simd: S, avx2: Avx2, vector: __m256i) -> S::u8s {
    let bytes: u8x32<_> = vector.simd_into(avx2);
    S::u8s::from_slice(simd, bytes.as_slice())
}

kernel!(
    /// Interleaves the low halves of each 16-byte block, and the high ones.
    #[inline(always)]
    pub fn interleave_blocks(avx2: Avx2, a: __m256i, b: __m256i) -> [__m256i; 2] {
        [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)]
    }
);
