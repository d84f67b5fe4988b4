//! Sweeps for a literal pattern under weights, with a budget too large for an automaton.
//!
//! The cells of an anti-diagonal of the DP do not depend on each other, so a vector computes many
//! at once. They are stored from the last row to the first, which makes the characters that they
//! read a forward slice of the text.
//!
//! ```text
//!         c   u   t
//!     0   0   0   0      d is computed from the cells of the diagonals before it:
//! c   .   2   1   d      1 to its left and above it, by an insertion or a deletion,
//! a   2   1   d   .      2 diagonally, by a match or a substitution,
//! t   1   d   .   .      and, for a swap, the fourth before it
//! ```

use std::ops::ControlFlow;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::bit_vectors::BitVectors;
use super::sweep::{Direction, Sweep, Visit};
use crate::edit::{Cost, Costs};
use crate::pattern::{Literal, Pattern};

/// Sums saturate here, which stands for any cost beyond the limit.
const BEYOND: u16 = u16::MAX;

/// The most cells in a vector.
const VECTOR: usize = 32;

/// How much text is turned into symbols at once.
const BATCH: usize = 1024;

pub struct Wavefront {
    level: Level,
    /// Insert, delete, substitute and swap.
    weights: [u16; 4],
    rows: usize,
    /// By direction: the symbol of each row, from the last, after padding to whole vectors.
    symbols: [Vec<u16>; 2],
}

impl Wavefront {
    /// `None` if an automaton would do better: when the budget buys few edits, few distinct columns
    /// occur, and most of a long one is beyond it.
    pub fn new(
        pattern: &Pattern,
        literal: &Literal,
        alphabet: &BitVectors,
        level: Level,
    ) -> Option<Self> {
        let Costs { insert, delete, substitute, swap } = pattern.costs;
        let weights = [insert, delete, substitute, swap];
        let edits = pattern.budget / weights.into_iter().filter(|&weight| weight > 0).min()?;
        let rows = alphabet.rows();
        let symbols_of = |chars: &mut dyn Iterator<Item = char>| {
            let padding = std::iter::repeat_n(0, rows.next_multiple_of(VECTOR) - rows);
            padding.chain(chars.map(|ch| alphabet.symbol(ch) as u16)).chain([0]).collect()
        };
        (edits >= 8.max(rows as Cost / 32) && rows >= 16 && !literal.has_overlapping_sets()).then(
            || Self {
                level,
                weights: weights.map(|weight| weight.try_into().unwrap_or(BEYOND)),
                rows,
                symbols: [
                    symbols_of(&mut literal.text.chars().rev()),
                    symbols_of(&mut literal.text.chars()),
                ],
            },
        )
    }

    /// Whether it can tell every cost up to `limit`, of spans that are not empty.
    pub fn covers(&self, limit: Cost) -> bool {
        limit < Cost::from(BEYOND).min(Cost::from(self.weights[1]) * self.rows as Cost)
    }

    /// Sweeps over all spans, with any surroundings.
    pub fn sweep(
        &self,
        alphabet: &BitVectors,
        sweep: Sweep,
        visit: &mut dyn Visit,
    ) -> ControlFlow<()> {
        dispatch!(self.level, simd => self.sweep_with(simd, alphabet, sweep, visit))
    }

