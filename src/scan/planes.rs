//! Text turned on its side, so that one bit stands for one character.
//!
//! Each 64-bit lane of a vector takes 64 bytes of text. Those are transposed into eight bit planes:
//! bit t of plane p is bit p of byte t. Every combination of a few planes is then tabulated, after
//! which "where does the text equal this byte?" is the AND of three table entries.

use fearless_simd::prelude::*;

use crate::pattern::CharSet;

/// The bytes of text in a lane.
pub const LANE: usize = 64;

/// The most lanes in a vector.
pub const MAX_LANES: usize = 8;

// Where the groups of bits start in the table. Bit 5 is the case of most letters.
const LOW: u8 = 0; // bits 0, 1, 2
const MIDDLE: u8 = 8; // bits 3, 4, 6
const HIGH: u8 = 16; // bits 7, 5
const HIGH_ANY_CASE: u8 = 20; // bit 7
const ANY: u8 = 22;

pub struct Planes<S: Simd> {
    table: [S::u64s; 32],
}

impl<S: Simd> Planes<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { table: [S::u64s::splat(simd, !0); _] }
    }

    /// Fills lane `l` from the 64 bytes at `text[l * stride]`.
    #[inline(always)]
    pub fn load(&mut self, simd: S, text: &[u8], stride: usize) {
        let width = S::u8s::LEN;
        let mut bytes = [S::u8s::splat(simd, 0); 8];
        for (index, vector) in bytes.iter_mut().enumerate() {
            let (lane, offset) = (index * width / LANE, index * width % LANE);
            *vector = S::u8s::from_slice(simd, &text[lane * stride + offset..][..width]);
        }
        // Three perfect unshuffles leave every eighth byte, from byte i on, in vector i.
        for _ in 0..3 {
            let before = bytes;
            for pair in 0..4 {
                (bytes[pair], bytes[pair + 4]) =
                    before[2 * pair].deinterleave(before[2 * pair + 1]);
            }
        }
        // An 8 x 8 bit transposition across the vectors, by swapping ever smaller squares.
        let mut p = [S::u64s::splat(simd, 0); 8];
        for (plane, bytes) in p.iter_mut().zip(bytes) {
            *plane = bytes.bitcast();
        }
        swap_squares::<S, 4>(&mut p, 0x0F0F_0F0F_0F0F_0F0F);
        swap_squares::<S, 2>(&mut p, 0x3333_3333_3333_3333);
        swap_squares::<S, 1>(&mut p, 0x5555_5555_5555_5555);

        self.tabulate(LOW, [p[0], p[1], p[2]]);
        self.tabulate(MIDDLE, [p[3], p[4], p[6]]);
        self.tabulate(HIGH, [p[7], p[5]]);
        self.tabulate(HIGH_ANY_CASE, [p[7]]);
    }

    #[inline(always)]
    fn tabulate<const BITS: usize>(&mut self, first: u8, planes: [S::u64s; BITS]) {
        for value in 0..1 << BITS {
            let mut entry = if value & 1 == 1 { planes[0] } else { !planes[0] };
            for (bit, &plane) in planes.iter().enumerate().skip(1) {
                entry &= if value >> bit & 1 == 1 { plane } else { !plane };
            }
            self.table[usize::from(first) + value] = entry;
        }
    }

    /// The positions of the text that hold a byte of `class`.
    #[inline(always)]
    pub fn equal(&self, class: &ByteClass) -> S::u64s {
        let mut positions = self.term(class.terms[0]);
        if class.count > 1 {
            for &term in &class.terms[1..usize::from(class.count)] {
                positions |= self.term(term);
            }
        }
        positions
    }

    #[inline(always)]
    fn term(&self, [low, middle, high]: Term) -> S::u64s {
        let entry = |index: u8| usize::from(index) % self.table.len();
        self.table[entry(low)] & self.table[entry(middle)] & self.table[entry(high)]
    }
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

#[inline(always)]
pub fn is_zero<S: Simd>(vector: S::u64s) -> bool {
    vector.simd_eq(0).all_true()
}

/// The table entries whose AND selects some bytes.
type Term = [u8; 3];

/// A superset of the bytes that stand for a [`CharSet`] in packed text.
#[derive(Clone, Copy)]
pub struct ByteClass {
    terms: [Term; Self::MOST_TERMS],
    count: u8,
}

impl ByteClass {
    const MOST_TERMS: usize = 4;

    pub fn new(set: &CharSet) -> Self {
        let mut terms: Vec<Term> = super::pack::bytes_of(set).map(term_of).collect();
        // Each round gives up some precision to get fewer terms.
        let widenings: [fn(Term) -> Term; 3] =
            [|term| term, |[_, m, h]| [ANY, m, h], |[l, _, h]| [l, ANY, h]];
        for widen in widenings {
            terms.iter_mut().for_each(|term| *term = widen(*term));
            terms.sort_unstable_by_key(|&[low, middle, high]| (low, middle, high & 1, high));
            terms.dedup_by(|next, kept| {
                let is_other_case = next[..2] == kept[..2] && next[2] & 1 == kept[2] & 1;
                if is_other_case && next[2] != kept[2] {
                    kept[2] = HIGH_ANY_CASE + (kept[2] & 1);
                }
                is_other_case
            });
            if terms.len() <= Self::MOST_TERMS {
                break;
            }
        }
        let term = |index| terms.get(index).copied().unwrap_or([ANY; 3]);
        Self { terms: std::array::from_fn(term), count: terms.len() as u8 }
    }

    /// The share of a sample's bytes that the class accepts, given the share of each byte.
    pub fn share(&self, shares: &[f32; 256]) -> f32 {
        let values = |entry: u8, first: u8| {
            if entry == ANY { 0..8 } else { entry - first..entry - first + 1 }
        };
        let mut total = 0.0;
        for &[low, middle, high] in &self.terms[..usize::from(self.count)] {
            let cases =
                if high >= HIGH_ANY_CASE { 0..2 } else { (high >> 1 & 1)..(high >> 1 & 1) + 1 };
            for (m, case) in
                values(middle, MIDDLE).flat_map(|m| cases.clone().map(move |case| (m, case)))
            {
                let upper_bits = (m & 3) << 3 | case << 5 | (m >> 2) << 6 | (high & 1) << 7;
                total += values(low, LOW).map(|l| shares[usize::from(upper_bits | l)]).sum::<f32>();
            }
        }
        total
    }
}

fn term_of(byte: u8) -> Term {
    [LOW + (byte & 7), MIDDLE + (byte >> 3 & 3 | byte >> 4 & 4), HIGH + (byte >> 7 | byte >> 4 & 2)]
}
