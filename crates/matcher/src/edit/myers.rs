//! One step of the bit-parallel computation of the edit-distance table.
//!
//! The algorithm is Myers' ("A fast bit-vector algorithm for approximate string matching based on
//! dynamic programming", 1999). The notation is that of Hyyrö, who added swaps ("A bit-vector
//! algorithm for computing Levenshtein and Damerau edit distances", 2003). Neighbouring cells
//! differ by at most one, so the differences between 64 cells of a column fit in two words:
//!
//! ```text
//!            j-1      j
//!    i-1      a ----- b       vertical    d - b = +1 (VP), -1 (VN) or 0
//!             |  \    |       horizontal  d - c = +1 (HP), -1 (HN) or 0
//!    i        c ----- d       diagonal    d - a =  0 (D0) or +1
//! ```

use super::costs::Cost;

/// The number of rows in one [`MyersBlock`], which is the number of bits in a word.
pub(crate) const BLOCK_ROWS: usize = 64;

/// The horizontal difference in a block's last row, which is the input of the block below. Each
/// field is 0 or 1.
#[derive(Clone, Copy)]
pub(crate) struct Carry {
    /// 1 if the cell is one more than its left neighbour.
    pub hp: u64,
    /// 1 if the cell is one less than its left neighbour.
    pub hn: u64,
    /// 1 if the row holds the first half of a swap that may end in the next block.
    pub swap: u64,
}

impl Carry {
    /// The carry into the top block when the first row is all zeros, so that a match may start
    /// anywhere in the text.
    pub const LEVEL: Self = Self { hp: 0, hn: 0, swap: 0 };
    /// The carry into the top block when the first row is 0, 1, 2, …, so that a match is anchored
    /// at the start of the text.
    pub const RISING: Self = Self { hp: 1, hn: 0, swap: 0 };

    /// Returns the value of a cell whose left neighbour holds `score`.
    #[inline(always)]
    pub fn applied_to(self, score: Cost) -> Cost {
        score + self.hp - self.hn
    }
}

/// Up to 64 cells of a column, stored as the differences that the module's drawing names. Bit 0 is
/// the top row.
#[derive(Clone, Copy)]
pub(crate) struct MyersBlock {
    vp: u64,
    vn: u64,
    d0: u64,
}

impl MyersBlock {
    /// A block of the first column, in which each cell is one more than the cell above it.
    pub const FIRST: Self = Self { vp: !0, vn: 0, d0: !0 };

    /// Advances the block by one column, and returns the carry out of the row with index
    /// `last_row`.
    ///
    /// `eq` marks the rows that equal the new column's item, and `previous_eq` marks the rows that
    /// equal the previous column's item. Passing zero for `previous_eq` turns swaps off. `carry`
    /// comes from the block above.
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

    /// Returns the value of the cell just above this block, given that the cell in the row with
    /// index `last_row` holds `score`.
    pub fn score_above(self, score: Cost, last_row: u32) -> Cost {
        let rows = !0 >> (63 - last_row);
        score + Cost::from((self.vn & rows).count_ones())
            - Cost::from((self.vp & rows).count_ones())
    }
}
