//! The last row of a band of the DP table, under any costs.

use super::band::{Band, BandRow, BoundExceeded, ItemSymbol};
use super::costs::{Cost, Costs, NEVER};
use super::strips;

/// Computes the table within `band`, and returns the row that follows the last symbol of `rows`.
///
/// Every symbol must be less than `alphabet`. The function may fail early, once it is clear that no
/// path stays within the band's bound.
pub(super) fn last_row(
    band: &Band,
    rows: impl Iterator<Item = ItemSymbol>,
    columns: &[ItemSymbol],
    alphabet: usize,
) -> Result<BandRow, BoundExceeded> {
    if band.costs.is_unit() {
        strips::last_row(band, rows, columns, alphabet)
    } else {
        last_weighted_row(band, rows, columns)
    }
}

/// Computes [`last_row`] cell by cell, for costs that the bit-parallel algorithm cannot handle.
fn last_weighted_row(
    band: &Band,
    rows: impl Iterator<Item = ItemSymbol>,
    columns: &[ItemSymbol],
) -> Result<BandRow, BoundExceeded> {
    let Costs { insert, delete, substitute, swap } = band.costs;
    // The three buffers are reused without being cleared. The band only moves right, so the cells
    // to its right still hold `NEVER`.
    let [mut current, mut above, mut two_above] = [(); 3].map(|()| vec![NEVER; columns.len() + 1]);
    let mut first = 0;
    let mut last = band.last_column(0, columns.len());
    for (column, cell) in current[..=last].iter_mut().enumerate() {
        *cell = insert.saturating_mul(column as Cost);
    }
    let mut previous_item = None;
    let mut was_alive = true;
    for (row, item) in (1..).zip(rows) {
        (current, above, two_above) = (two_above, current, above);
        first = band.first_column(row);
        last = band.last_column(row, columns.len());
        let mut left = NEVER;
        let mut is_alive = false;
        for column in first..=last {
            let mut cost = above[column].saturating_add(delete);
            if column > 0 {
                let other = columns[column - 1];
                let step = if item == other { 0 } else { substitute };
                cost = cost.min(above[column - 1].saturating_add(step));
                if column > 1 && previous_item == Some(other) && item == columns[column - 2] {
                    cost = cost.min(two_above[column - 2].saturating_add(swap));
                }
            }
            left = cost.min(left.saturating_add(insert));
            current[column] = left;
            is_alive |= left <= band.bound;
        }
        // A row is alive if some cell in it is within the bound. A swap can jump over one dead row,
        // so it takes two in succession to block every path.
        if !is_alive && !was_alive {
            return Err(BoundExceeded { rows: row });
        }
        previous_item = Some(item);
        was_alive = is_alive;
    }
    Ok(BandRow { first_column: first, cells: current[first..=last].to_vec() })
}
