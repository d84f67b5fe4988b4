//! One step of the bit-parallel edit-distance DP.
//!
//! The algorithm is Myers' ("A fast bit-vector algorithm for approximate string matching based on
//! dynamic programming", 1999), in the terms of Hyyrö, who added swaps ("A bit-vector algorithm
//! for computing Levenshtein and Damerau edit distances", 2003). Neighbouring cells differ by at
//! most one, so 64 cells of a column fit in two words:
//!
//! ```text
//!            j-1      j
//!    i-1      a ----- b       vertical    d - b = +1 (VP), -1 (VN) or 0
//!             |  \    |       horizontal  d - c = +1 (HP), -1 (HN) or 0
//!    i        c ----- d       diagonal    d - a =  0 (D0) or +1
//! ```

use super::costs::Cost;

/// The rows of one block.
pub(crate) const BLOCK_ROWS: usize = 64;

/// What a block hands to the one below it. Each field is 0 or 1.
#[derive(Clone, Copy)]
pub(crate) struct Carry {
    pub hp: u64,
    pub hn: u64,
    /// The first half of a swap that ends in the next block.
    pub swap: u64,
}

impl Carry {
    /// A first row of zeroes: a match may start anywhere.
    pub const LEVEL: Self = Self { hp: 0, hn: 0, swap: 0 };
    /// A first row of 0, 1, 2, …: a match starts at the start.
    pub const RISING: Self = Self { hp: 1, hn: 0, swap: 0 };

    /// The cell to the right of one that holds `score`.
    #[inline(always)]
    pub fn applied_to(self, score: Cost) -> Cost {
        score + self.hp - self.hn
    }
}

/// Up to 64 cells of a column.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    vp: u64,
    vn: u64,
    d0: u64,
}

impl Block {
    /// The first column: 1, 2, 3, …
    pub const FIRST: Self = Self { vp: !0, vn: 0, d0: !0 };

    /// Moves one column on, and returns the carry out of row `last_row`.
    ///
    /// `eq` marks the rows that equal this column's item, and `previous_eq` those that equalled
    /// the one before; a `previous_eq` of zero turns swaps off.
    #[inline(always)]
    pub fn advance(&mut self, eq: u64, previous_eq: u64, carry: Carry, last_row: u32) -> Carry {
        let Self { vp, vn, d0 } = *self;
        let half_swap = !d0 & eq;
        let swap = (half_swap << 1 | carry.swap) & previous_eq;
        let x = eq | carry.hn;
        let d0 = ((x & vp).wrapping_add(vp) ^ vp) | x | vn | swap;
        let hp = vn | !(d0 | vp);
        let hn = d0 & vp;
        let hp_above = hp << 1 | carry.hp;
        let hn_above = hn << 1 | carry.hn;
        *self = Self { vp: hn_above | !(d0 | hp_above), vn: d0 & hp_above, d0 };
        Carry { hp: hp >> last_row & 1, hn: hn >> last_row & 1, swap: half_swap >> 63 }
    }

    /// The cell above this block, given the `score` in its row `last_row`.
    pub fn score_above(self, score: Cost, last_row: u32) -> Cost {
        let rows = !0 >> (63 - last_row);
        score + Cost::from((self.vn & rows).count_ones())
            - Cost::from((self.vp & rows).count_ones())
    }
}
