//! The whole DP table and its traceback, for short sequences.

use super::costs::{Cost, Costs, EditKind, NEVER};

/// The cost of editing each prefix of one sequence into each prefix of another.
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
    cells: Vec<Cost>,
}

/// One step of the traceback: an edit, or `None` for a match, and the cell where it starts.
pub(crate) struct Move {
    pub edit: Option<EditKind>,
    pub row: usize,
    pub column: usize,
}

impl<'a, T: Eq> Table<'a, T> {
    /// Fills the table, which takes time and memory for the product of the two lengths.
    pub fn new(source: &'a [T], target: &'a [T], costs: Costs) -> Self {
        let mut table = Self { source, target, costs, cells: vec![0] };
        let width = target.len() + 1;
        for index in 1..(source.len() + 1) * width {
            let cost = table.ways_into(index / width, index % width).map(|(_, cost)| cost).min();
            table.cells.push(cost.unwrap_or(NEVER));
        }
        table
    }

    /// The cost of editing the first `row` items of the source into `column` of the target.
    /// It is `None` if the allowed edits cannot do that, or if a sequence is shorter.
    pub fn cost(&self, row: usize, column: usize) -> Option<Cost> {
        let is_inside = row <= self.source.len() && column <= self.target.len();
        is_inside.then(|| self.cell(row, column)).filter(|&cost| cost != NEVER)
    }

    /// The row and column of each cell on a cheapest path, which ends in the last cell.
    pub fn path(&self) -> Vec<(usize, usize)> {
        let cells = self.traceback().into_iter().map(|step| (step.row, step.column));
        cells.chain([(self.source.len(), self.target.len())]).collect()
    }

    fn cell(&self, row: usize, column: usize) -> Cost {
        self.cells[row * (self.target.len() + 1) + column]
    }

    /// A cheapest path from the first cell to the last; empty if there is none.
    pub(crate) fn traceback(&self) -> Vec<Move> {
        let mut row = self.source.len();
        let mut column = self.target.len();
        let mut path = Vec::new();
        while let Some((step, _)) = self
            .ways_into(row, column)
            .find(|&(_, cost)| cost != NEVER && cost == self.cell(row, column))
        {
            row = step.row;
            column = step.column;
            path.push(step);
        }
        path.reverse();
        path
    }

    /// The moves that end in a cell, the most natural first, each with the total that it gives.
    fn ways_into(&self, to_row: usize, to_column: usize) -> impl Iterator<Item = (Move, Cost)> {
        use EditKind::{Delete, Insert, Substitute, Swap};
        [None, Some(Swap), Some(Substitute), Some(Delete), Some(Insert)].into_iter().filter_map(
            move |edit| {
                let (rows, columns) = edit.map_or((1, 1), EditKind::extent);
                let row = to_row.checked_sub(rows)?;
                let column = to_column.checked_sub(columns)?;
                let from = &self.source[row..to_row];
                let to = &self.target[column..to_column];
                let applies = match edit {
                    None => from == to,
                    Some(Swap) => from[0] == to[1] && from[1] == to[0],
                    Some(_) => true,
                };
                let step = edit.map_or(0, |kind| self.costs.of(kind));
                applies.then(|| {
                    (Move { edit, row, column }, self.cell(row, column).saturating_add(step))
                })
            },
        )
    }
}
