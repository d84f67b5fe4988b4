//! The diagonals of the DP table that a path within a bound can touch (Ukkonen, "Algorithms for
//! approximate string matching", 1985).
//!
//! Rows stand for the items of the source and columns for those of the target. A cell's diagonal
//! is its column less its row.

use super::costs::{Cost, Costs, NEVER, affordable};

/// An item, reduced to a small number.
pub(super) type Symbol = u32;

#[derive(Clone, Copy)]
pub(super) struct Band {
    pub costs: Costs,
    pub bound: Cost,
    lowest: isize,
    highest: isize,
    /// The diagonal of the table's last cell.
    goal: isize,
}

/// The part of a row that lies in a band. A cell is exact if a path within the bound runs through
/// it, and otherwise no less than its true value.
pub(super) struct Row {
    pub first_column: usize,
    pub cells: Vec<Cost>,
}

/// No path within the bound gets past this many rows.
pub(super) struct Exceeded {
    pub rows: usize,
}

impl Row {
    pub fn at(&self, column: usize) -> Cost {
        let index = column.checked_sub(self.first_column);
        index.and_then(|index| self.cells.get(index)).copied().unwrap_or(NEVER)
    }
}

impl Band {
    /// `bound` must at least pay for the difference in length.
    pub fn new(rows: usize, columns: usize, costs: Costs, bound: Cost) -> Self {
        let goal = columns as isize - rows as isize;
        // Leaving the diagonals between start and goal takes one edit out and one edit back.
        let detours =
            affordable(bound - costs.of_growth(goal), costs.insert.saturating_add(costs.delete));
        let slack = detours.unwrap_or(usize::MAX).min(rows.min(columns)) as isize;
        Self { costs, bound, lowest: goal.min(0) - slack, highest: goal.max(0) + slack, goal }
    }

    pub fn width(&self) -> usize {
        self.highest.abs_diff(self.lowest) + 1
    }

    pub fn first_column(&self, row: usize) -> usize {
        row.saturating_add_signed(self.lowest)
    }

    pub fn last_column(&self, row: usize, columns: usize) -> usize {
        row.saturating_add_signed(self.highest).min(columns)
    }

    /// Whether the last cell is within the bound from a cell that holds `cost`.
    pub fn can_finish(&self, row: usize, column: usize, cost: Cost) -> bool {
        let diagonal = column as isize - row as isize;
        cost.saturating_add(self.costs.of_growth(self.goal - diagonal)) <= self.bound
    }
}
