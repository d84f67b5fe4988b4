//! The distance between two sequences, by the cheapest method that fits their size.

use std::hash::Hash;

use foldhash::HashMap;

use super::band::{Band, Symbol};
use super::costs::{Cost, Costs, UNBOUNDED};
use super::myers::{BLOCK_ROWS, Block, Carry};
use super::row::last_row;

/// Up to this many cells, comparing every pair of items is cheaper than hashing each item.
const FEW_CELLS: usize = 512;

const ASCII: usize = 128;

/// The lengths of the longest common prefix, and of the longest common suffix of the rest.
/// Some cheapest alignment leaves both unedited, whatever the costs.
pub(super) fn common_affixes<T: Eq>(a: &[T], b: &[T]) -> (usize, usize) {
    let prefix = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let suffix = a[prefix..].iter().rev().zip(b[prefix..].iter().rev()).take_while(|(a, b)| a == b);
    (prefix, suffix.count())
}

pub(super) fn of_text(a: &str, b: &str, costs: Costs, bound: Cost) -> Option<Cost> {
    let (prefix, suffix) = common_affixes(a.as_bytes(), b.as_bytes());
    let prefix = a.floor_char_boundary(prefix);
    let suffix = a.len() - a.ceil_char_boundary(a.len() - suffix);
    let a = &a[prefix..a.len() - suffix];
    let b = &b[prefix..b.len() - suffix];
    if a.is_ascii() && b.is_ascii() {
        of_ascii(a.as_bytes(), b.as_bytes(), costs, bound)
    } else {
        of_items(a.chars(), b.chars(), costs, bound)
    }
}

pub(super) fn of_slices<T: Eq + Hash>(a: &[T], b: &[T], costs: Costs, bound: Cost) -> Option<Cost> {
    let (prefix, suffix) = common_affixes(a, b);
    of_items(a[prefix..a.len() - suffix].iter(), b[prefix..b.len() - suffix].iter(), costs, bound)
}

fn of_ascii(a: &[u8], b: &[u8], costs: Costs, bound: Cost) -> Option<Cost> {
    let (long, short, costs) =
        if a.len() < b.len() { (b, a, costs.mirrored()) } else { (a, b, costs) };
    if costs.is_unit() && (1..=BLOCK_ROWS).contains(&short.len()) {
        let mut masks = [0; ASCII];
        for (row, &byte) in short.iter().enumerate() {
            masks[usize::from(byte) % ASCII] |= 1 << row;
        }
        let columns = long.iter().map(|&byte| masks[usize::from(byte) % ASCII]);
        return in_one_block(short.len(), columns, costs, bound);
    }
    let columns: Vec<Symbol> = short.iter().map(|&byte| byte.into()).collect();
    in_widening_bands(
        long.iter().map(|&byte| byte.into()),
        long.len(),
        &columns,
        ASCII,
        costs,
        bound,
    )
}

fn of_items<I>(a: I, b: I, costs: Costs, bound: Cost) -> Option<Cost>
where
    I: Iterator<Item: Eq + Hash> + Clone,
{
    let a = (a.clone().count(), a);
    let b = (b.clone().count(), b);
    let ((long_len, long), (short_len, short), costs) =
        if a.0 < b.0 { (b, a, costs.mirrored()) } else { (a, b, costs) };
    if costs.is_unit() && (1..=FEW_CELLS).contains(&short_len.saturating_mul(long_len)) {
        let short: Vec<_> = short.collect();
        let columns = long.map(|item| {
            short.iter().rev().fold(0, |eq, other| eq << 1 | u64::from(*other == item))
        });
        return in_one_block(short_len, columns, costs, bound);
    }
    let (alphabet, columns) = Alphabet::of(short);
    in_widening_bands(
        long.map(|item| alphabet.symbol(&item)),
        long_len,
        &columns,
        alphabet.len(),
        costs,
        bound,
    )
}

/// Numbers the items of one sequence from 1; every other item is 0.
pub(super) struct Alphabet<T>(HashMap<T, Symbol>);

impl<T: Eq + Hash> Alphabet<T> {
    pub fn of(items: impl Iterator<Item = T>) -> (Self, Vec<Symbol>) {
        let mut symbols = HashMap::default();
        let numbered = items.map(|item| {
            let next = symbols.len() as Symbol + 1;
            *symbols.entry(item).or_insert(next)
        });
        let numbered = numbered.collect();
        (Self(symbols), numbered)
    }

    pub fn symbol(&self, item: &T) -> Symbol {
        self.0.get(item).copied().unwrap_or(0)
    }

    pub fn len(&self) -> usize {
        self.0.len() + 1
    }
}

#[inline]
fn in_one_block(
    rows: usize,
    columns: impl Iterator<Item = u64>,
    costs: Costs,
    bound: Cost,
) -> Option<Cost> {
    let swaps = if costs.allows_swaps() { !0 } else { 0 };
    let mut block = Block::FIRST;
    let mut previous_eq = 0;
    let mut score = rows as Cost;
    for eq in columns {
        score = block.advance(eq, previous_eq, Carry::RISING, rows as u32 - 1).applied_to(score);
        previous_eq = eq & swaps;
    }
    (score <= bound).then_some(score)
}

/// Tries growing bounds, so that the time is proportional to length times distance.
pub(super) fn in_widening_bands(
    rows: impl Iterator<Item = Symbol> + Clone,
    row_count: usize,
    columns: &[Symbol],
    alphabet: usize,
    costs: Costs,
    bound: Cost,
) -> Option<Cost> {
    const FIRST_DETOURS: Cost = 16;
    let bound = bound.min(UNBOUNDED).min(costs.of_unrelated(row_count, columns.len()));
    let least = costs.of_growth(columns.len() as isize - row_count as isize);
    if least > bound {
        return None;
    }
    let widest = Band::new(row_count, columns.len(), costs, bound);
    let mut spare = costs.insert.saturating_add(costs.delete).saturating_mul(FIRST_DETOURS);
    loop {
        let narrow =
            Band::new(row_count, columns.len(), costs, least.saturating_add(spare).min(bound));
        // Half of the diagonals hold too many cells to risk computing them twice.
        let is_last = narrow.width().saturating_mul(2) >= widest.width();
        let band = if is_last { widest } else { narrow };
        let rows_done = match last_row(&band, rows.clone(), columns, alphabet) {
            Ok(row) if row.at(columns.len()) <= band.bound => return Some(row.at(columns.len())),
            Ok(_) => row_count,
            Err(exceeded) => exceeded.rows,
        };
        if is_last {
            return None;
        }
        // The sooner a band fails, the more the sequences are likely to differ.
        spare = spare.saturating_mul((row_count / rows_done.max(1) + 1).clamp(2, 16) as Cost);
    }
}
