//! An edit script of the lowest cost, computed in linear memory.
//!
//! The method is Hirschberg's divide and conquer ("A linear space algorithm for computing maximal
//! common subsequences", 1975). The cost of each subproblem is known, so each is computed only
//! within its own band.

use std::hash::Hash;
use std::ops::Range;

use super::band::{Band, ItemSymbol};
use super::costs::{Cost, Costs, EditKind};
use super::distance::{SymbolMap, common_affixes, in_widening_bands};
use super::row::last_row;
use super::sequence::{Sequence, View};
use super::table::Table;

/// The largest subproblem, in cells, that is traced back through a whole [`Table`] instead of being
/// split.
const MAX_TABLE_CELLS: usize = 256;

/// A way to edit one sequence, the source, into another, the target, at the lowest cost.
///
/// Only the edits are listed as [`steps`](Self::steps). The items between two steps are equal in
/// the source and the target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alignment<T> {
    cost: Cost,
    source_len: usize,
    steps: Vec<Step<T>>,
}

/// One edit of an [`Alignment`].
///
/// Positions count items from the start of the source or the target. In a string they count
/// characters, not bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step<T> {
    kind: EditKind,
    source: usize,
    target: usize,
    item: Option<T>,
}

impl<T> Step<T> {
    /// Returns the kind of this edit.
    pub fn kind(&self) -> EditKind {
        self.kind
    }

    /// Returns the range of the source that the edit replaces. For an insertion the range is empty,
    /// and marks where the new item goes.
    pub fn source(&self) -> Range<usize> {
        self.source..self.source + self.kind.extent().0
    }

    /// Returns the range of the target that the edit produces. For a deletion the range is empty.
    pub fn target(&self) -> Range<usize> {
        self.target..self.target + self.kind.extent().1
    }

    /// Returns the new item of an insertion or a substitution, or `None` for a deletion or a swap.
    pub fn item(&self) -> Option<&T> {
        self.item.as_ref()
    }
}

impl<T: Clone> Alignment<T> {
    /// Returns the total cost of the steps, which is the distance from the source to the target.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Returns the edits, from left to right.
    pub fn steps(&self) -> &[Step<T>] {
        &self.steps
    }

    /// Applies the edits to `source`, and returns the result as a `String` for a string or a `Vec`
    /// for a slice.
    ///
    /// Returns `None` if `source` differs in length from the source that was aligned.
    pub fn apply<S>(&self, source: &S) -> Option<<S::View as View>::Owned>
    where
        S: Sequence<View: View<Item = T>> + ?Sized,
    {
        let source = source.view().items();
        if source.len() != self.source_len {
            return None;
        }
        let mut target = Vec::with_capacity(source.len());
        let mut copied = 0;
        for step in &self.steps {
            target.extend_from_slice(&source[copied..step.source]);
            match step.kind {
                EditKind::Swap => target.extend(source[step.source()].iter().rev().cloned()),
                _ => target.extend(step.item.clone()),
            }
            copied = step.source().end;
        }
        target.extend_from_slice(&source[copied..]);
        Some(target.into_iter().collect())
    }
}

/// Aligns `source` with `target`, or returns `None` if the allowed edits cannot turn one into the
/// other.
pub(super) fn align<T: Eq + Hash + Clone>(
    source: &[T],
    target: &[T],
    costs: Costs,
) -> Option<Alignment<T>> {
    let (alphabet, columns) = SymbolMap::of(target.iter());
    let rows: Vec<ItemSymbol> = source.iter().map(|item| alphabet.symbol(&item)).collect();
    let cost = in_widening_bands(
        rows.iter().copied(),
        rows.len(),
        &columns,
        alphabet.len(),
        costs,
        Cost::MAX,
    )?;
    let mut steps = Vec::new();
    // The leftmost subproblem is always on top of this stack, so the steps come out in order.
    let mut parts = vec![Subproblem { rows: &rows, columns: &columns, origin: (0, 0), cost }];
    while let Some(part) = parts.pop() {
        let part = part.without_affixes();
        if part.rows.len() > 2
            && part.rows.len().saturating_mul(part.columns.len()) > MAX_TABLE_CELLS
        {
            // A swap jumps over a row. If every path of the lowest cost jumps over the middle row,
            // then they all pass through the next row.
            let middle = part.rows.len() / 2;
            let halves = part.split(middle, costs).or_else(|| part.split(middle + 1, costs));
            parts.extend(
                halves
                    .expect("a cheapest path touches one of two neighbouring rows")
                    .into_iter()
                    .rev(),
            );
            continue;
        }
        for step in Table::new(part.rows, part.columns, costs).traceback() {
            let Some(kind) = step.edit else { continue };
            let at = part.origin.1 + step.column;
            let item = match kind {
                EditKind::Insert | EditKind::Substitute => Some(target[at].clone()),
                EditKind::Delete | EditKind::Swap => None,
            };
            steps.push(Step { kind, source: part.origin.0 + step.row, target: at, item });
        }
    }
    Some(Alignment { cost, source_len: source.len(), steps })
}

/// A rectangle of the table that a path of the lowest cost crosses from corner to corner.
struct Subproblem<'a> {
    rows: &'a [ItemSymbol],
    columns: &'a [ItemSymbol],
    /// The row and column of the rectangle's top left corner in the whole table.
    origin: (usize, usize),
    /// The cost of the path within the rectangle.
    cost: Cost,
}

impl Subproblem<'_> {
    /// Strips the common prefix and suffix, which need no edits.
    fn without_affixes(self) -> Self {
        let (prefix, suffix) = common_affixes(self.rows, self.columns);
        Self {
            rows: &self.rows[prefix..self.rows.len() - suffix],
            columns: &self.columns[prefix..self.columns.len() - suffix],
            origin: (self.origin.0 + prefix, self.origin.1 + prefix),
            cost: self.cost,
        }
    }

    /// Splits the rectangle where a path of the lowest cost crosses the given row, and returns the
    /// upper and lower parts. Returns `None` if every such path jumps over the row with a swap.
    fn split(&self, row: usize, costs: Costs) -> Option<[Self; 2]> {
        let band = Band::new(self.rows.len(), self.columns.len(), costs, self.cost);
        let (upper, lower) = self.rows.split_at(row);
        // The symbols are renumbered so that the work on a small rectangle does not grow with the
        // alphabet of the whole target.
        let (alphabet, mut columns) = SymbolMap::of(self.columns.iter());
        let renumber = |symbol| alphabet.symbol(&symbol);
        let before = last_row(&band, upper.iter().map(renumber), &columns, alphabet.len()).ok()?;
        columns.reverse();
        let after =
            last_row(&band, lower.iter().rev().map(renumber), &columns, alphabet.len()).ok()?;
        let (column, &cost) =
            (before.first_column..).zip(&before.cells).find(|&(column, cost)| {
                cost.saturating_add(after.at(columns.len() - column)) == self.cost
            })?;
        let (left, right) = self.columns.split_at(column);
        let middle = (self.origin.0 + row, self.origin.1 + column);
        Some([
            Self { rows: upper, columns: left, origin: self.origin, cost },
            Self { rows: lower, columns: right, origin: middle, cost: self.cost - cost },
        ])
    }
}
