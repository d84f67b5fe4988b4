//! The AVX-512 instructions that have no portable name and are worth having.

use std::arch::x86_64::*;

use fearless_simd::prelude::*;
use fearless_simd::{Avx512, kernel, u8x64};

/// `vector` must have 64 bytes, as it does wherever the token can be had from its level.
#[inline(always)]
pub fn to_native<S: Simd>(avx512: Avx512, vector: S::u8s) -> __m512i {
    u8x64::from_slice(avx512, vector.as_slice()).into()
}

#[inline(always)]
pub fn from_native<S: Simd>(simd: S, avx512: Avx512, vector: __m512i) -> S::u8s {
    let bytes: u8x64<_> = vector.simd_into(avx512);
    S::u8s::from_slice(simd, bytes.as_slice())
}

kernel!(
    /// Looks the low seven bits of each of `indices` up in a table of two vectors.
    #[inline(always)]
    pub fn permute_pair(avx512: Avx512, low: __m512i, indices: __m512i, high: __m512i) -> __m512i {
        _mm512_permutex2var_epi8(low, indices, high)
    }
);

kernel!(
    /// Transposes each word as a matrix of bits, by multiplying the identity matrix with it. The
    /// instruction reads a matrix from its last row, so the bytes are reversed first.
    #[inline(always)]
    pub fn transpose_words(avx512: Avx512, words: __m512i) -> __m512i {
        let reversal = _mm_set_epi64x(0x0809_0A0B_0C0D_0E0F, 0x0001_0203_0405_0607);
        let reversed = _mm512_shuffle_epi8(words, _mm512_broadcast_i32x4(reversal));
        let identity = _mm512_set1_epi64(0x8040_2010_0804_0201_u64.cast_signed());
        _mm512_gf2p8affine_epi64_epi8::<0>(identity, reversed)
    }
);

kernel!(
    /// Interleaves the low halves of each 16-byte block, and the high ones.
    #[inline(always)]
    pub fn interleave_blocks(avx512: Avx512, a: __m512i, b: __m512i) -> [__m512i; 2] {
        [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)]
    }
);
