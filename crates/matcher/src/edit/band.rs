//! The diagonals of the DP table that a path within a bound can touch (Ukkonen, "Algorithms for
//! approximate string matching", 1985).
//!
//! Rows stand for the items of the source, and columns for the items of the target. The diagonal of
//! a cell is its column minus its row.

use super::costs::{Cost, Costs, NEVER, affordable};

/// A small number that stands for an item of a sequence, so that it can index a table.
pub(super) type ItemSymbol = u32;

/// The range of diagonals that contains every path whose cost is at most `bound`.
#[derive(Clone, Copy)]
pub(super) struct Band {
    pub costs: Costs,
    pub bound: Cost,
    /// The leftmost diagonal in the band.
    lowest: isize,
    /// The rightmost diagonal in the band.
    highest: isize,
    /// The diagonal of the table's last cell.
    goal: isize,
}

/// The part of a row that lies in a band.
///
/// A cell is exact if a path within the bound runs through it. Any other cell is no less than its
/// true value.
pub(super) struct BandRow {
    /// The column of `cells[0]`.
    pub first_column: usize,
    pub cells: Vec<Cost>,
}

/// The result of giving up on a band because every path through it exceeds the bound.
pub(super) struct BoundExceeded {
    /// The number of rows that had been computed by then.
    pub rows: usize,
}

impl BandRow {
    /// Returns the cell in the given column, or [`NEVER`] if that column was not computed.
    pub fn at(&self, column: usize) -> Cost {
        let Some(index) = column.checked_sub(self.first_column) else { return NEVER };
        self.cells.get(index).copied().unwrap_or(NEVER)
    }
}

impl Band {
    /// Creates the band for a source of `rows` items and a target of `columns` items. `bound` must
    /// be at least the cost of their difference in length.
    pub fn new(rows: usize, columns: usize, costs: Costs, bound: Cost) -> Self {
        let goal = columns as isize - rows as isize;
        // A path that leaves the diagonals between the first cell and the last needs one edit for
        // each step out, and another for each step back.
        let detours = affordable(
            bound - costs.length_change_cost(goal),
            costs.insert.saturating_add(costs.delete),
        );
        let slack = detours.unwrap_or(usize::MAX).min(rows.min(columns)) as isize;
        Self { costs, bound, lowest: goal.min(0) - slack, highest: goal.max(0) + slack, goal }
    }

    /// Returns the number of diagonals in the band.
    pub fn width(&self) -> usize {
        self.highest.abs_diff(self.lowest) + 1
    }

    /// Returns the first column of the given row that lies in the band.
    pub fn first_column(&self, row: usize) -> usize {
        row.saturating_add_signed(self.lowest)
    }

    /// Returns the last column of the given row that lies in the band, for a target of `columns`
    /// items.
    pub fn last_column(&self, row: usize, columns: usize) -> usize {
        row.saturating_add_signed(self.highest).min(columns)
    }

    /// Returns whether a path that reaches the given cell at `cost` may still reach the table's
    /// last cell within the bound.
    pub fn can_finish(&self, row: usize, column: usize, cost: Cost) -> bool {
        let diagonal = column as isize - row as isize;
        cost.saturating_add(self.costs.length_change_cost(self.goal - diagonal)) <= self.bound
    }
}
