//! Wrappers for the AVX-512 instructions that speed up a kernel but have no portable form.

use std::arch::x86_64::*;

use fearless_simd::prelude::*;
use fearless_simd::{Avx512, kernel, u8x64};

/// Converts a portable vector to the native type. `vector` must have 64 bytes, which holds whenever
/// the level `S` provides an `Avx512` token.
#[inline(always)]
pub fn to_native<S: Simd>(avx512: Avx512, vector: S::u8s) -> __m512i {
    u8x64::from_slice(avx512, vector.as_slice()).into()
}

/// Converts a native vector to the portable type, which must have 64 bytes.
#[inline(always)]
pub fn from_native<S: Simd>(simd: S, avx512: Avx512, vector: __m512i) -> S::u8s {
    let bytes: u8x64<_> = vector.simd_into(avx512);
    S::u8s::from_slice(simd, bytes.as_slice())
}

// The bodies of the wrappers are macros, so that the tests can run them on a software model of the
// instructions, even on a machine without AVX-512.

macro_rules! permute_pair {
    ($low:expr, $indices:expr, $high:expr) => {
        _mm512_permutex2var_epi8($low, $indices, $high)
    };
}

macro_rules! transpose_words {
    ($words:expr) => {{
        let reversal = _mm_set_epi64x(0x0809_0A0B_0C0D_0E0F, 0x0001_0203_0405_0607);
        let reversed = _mm512_shuffle_epi8($words, _mm512_broadcast_i32x4(reversal));
        let identity = _mm512_set1_epi64(0x8040_2010_0804_0201_u64.cast_signed());
        _mm512_gf2p8affine_epi64_epi8::<0>(identity, reversed)
    }};
}

macro_rules! interleave_blocks {
    ($a:expr, $b:expr) => {
        [_mm512_unpacklo_epi8($a, $b), _mm512_unpackhi_epi8($a, $b)]
    };
}

kernel!(
    /// Looks up each byte of `indices`, by its low seven bits, in the 128-byte table that `low` and
    /// `high` form.
    #[inline(always)]
    pub fn permute_pair(avx512: Avx512, low: __m512i, indices: __m512i, high: __m512i) -> __m512i {
        permute_pair!(low, indices, high)
    }
);

kernel!(
    /// Transposes each 64-bit word as a matrix of 8 by 8 bits, by multiplying the identity matrix
    /// with the word. The instruction reads a matrix starting from its last row, so the bytes of
    /// each word are reversed first.
    #[inline(always)]
    pub fn transpose_words(avx512: Avx512, words: __m512i) -> __m512i {
        transpose_words!(words)
    }
);

kernel!(
    /// Interleaves the bytes of `a` and `b` within each 16-byte block. The first result is made
    /// from the low half of each block, and the second from the high half.
    #[inline(always)]
    pub fn interleave_blocks(avx512: Avx512, a: __m512i, b: __m512i) -> [__m512i; 2] {
        interleave_blocks!(a, b)
    }
);

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use crate::random;
    use crate::simd::blocks::{BLOCK, transpose_by};

    // These functions model the instructions byte by byte, as Intel's manual defines them. The
    // macros under test pick them up in place of the real intrinsics.

    type Vector = [u8; 64];

    fn _mm_set_epi64x(high: i64, low: i64) -> [u8; 16] {
        from_fn(|at| [low, high][at / 8].to_le_bytes()[at % 8])
    }

    fn _mm512_set1_epi64(word: i64) -> Vector {
        from_fn(|at| word.to_le_bytes()[at % 8])
    }

    fn _mm512_broadcast_i32x4(block: [u8; 16]) -> Vector {
        from_fn(|at| block[at % 16])
    }

    fn _mm512_shuffle_epi8(table: Vector, indices: Vector) -> Vector {
        let look_up = |at: usize| table[at / 16 * 16 + usize::from(indices[at] % 16)];
        from_fn(|at| if indices[at] < 0x80 { look_up(at) } else { 0 })
    }

    fn _mm512_permutex2var_epi8(a: Vector, indices: Vector, b: Vector) -> Vector {
        indices.map(|index| if index & 0x40 == 0 { a } else { b }[usize::from(index & 0x3F)])
    }

    fn _mm512_gf2p8affine_epi64_epi8<const B: u8>(x: Vector, matrices: Vector) -> Vector {
        let parity =
            |at: usize, bit: usize| (matrices[at / 8 * 8 + 7 - bit] & x[at]).count_ones() % 2;
        from_fn(|at| (0..8).fold(B, |byte, bit| byte ^ (parity(at, bit) as u8) << bit))
    }

    fn _mm512_unpacklo_epi8(a: Vector, b: Vector) -> Vector {
        from_fn(|at| [a, b][at % 2][at / 16 * 16 + at % 16 / 2])
    }

    fn _mm512_unpackhi_epi8(a: Vector, b: Vector) -> Vector {
        from_fn(|at| [a, b][at % 2][at / 16 * 16 + 8 + at % 16 / 2])
    }

    #[test]
    fn each_sequence_does_what_the_kernels_count_on() {
        random::cases(50, |rng| {
            let rows: [Vector; BLOCK] = from_fn(|_| from_fn(|_| rng.u8(..)));
            let [low, high, bytes, ..] = rows;
            let table = [low, high].concat();
            assert_eq!(
                permute_pair!(low, bytes, high),
                bytes.map(|byte| table[usize::from(byte % 128)])
            );

            let bit_of = |vector: Vector, word: usize, byte: usize, bit: usize| {
                vector[8 * word + byte] >> bit & 1
            };
            let turned = transpose_words!(bytes);
            for (word, byte, bit) in (0..512).map(|at| (at / 64, at / 8 % 8, at % 8)) {
                assert_eq!(bit_of(turned, word, byte, bit), bit_of(bytes, word, bit, byte));
            }

            let columns = transpose_by([0; 64], |row| rows[row], |a, b| interleave_blocks!(a, b));
            for (column, at) in (0..BLOCK * 64).map(|at| (at / 64, at % 64)) {
                assert_eq!(columns[column][at], rows[at % BLOCK][at / BLOCK * BLOCK + column]);
            }
        });
    }
}
