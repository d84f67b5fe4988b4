//! A band of the unit-cost DP table, computed bit-parallel in horizontal strips.
//!
//! Myers' algorithm usually holds the match masks of a whole sequence, which takes memory
//! proportional to its length times the size of its alphabet. Going strip by strip needs only the
//! masks of one strip, and one byte for each column.

use super::band::{Band, BandRow, BoundExceeded, ItemSymbol};
use super::costs::Cost;
use super::myers::{BLOCK_ROWS, Carry, MyersBlock};

/// The number of blocks in a strip. The processor can overlap the steps of several blocks, whereas
/// each step of a single block has to wait for the previous step.
const STRIP_BLOCKS: usize = 4;
const STRIP_ROWS: usize = STRIP_BLOCKS * BLOCK_ROWS;

/// The match masks of one symbol: for each block of a strip, the rows that hold the symbol.
type StripMasks = [u64; STRIP_BLOCKS];

/// A [`Carry`] packed into one byte.
#[derive(Clone, Copy)]
struct PackedCarry(u8);

impl PackedCarry {
    fn new(carry: Carry) -> Self {
        Self((carry.hp | carry.hn << 1 | carry.swap << 2) as u8)
    }

    fn carry(self) -> Carry {
        let bits = u64::from(self.0);
        Carry { hp: bits & 1, hn: bits >> 1 & 1, swap: bits >> 2 }
    }
}

/// Computes [`super::row::last_row`] under unit costs.
pub(super) fn last_row(
    band: &Band,
    mut rows: impl Iterator<Item = ItemSymbol>,
    columns: &[ItemSymbol],
    alphabet: usize,
) -> Result<BandRow, BoundExceeded> {
    let mut masks = vec![[0; STRIP_BLOCKS]; alphabet];
    // `steps[j]` is the difference from column j to column j + 1 in the last row computed so far.
    let mut steps = vec![PackedCarry::new(Carry::RISING); columns.len()];
    let mut strip = Vec::with_capacity(STRIP_ROWS);
    let mut row = 0;
    // The cells of that row are rebuilt from `first_cell`, the value in column `first`.
    let mut first = 0;
    let mut first_cell = 0;
    loop {
        strip.clear();
        strip.extend(rows.by_ref().take(STRIP_ROWS));
        let last = band.last_column(row + strip.len(), columns.len());
        let mut cells = (first..).zip(cells_from(first_cell, &steps[first..last]));
        if strip.is_empty() {
            return Ok(BandRow {
                first_column: first,
                cells: cells.map(|(_, cell)| cell).collect(),
            });
        }
        // Drop the leading columns from which no path can finish within the bound. The last of them
        // is kept, because a swap that jumps over this row may need it.
        let mut kept = (first, first_cell);
        loop {
            let (column, cell) = cells.next().ok_or(BoundExceeded { rows: row })?;
            if band.can_finish(row, column, cell) {
                break;
            }
            kept = (column, cell);
        }
        drop(cells);
        (first, first_cell) = kept;

        for (index, &symbol) in strip.iter().enumerate() {
            masks[symbol as usize][index / BLOCK_ROWS] |= 1 << (index % BLOCK_ROWS);
        }
        let advance_strip = match (strip.len().div_ceil(BLOCK_ROWS), band.costs.allows_swaps()) {
            (1, false) => advance_strip::<1, false>,
            (2, false) => advance_strip::<2, false>,
            (3, false) => advance_strip::<3, false>,
            (_, false) => advance_strip::<STRIP_BLOCKS, false>,
            (1, true) => advance_strip::<1, true>,
            (2, true) => advance_strip::<2, true>,
            (3, true) => advance_strip::<3, true>,
            (_, true) => advance_strip::<STRIP_BLOCKS, true>,
        };
        advance_strip(
            &masks,
            &columns[first..last],
            &mut steps[first..last],
            ((strip.len() - 1) % BLOCK_ROWS) as u32,
        );
        for &symbol in &strip {
            masks[symbol as usize] = [0; STRIP_BLOCKS];
        }
        row += strip.len();
        first_cell += strip.len() as Cost;
    }
}

/// Returns the values of a row's cells, given the first value and the differences that follow it.
fn cells_from(first_cell: Cost, steps: &[PackedCarry]) -> impl Iterator<Item = Cost> {
    let rest = steps.iter().scan(first_cell, |cell, step| {
        *cell = step.carry().applied_to(*cell);
        Some(*cell)
    });
    std::iter::once(first_cell).chain(rest)
}

/// Advances a strip of `N` blocks across `columns`.
///
/// On entry, `steps` holds the horizontal differences in the row above the strip. On return, it
/// holds the differences in the strip's bottom row, whose index in the last block is `last_row`.
fn advance_strip<const N: usize, const SWAPS: bool>(
    masks: &[StripMasks],
    columns: &[ItemSymbol],
    steps: &mut [PackedCarry],
    last_row: u32,
) {
    let mut blocks = [MyersBlock::FIRST; N];
    let mut previous_eq = &[0; STRIP_BLOCKS];
    for (&symbol, step) in columns.iter().zip(steps) {
        let eq = &masks[symbol as usize];
        let mut carry = step.carry();
        for (index, block) in blocks.iter_mut().enumerate() {
            let last_row = if index + 1 == N { last_row } else { 63 };
            carry = block.advance(
                eq[index],
                if SWAPS { previous_eq[index] } else { 0 },
                carry,
                last_row,
            );
        }
        *step = PackedCarry::new(Carry { swap: if SWAPS { carry.swap } else { 0 }, ..carry });
        previous_eq = eq;
    }
}
