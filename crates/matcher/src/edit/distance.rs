//! The distance between two sequences, computed by the fastest method for their size.
//!
//! Under unit costs, a short sequence fits in one block of Myers' algorithm. Everything else is
//! computed in bands of growing width. Each function that takes a `bound` returns `None` if the
//! distance exceeds it, or if the allowed edits cannot turn one sequence into the other.

use std::hash::Hash;

use foldhash::HashMap;

use super::band::{Band, ItemSymbol};
use super::costs::{Cost, Costs, UNBOUNDED};
use super::myers::{BLOCK_ROWS, Carry, MyersBlock};
use super::row::last_row;

/// The largest table, in cells, for which comparing every pair of items is faster than hashing each
/// item.
const MAX_UNHASHED_CELLS: usize = 512;

/// The size of the alphabet when each ASCII byte serves as its own symbol.
const ASCII_SYMBOLS: usize = 128;

/// Returns the length of the longest common prefix, and that of the longest common suffix of what
/// remains.
///
/// Under any costs, some alignment of the lowest cost leaves both unedited, so callers can strip
/// them.
pub(super) fn common_affixes<T: Eq>(a: &[T], b: &[T]) -> (usize, usize) {
    let prefix = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let suffix = a[prefix..].iter().rev().zip(b[prefix..].iter().rev()).take_while(|(a, b)| a == b);
    (prefix, suffix.count())
}

/// Returns the distance between two strings, whose items are their characters.
pub(super) fn of_text(a: &str, b: &str, costs: Costs, bound: Cost) -> Option<Cost> {
    let (prefix, suffix) = common_affixes(a.as_bytes(), b.as_bytes());
    // The affixes were measured in bytes, so they may have to shrink to whole characters.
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

/// Returns the distance between two slices.
pub(super) fn of_slices<T: Eq + Hash>(a: &[T], b: &[T], costs: Costs, bound: Cost) -> Option<Cost> {
    let (prefix, suffix) = common_affixes(a, b);
    of_items(a[prefix..a.len() - suffix].iter(), b[prefix..b.len() - suffix].iter(), costs, bound)
}

/// Returns the distance between two ASCII strings. Their bytes index tables directly, so nothing is
/// hashed.
fn of_ascii(a: &[u8], b: &[u8], costs: Costs, bound: Cost) -> Option<Cost> {
    let (long, short, costs) =
        if a.len() < b.len() { (b, a, costs.mirrored()) } else { (a, b, costs) };
    if costs.is_unit() && (1..=BLOCK_ROWS).contains(&short.len()) {
        let mut masks = [0; ASCII_SYMBOLS];
        for (row, &byte) in short.iter().enumerate() {
            masks[usize::from(byte) % ASCII_SYMBOLS] |= 1 << row;
        }
        let columns = long.iter().map(|&byte| masks[usize::from(byte) % ASCII_SYMBOLS]);
        return in_one_block(short.len(), columns, costs, bound);
    }
    let columns: Vec<ItemSymbol> = short.iter().map(|&byte| byte.into()).collect();
    in_widening_bands(
        long.iter().map(|&byte| byte.into()),
        long.len(),
        &columns,
        ASCII_SYMBOLS,
        costs,
        bound,
    )
}

/// Returns the distance between two sequences of any items. Only the shorter sequence is stored.
fn of_items<I>(a: I, b: I, costs: Costs, bound: Cost) -> Option<Cost>
where
    I: Iterator<Item: Eq + Hash> + Clone,
{
    let a = (a.clone().count(), a);
    let b = (b.clone().count(), b);
    let ((long_len, long), (short_len, short), costs) =
        if a.0 < b.0 { (b, a, costs.mirrored()) } else { (a, b, costs) };
    if costs.is_unit() && (1..=MAX_UNHASHED_CELLS).contains(&short_len.saturating_mul(long_len)) {
        let short: Vec<_> = short.collect();
        let columns = long.map(|item| {
            short.iter().rev().fold(0, |eq, other| eq << 1 | u64::from(*other == item))
        });
        return in_one_block(short_len, columns, costs, bound);
    }
    let (alphabet, columns) = SymbolMap::of(short);
    in_widening_bands(
        long.map(|item| alphabet.symbol(&item)),
        long_len,
        &columns,
        alphabet.len(),
        costs,
        bound,
    )
}

/// A numbering of the distinct items of one sequence, starting from 1. Every item that is not in
/// that sequence has the symbol 0.
pub(super) struct SymbolMap<T>(HashMap<T, ItemSymbol>);

impl<T: Eq + Hash> SymbolMap<T> {
    /// Numbers `items`, and returns the map together with the sequence of their symbols.
    pub fn of(items: impl Iterator<Item = T>) -> (Self, Vec<ItemSymbol>) {
        let mut symbols = HashMap::default();
        let numbered = items.map(|item| {
            let next = symbols.len() as ItemSymbol + 1;
            *symbols.entry(item).or_insert(next)
        });
        let numbered = numbered.collect();
        (Self(symbols), numbered)
    }

    pub fn symbol(&self, item: &T) -> ItemSymbol {
        self.0.get(item).copied().unwrap_or(0)
    }

    /// Returns the number of symbols, including the symbol 0.
    pub fn len(&self) -> usize {
        self.0.len() + 1
    }
}

/// Returns the distance under unit costs when one sequence fits in a single [`MyersBlock`].
///
/// `rows` is the length of that sequence, from 1 to 64. `columns` yields a mask for each item of
/// the other sequence, with a bit set for each row that equals the item.
#[inline]
fn in_one_block(
    rows: usize,
    columns: impl Iterator<Item = u64>,
    costs: Costs,
    bound: Cost,
) -> Option<Cost> {
    let swaps = if costs.allows_swaps() { !0 } else { 0 };
    let mut block = MyersBlock::FIRST;
    let mut previous_eq = 0;
    let mut score = rows as Cost;
    for eq in columns {
        score = block.advance(eq, previous_eq, Carry::RISING, rows as u32 - 1).applied_to(score);
        previous_eq = eq & swaps;
    }
    if score <= bound { Some(score) } else { None }
}

/// Returns the distance from the symbols in `rows` to those in `columns`. Every symbol must be less
/// than `alphabet`.
///
/// A narrow band is tried first, and is widened until it holds the answer. This keeps the time
/// proportional to length times distance, even if `bound` is high.
pub(super) fn in_widening_bands(
    rows: impl Iterator<Item = ItemSymbol> + Clone,
    row_count: usize,
    columns: &[ItemSymbol],
    alphabet: usize,
    costs: Costs,
    bound: Cost,
) -> Option<Cost> {
    // A detour is an insertion and a deletion. Each detour widens the band by one diagonal on
    // either side.
    const FIRST_DETOURS: Cost = 16;
    let bound = bound.min(UNBOUNDED).min(costs.max_distance(row_count, columns.len()));
    let min_cost = costs.length_change_cost(columns.len() as isize - row_count as isize);
    if min_cost > bound {
        return None;
    }
    let widest = Band::new(row_count, columns.len(), costs, bound);
    let mut spare = costs.insert.saturating_add(costs.delete).saturating_mul(FIRST_DETOURS);
    loop {
        let narrow =
            Band::new(row_count, columns.len(), costs, min_cost.saturating_add(spare).min(bound));
        // A band of half the full width or more has too many cells to risk computing them twice.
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