    #[inline(always)]
    fn sweep_with<S: Simd>(
        &self,
        simd: S,
        alphabet: &BitVectors,
        sweep: Sweep,
        visit: &mut dyn Visit,
    ) -> ControlFlow<()> {
        let pattern = &self.symbols[usize::from(sweep.direction == Direction::Backward)][..];
        // Row i is at index `top - i`, and on diagonal t it reads character t - i, counted from 1.
        let top = pattern.len() - 1;
        let width = S::u16s::LEN;
        let [insert, delete, substitute, swap] = self.weights.map(
            #[inline(always)]
            |it| S::u16s::splat(simd, it),
        );
        let mut storage = vec![BEYOND; 5 * (top + 2)];
        let mut slices = storage.chunks_exact_mut(top + 2);
        // The diagonal in hand, then the four before it.
        let [mut cells, mut one, mut two, mut three, mut four] =
            std::array::from_fn(|_| slices.next().unwrap_or_default());
        // Symbols, and the positions beyond them. Index x on diagonal t reads `text[t + x - dropped]`.
        let mut text = vec![0; top + 1];
        let mut ends = vec![sweep.from; top + 1];
        let mut at = sweep.from;
        let mut read = 0;
        let mut dropped = 0;
        for t in 0.. {
            if t + top + 1 > dropped + text.len() {
                let stale = t - 1 - dropped;
                text.drain(..stale);
                ends.drain(..stale);
                dropped += stale;
                for _ in 0..BATCH.min(sweep.len() + self.rows).max(1) {
                    let next = (at != sweep.to).then(|| sweep.read(at));
                    (at, read) = next.map_or((at, read), |(_, next)| (next, read + 1));
                    text.push(next.map_or(0, |(ch, _)| alphabet.symbol(ch) as u16));
                    ends.push(at);
                }
            }
            if t > read + self.rows {
                break;
            }
            [cells, one, two, three, four] = [four, cells, one, two, three];
            // Only the cells between the first and the last character are needed.
            let low = top.saturating_sub(t) / width * width;
            let high = top.min((top + read + 1).saturating_sub(t)).next_multiple_of(width);
            if t > 0 && low < high {
                // With slices of one length, the loop needs no checks of bounds.
                let len = high - low;
                let out = &mut cells[low..][..len];
                let [wanted, wanted_before] = [&pattern[low..][..len], &pattern[low + 1..][..len]];
                let found = &text[t + low - dropped..][..len];
                let found_before = &text[t + low - dropped - 1..][..len];
                let [left, above] = [&one[low..][..len], &one[low + 1..][..len]];
                let [diagonal, before_swap] = [&two[low + 1..][..len], &four[low + 2..][..len]];
                let mut x = 0;
                while x + width <= len {
                    let wanted = load(simd, wanted, x);
                    let found = load(simd, found, x);
                    let diagonal = load(simd, diagonal, x);
                    let mut cost =
                        wanted.simd_eq(found).select(diagonal, diagonal.saturating_add(substitute));
                    cost = cost.min(load(simd, left, x).saturating_add(insert));
                    cost = cost.min(load(simd, above, x).saturating_add(delete));
                    let is_swapped = wanted.simd_eq(load(simd, found_before, x))
                        & found.simd_eq(load(simd, wanted_before, x));
                    cost = is_swapped
                        .select(cost.min(load(simd, before_swap, x).saturating_add(swap)), cost);
                    cost.store_slice(&mut out[x..x + width]);
                    x += width;
                }
            }
            cells[top] = 0;
            let cost = Cost::from(cells[top - self.rows]);
            if cost <= sweep.limit {
                visit(ends[t + top - self.rows - dropped], cost)?;
            }
        }
        ControlFlow::Continue(())
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, cells: &[u16], at: usize) -> S::u16s {
    S::u16s::from_slice(simd, &cells[at..at + S::u16s::LEN])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hits::Spans;
    use crate::pattern::Form;
    use crate::simd::InstructionSet;
    use crate::{Budget, Matcher, naive, random};

    #[test]
    fn agrees_with_the_naive_dp() {
        let mut checked = 0;
        random::cases(200, |rng| {
            let letters = random::alphabet(rng);
            let costs = random::any_costs(rng);
            let source = random::text(rng, &letters, 16..=100);
            let text = random::text(rng, &letters, 0..=1500)
                + &random::with_typos(rng, &letters, &source, 9);
            let builder = Matcher::builder().costs(costs).budget(Budget::Cost(rng.u64(8..60)));
            let pattern = &builder.build(&source).unwrap().compiled.patterns[0].clone();
            let Form::Literal(literal) = &pattern.form else { unreachable!() };
            let (rows, columns): (Vec<_>, Vec<_>) =
                (source.chars().collect(), text.char_indices().collect());
            let row = naive::last_row(
                rows.len(),
                columns.len(),
                costs,
                |i, j| rows[i] == columns[j].1,
                |_| true,
            );
            let ends = columns.iter().map(|&(at, _)| at).chain([text.len()]);
            let expected: Vec<_> =
                ends.zip(row).filter(|&(_, cost)| cost <= pattern.budget).collect();

            let alphabet = BitVectors::new(literal, true).unwrap();
            for set in InstructionSet::available() {
                let wavefront = Wavefront::new(pattern, literal, &alphabet, set.level);
                let Some(wavefront) = wavefront.filter(|it| it.covers(pattern.budget)) else {
                    continue;
                };
                let bytes = text.as_bytes();
                let mut found = Vec::new();
                let sweep = Sweep::new(
                    bytes,
                    0..bytes.len(),
                    Direction::Forward,
                    Spans::All,
                    pattern.budget,
                );
                let _ = wavefront.sweep(&alphabet, sweep, &mut |at, cost| {
                    found.push((at, cost));
                    ControlFlow::Continue(())
                });
                assert_eq!(found, expected, "{source:?} under {costs:?} on {}", set.name);
                checked += usize::from(!found.is_empty());
            }
        });
        assert!(checked > 50);
    }
}
