//! The rules of `docs/matching.md` for literal patterns, with no thought for speed.

use neargrep::edit::{Cost, Costs};

use crate::random::KINDS;

const NEVER: Cost = Cost::MAX;

/// The last row of the DP table whose first row starts afresh at every column that `may_start`.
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

pub fn distance(a: &str, b: &str, costs: Costs) -> Option<Cost> {
    let (a, b): (Vec<char>, Vec<char>) = (a.chars().collect(), b.chars().collect());
    last_row(a.len(), b.len(), costs, |i, j| a[i] == b[j], |j| j == 0)
        .pop()
        .filter(|&cost| cost != NEVER)
}
