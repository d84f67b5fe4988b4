//! A cheapest edit script in linear memory, by Hirschberg's divide and conquer ("A linear space
//! algorithm for computing maximal common subsequences", 1975), each part within its own band.

use std::hash::Hash;
use std::ops::Range;

use super::band::{Band, Symbol};
use super::costs::{Cost, Costs, EditKind};
use super::distance::{Alphabet, common_affixes, in_widening_bands};
use super::row::last_row;
use super::sequence::{Sequence, View};
use super::table::Table;

/// A part with at most this many cells is traced back through a whole table.
const TABLE_CELLS: usize = 256;

/// A cheapest way to edit one sequence, the source, into another, the target.
///
/// The items between its steps are aligned with each other, unchanged.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alignment<T> {
    cost: Cost,
    source_len: usize,
    steps: Vec<Step<T>>,
}

/// One edit of an [`Alignment`]. Positions count items; in a string, characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step<T> {
    kind: EditKind,
    source: usize,
    target: usize,
    item: Option<T>,
}

impl<T> Step<T> {
    /// Which edit this is.
    pub fn kind(&self) -> EditKind {
        self.kind
    }

    /// The items of the source that the edit takes away: none for an insertion.
    pub fn source(&self) -> Range<usize> {
        self.source..self.source + self.kind.extent().0
    }

    /// The items of the target that the edit puts there: none for a deletion.
    pub fn target(&self) -> Range<usize> {
        self.target..self.target + self.kind.extent().1
    }

    /// The new item of an insertion or a substitution.
    pub fn item(&self) -> Option<&T> {
        self.item.as_ref()
    }
}

impl<T: Clone> Alignment<T> {
    /// The sum of the steps' costs, which is the distance.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// The edit script, from left to right.
    pub fn steps(&self) -> &[Step<T>] {
        &self.steps
    }

    /// Runs the script on `source`, giving a `String` for text and a `Vec` for a slice.
    /// Returns `None` if `source` is not as long as the sequence that was aligned.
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

pub(super) fn align<T: Eq + Hash + Clone>(
    source: &[T],
    target: &[T],
    costs: Costs,
) -> Option<Alignment<T>> {
    let (alphabet, columns) = Alphabet::of(target.iter());
    let rows: Vec<Symbol> = source.iter().map(|item| alphabet.symbol(&item)).collect();
    let cost = in_widening_bands(
        rows.iter().copied(),
        rows.len(),
        &columns,
        alphabet.len(),
        costs,
        Cost::MAX,
    )?;
    let mut steps = Vec::new();
    let mut parts = vec![Part { rows: &rows, columns: &columns, origin: (0, 0), cost }];
    while let Some(part) = parts.pop() {
        let part = part.without_affixes();
        if part.rows.len() > 2 && part.rows.len().saturating_mul(part.columns.len()) > TABLE_CELLS {
            // If every cheapest path swaps across one row, they all pass through the next.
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
        steps.extend(
            Table::new(part.rows, part.columns, costs).traceback().into_iter().filter_map(|step| {
                let kind = step.edit?;
                let at = part.origin.1 + step.column;
                let item = matches!(kind, EditKind::Insert | EditKind::Substitute)
                    .then(|| target[at].clone());
                Some(Step { kind, source: part.origin.0 + step.row, target: at, item })
            }),
        );
    }
    Some(Alignment { cost, source_len: source.len(), steps })
}

/// A rectangle of the table that a cheapest path crosses from corner to corner, at a known cost.
struct Part<'a> {
    rows: &'a [Symbol],
    columns: &'a [Symbol],
    origin: (usize, usize),
    cost: Cost,
}

impl Part<'_> {
    fn without_affixes(self) -> Self {
        let (prefix, suffix) = common_affixes(self.rows, self.columns);
        Self {
            rows: &self.rows[prefix..self.rows.len() - suffix],
            columns: &self.columns[prefix..self.columns.len() - suffix],
            origin: (self.origin.0 + prefix, self.origin.1 + prefix),
            cost: self.cost,
        }
    }

    /// The parts above and below a cell of `row` on a cheapest path, if one touches that row.
    fn split(&self, row: usize, costs: Costs) -> Option<[Self; 2]> {
        let band = Band::new(self.rows.len(), self.columns.len(), costs, self.cost);
        let (upper, lower) = self.rows.split_at(row);
        // Numbered afresh, so that the work on a small part does not grow with the whole alphabet.
        let (alphabet, mut columns) = Alphabet::of(self.columns.iter());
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
