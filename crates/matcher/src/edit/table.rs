//! The whole DP table and its traceback, for short sequences.

use super::costs::{Cost, Costs, EditKind, NEVER};

/// The whole table behind an edit distance: the cost of editing each prefix of a source into each
/// prefix of a target.
///
/// Rows stand for the source and columns for the target. Every cell is stored, so use this type
/// only for short sequences.
///
/// ```
/// use neargrep::edit::{Costs, Table};
///
/// let table = Table::new(b"cat", b"cut", Costs::TYPO);
/// assert_eq!(table.cost(2, 2), Some(1));
/// assert_eq!(table.path(), [(0, 0), (1, 1), (2, 2), (3, 3)]);
/// ```
#[derive(Clone, Debug)]
pub struct Table<'a, T> {
    source: &'a [T],
    target: &'a [T],
    costs: Costs,
    /// The cells in row-major order.
    cells: Vec<Cost>,
}

/// One step of a path through the table. `row` and `column` name the cell where the step starts.
pub(crate) struct TraceStep {
    /// The edit that the step makes, or `None` if the step pairs two equal items.
    pub edit: Option<EditKind>,
    pub row: usize,
    pub column: usize,
}

impl<'a, T: Eq> Table<'a, T> {
    /// Fills the table. This takes time and memory proportional to the product of the two lengths.
    pub fn new(source: &'a [T], target: &'a [T], costs: Costs) -> Self {
        let mut table = Self { source, target, costs, cells: vec![0] };
        let width = target.len() + 1;
        for index in 1..(source.len() + 1) * width {
            let cost = table.steps_into(index / width, index % width).map(|(_, cost)| cost).min();
            table.cells.push(cost.unwrap_or(NEVER));
        }
        table
    }

    /// Returns the cost of editing the first `row` items of the source into the first `column`
    /// items of the target.
    ///
    /// Returns `None` if the allowed edits cannot do so, or if the cell lies outside the table.
    pub fn cost(&self, row: usize, column: usize) -> Option<Cost> {
        if row > self.source.len() || column > self.target.len() {
            return None;
        }
        match self.cell(row, column) {
            NEVER => None,
            cost => Some(cost),
        }
    }

    /// Returns the row and column of each cell on a path of the lowest cost, from the first cell to
    /// the last. If there is no such path, only the last cell is returned.
    pub fn path(&self) -> Vec<(usize, usize)> {
        let cells = self.traceback().into_iter().map(|step| (step.row, step.column));
        cells.chain([(self.source.len(), self.target.len())]).collect()
    }

    fn cell(&self, row: usize, column: usize) -> Cost {
        self.cells[row * (self.target.len() + 1) + column]
    }

    /// Returns the steps of a path of the lowest cost from the first cell to the last. The result
    /// is empty if there is no such path.
    pub(crate) fn traceback(&self) -> Vec<TraceStep> {
        let mut row = self.source.len();
        let mut column = self.target.len();
        let mut path = Vec::new();
        while let Some((step, _)) = self
            .steps_into(row, column)
            .find(|&(_, cost)| cost != NEVER && cost == self.cell(row, column))
        {
            row = step.row;
            column = step.column;
            path.push(step);
        }
        path.reverse();
        path
    }

    /// Returns each step that ends in the given cell, with the total cost of reaching the cell that
    /// way.
    ///
    /// The traceback breaks ties by this order, so the steps that a person would find most natural
    /// come first.
    fn steps_into(
        &self,
        to_row: usize,
        to_column: usize,
    ) -> impl Iterator<Item = (TraceStep, Cost)> {
        use EditKind::{Delete, Insert, Substitute, Swap};
        [None, Some(Swap), Some(Substitute), Some(Delete), Some(Insert)].into_iter().filter_map(
            move |edit| {
                let (rows, columns) = match edit {
                    Some(kind) => kind.extent(),
                    None => (1, 1),
                };
                let row = to_row.checked_sub(rows)?;
                let column = to_column.checked_sub(columns)?;
                let from = &self.source[row..to_row];
                let to = &self.target[column..to_column];
                let applies = match edit {
                    None => from == to,
                    Some(Swap) => from[0] == to[1] && from[1] == to[0],
                    Some(_) => true,
                };
                let weight = match edit {
                    Some(kind) => self.costs.of(kind),
                    None => 0,
                };
                if !applies {
                    return None;
                }
                let total = self.cell(row, column).saturating_add(weight);
                Some((TraceStep { edit, row, column }, total))
            },
        )
    }
}
