//! Text as bit planes, in which one bit stands for one character.
//!
//! Each 64-bit lane of a vector takes 64 bytes of text. Those bytes are transposed into eight bit
//! planes: bit t of plane p is bit p of byte t. The planes form three groups, and every combination
//! within a group is tabulated. The positions at which the text equals a given byte are then the
//! AND of three table entries.

use fearless_simd::prelude::*;

use super::lanes;
use super::pack::ByteSet;
use super::transpose::transpose;

// These are the indexes at which each group's entries start in the table. Bit 5 gives the case of
// most letters, so `HIGH_ANY_CASE` leaves it out. The entry at `ANY` is all ones.
const LOW: u8 = 0; // bits 0, 1, 2
const MIDDLE: u8 = 8; // bits 3, 4, 6
const HIGH: u8 = 16; // bits 7, 5
const HIGH_ANY_CASE: u8 = 20; // bit 7
const ANY: u8 = 22;

/// The tabulated bit planes of 64 bytes of text in each lane.
pub struct Planes<S: Simd> {
    table: [S::u64s; 32],
}

impl<S: Simd> Planes<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { table: [S::u64s::splat(simd, !0); _] }
    }

    /// Fills lane `l` from the 64 bytes at `text[l * stride]`. Returns a bit for each byte that is
    /// not ASCII.
    #[inline(always)]
    pub fn load(&mut self, simd: S, text: &[u8], stride: usize) -> S::u64s {
        let p = transpose(simd, lanes::load(simd, text, stride));
        self.tabulate(LOW, [p[0], p[1], p[2]]);
        self.tabulate(MIDDLE, [p[3], p[4], p[6]]);
        self.tabulate(HIGH, [p[7], p[5]]);
        self.tabulate(HIGH_ANY_CASE, [p[7]]);
        p[7]
    }

    /// Fills one table entry for each value of a group of bits, starting at index `first`. An entry
    /// marks the positions at which `planes` spell that value.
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

    /// Returns a bit for each position of the text that holds a byte of `class`.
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

/// The indexes of three table entries, one from each group, whose AND selects some byte values.
type Term = [u8; 3];

/// A superset of a [`ByteSet`] that the planes can test: the union of a few [`Term`]s.
#[derive(Clone, Copy)]
pub struct ByteClass {
    terms: [Term; Self::MAX_TERMS],
    count: u8,
}

impl ByteClass {
    const MAX_TERMS: usize = 4;

    pub fn new(set: &ByteSet) -> Self {
        let mut terms: Vec<Term> = set.bytes().map(term_of).collect();
        // Each round gives up some precision to get fewer terms.
        let widenings: [fn(Term) -> Term; 3] =
            [|term| term, |[_, m, h]| [ANY, m, h], |[l, _, h]| [l, ANY, h]];
        for widen in widenings {
            for term in &mut terms {
                *term = widen(*term);
            }
            terms.sort_unstable_by_key(|&[low, middle, high]| (low, middle, high & 1, high));
            terms.dedup_by(|next, kept| {
                let is_other_case = next[..2] == kept[..2] && next[2] & 1 == kept[2] & 1;
                if is_other_case && next[2] != kept[2] {
                    kept[2] = HIGH_ANY_CASE + (kept[2] & 1);
                }
                is_other_case
            });
            if terms.len() <= Self::MAX_TERMS {
                break;
            }
        }
        let term = |index| terms.get(index).copied().unwrap_or([ANY; 3]);
        Self { terms: std::array::from_fn(term), count: terms.len() as u8 }
    }
}

/// Returns the term that selects exactly `byte`.
fn term_of(byte: u8) -> Term {
    [LOW + (byte & 7), MIDDLE + (byte >> 3 & 3 | byte >> 4 & 4), HIGH + (byte >> 7 | byte >> 4 & 2)]
}
