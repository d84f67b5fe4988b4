//! A band of the unit-cost DP table, computed bit-parallel in horizontal strips.
//!
//! Myers' algorithm usually holds the masks of a whole sequence, which takes its length times its
//! alphabet. Going strip by strip needs the masks of one strip and one byte for each column.

use super::band::{Band, Exceeded, Row, Symbol};
use super::costs::Cost;
use super::myers::{BLOCK_ROWS, Block, Carry};

/// Blocks in a strip. Their steps overlap in the processor, which those of one block cannot.
const BLOCKS: usize = 4;
const STRIP_ROWS: usize = BLOCKS * BLOCK_ROWS;

type Masks = [u64; BLOCKS];

/// A [`Carry`] in one byte.
#[derive(Clone, Copy)]
struct Stored(u8);

impl Stored {
    fn new(carry: Carry) -> Self {
        Self((carry.hp | carry.hn << 1 | carry.swap << 2) as u8)
    }

    fn carry(self) -> Carry {
        let bits = u64::from(self.0);
        Carry { hp: bits & 1, hn: bits >> 1 & 1, swap: bits >> 2 }
    }
}

pub(super) fn last_row(
    band: &Band,
    mut rows: impl Iterator<Item = Symbol>,
    columns: &[Symbol],
    alphabet: usize,
) -> Result<Row, Exceeded> {
    let mut masks = vec![[0; BLOCKS]; alphabet];
    // `steps[j]` leads from column j to column j + 1 in the last row done.
    let mut steps = vec![Stored::new(Carry::RISING); columns.len()];
    let mut strip = Vec::with_capacity(STRIP_ROWS);
    let mut row = 0;
    let mut first = 0;
    let mut first_cell = 0;
    loop {
        strip.clear();
        strip.extend(rows.by_ref().take(STRIP_ROWS));
        let last = band.last_column(row + strip.len(), columns.len());
        let mut cells = (first..).zip(cells_from(first_cell, &steps[first..last]));
        if strip.is_empty() {
            return Ok(Row { first_column: first, cells: cells.map(|(_, cell)| cell).collect() });
        }
        // The column before the first live cell stays, for a swap that jumps over this row.
        let mut kept = (first, first_cell);
        loop {
            let (column, cell) = cells.next().ok_or(Exceeded { rows: row })?;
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
        let cross = match (strip.len().div_ceil(BLOCK_ROWS), band.costs.allows_swaps()) {
            (1, false) => cross::<1, false>,
            (2, false) => cross::<2, false>,
            (3, false) => cross::<3, false>,
            (_, false) => cross::<BLOCKS, false>,
            (1, true) => cross::<1, true>,
            (2, true) => cross::<2, true>,
            (3, true) => cross::<3, true>,
            (_, true) => cross::<BLOCKS, true>,
        };
        cross(
            &masks,
            &columns[first..last],
            &mut steps[first..last],
            ((strip.len() - 1) % BLOCK_ROWS) as u32,
        );
        for &symbol in &strip {
            masks[symbol as usize] = [0; BLOCKS];
        }
        row += strip.len();
        first_cell += strip.len() as Cost;
    }
}

fn cells_from(first_cell: Cost, steps: &[Stored]) -> impl Iterator<Item = Cost> {
    let rest = steps.iter().scan(first_cell, |cell, step| {
        *cell = step.carry().applied_to(*cell);
        Some(*cell)
    });
    std::iter::once(first_cell).chain(rest)
}

/// Takes a strip of `N` blocks across `columns`, turning the steps above it into those below it.
fn cross<const N: usize, const SWAPS: bool>(
    masks: &[Masks],
    columns: &[Symbol],
    steps: &mut [Stored],
    last_row: u32,
) {
    let mut blocks = [Block::FIRST; N];
    let mut previous_eq = &[0; BLOCKS];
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
        *step = Stored::new(Carry { swap: if SWAPS { carry.swap } else { 0 }, ..carry });
        previous_eq = eq;
    }
}
