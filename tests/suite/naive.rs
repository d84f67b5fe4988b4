//! The textbook dynamic programming (DP) for edit distance, with no thought for speed. It follows
//! the rules of `docs/matching.md` for literal patterns.

use neargrep::edit::{Cost, Costs};

use crate::random::KINDS;

/// The cost of a forbidden edit, and of a cell that cannot be reached.
const NEVER: Cost = Cost::MAX;

/// Returns the last row of the DP table: for each position in the text, the lowest cost of a match
/// that ends there.
///
/// `rows` and `columns` are the lengths of the pattern and of the text. `equal(i, j)` compares
/// character `i` of the pattern with character `j` of the text, and `may_start(j)` says whether a
/// match may start at position `j`.
pub fn last_row(
    rows: usize,
    columns: usize,
    costs: Costs,
    equal: impl Fn(usize, usize) -> bool,
    may_start: impl Fn(usize) -> bool,
) -> Vec<Cost> {
    let [insert, delete, substitute, swap] =
        KINDS.map(|kind| costs.weight(kind).map_or(NEVER, Cost::from));
    let mut table = vec![vec![NEVER; columns + 1]; rows + 1];
    for i in 0..=rows {
        for j in 0..=columns {
            let mut best = if i == 0 && may_start(j) { 0 } else { NEVER };
            let mut offer = |from: Cost, step: Cost| best = best.min(from.saturating_add(step));
            if i > 0 {
                offer(table[i - 1][j], delete);
            }
            if j > 0 {
                offer(table[i][j - 1], insert);
            }
            if i > 0 && j > 0 {
                offer(table[i - 1][j - 1], if equal(i - 1, j - 1) { 0 } else { substitute });
            }
            if i > 1 && j > 1 && equal(i - 1, j - 2) && equal(i - 2, j - 1) {
                offer(table[i - 2][j - 2], swap);
            }
            table[i][j] = best;
        }
    }
    table.swap_remove(rows)
}

/// Returns the lowest cost of editing `a` into `b`, or `None` if the allowed edits cannot do it.
pub fn distance(a: &str, b: &str, costs: Costs) -> Option<Cost> {
    let (a, b): (Vec<char>, Vec<char>) = (a.chars().collect(), b.chars().collect());
    last_row(a.len(), b.len(), costs, |i, j| a[i] == b[j], |j| j == 0)
        .pop()
        .filter(|&cost| cost != NEVER)
}
