//! The engine for a literal pattern under weights, when the budget is too large for an automaton.
//!
//! The cells on one anti-diagonal of the DP do not depend on each other, so a vector can compute
//! many at once. They are stored from the last row to the first, so that the characters that they
//! read form a forward slice of the text.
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

/// The value at which sums saturate. It stands for any cost beyond the limit.
const SATURATED: u16 = u16::MAX;

/// The number of cells in the widest vector of any instruction set.
const MAX_LANES: usize = 32;

/// The maximum number of characters that are converted to symbols at a time.
const BATCH_CHARS: usize = 1024;

/// A literal pattern, prepared for sweeps along anti-diagonals.
pub struct Wavefront {
    level: Level,
    /// The costs of an insertion, a deletion, a substitution and a swap, in that order.
    weights: [u16; 4],
    /// The number of characters in the pattern.
    rows: usize,
    /// For each direction, the symbols of the rows from the last to the first. Zeroes in front pad
    /// them to whole vectors, and one zero at the end stands for the top row of the DP.
    symbols: [Vec<u16>; 2],
}

impl Wavefront {
    /// Prepares `pattern`, whose form is `literal`. `alphabet` supplies the symbol of each
    /// character.
    ///
    /// Returns `None` if the pattern is short or its budget pays for few edits. An automaton is
    /// then faster, because few distinct columns occur and most cells of a long column exceed the
    /// budget. Also returns `None` if a position of the pattern may accept several symbols.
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
            let padding = std::iter::repeat_n(0, rows.next_multiple_of(MAX_LANES) - rows);
            padding.chain(chars.map(|ch| alphabet.symbol(ch) as u16)).chain([0]).collect()
        };
        if edits < 8.max(rows as Cost / 32) || rows < 16 || literal.has_overlapping_sets() {
            return None;
        }
        Some(Self {
            level,
            weights: weights.map(|weight| weight.try_into().unwrap_or(SATURATED)),
            rows,
            symbols: [
                symbols_of(&mut literal.text.chars().rev()),
                symbols_of(&mut literal.text.chars()),
            ],
        })
    }

    /// Returns whether the engine is exact for a sweep with this limit. The limit must fit in a
    /// cell, and must be too low for the empty span, which the engine cannot tell from other spans.
    pub fn covers(&self, limit: Cost) -> bool {
        limit < Cost::from(SATURATED).min(Cost::from(self.weights[1]) * self.rows as Cost)
    }

    /// Runs a sweep that is not anchored, ignoring the boundary of the pattern.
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
        // Row i is at index `top - i`. On diagonal t it reads character t - i, counting from 1.
        let top = pattern.len() - 1;
        let width = S::u16s::LEN;
        let [insert, delete, substitute, swap] = self.weights.map(
            #[inline(always)]
            |weight| S::u16s::splat(simd, weight),
        );
        let mut storage = vec![SATURATED; 5 * (top + 2)];
        let mut slices = storage.chunks_exact_mut(top + 2);
        // `cells` is the current diagonal, and `one` to `four` lie that many diagonals before it.
        let [mut cells, mut one, mut two, mut three, mut four] =
            std::array::from_fn(|_| slices.next().unwrap_or_default());
        // `text` is a sliding window of symbols, and `ends` holds the offset in the line beyond
        // each of them. Index x on diagonal t reads `text[t + x - dropped]`.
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
                for _ in 0..BATCH_CHARS.min(sweep.len() + self.rows).max(1) {
                    let mut symbol = 0;
                    if at != sweep.to {
                        let ch;
                        (ch, at) = sweep.read(at);
                        read += 1;
                        symbol = alphabet.symbol(ch) as u16;
                    }
                    text.push(symbol);
                    ends.push(at);
                }
            }
            if t > read + self.rows {
                break;
            }
            [cells, one, two, three, four] = [four, cells, one, two, three];
            // Only the cells between the first and the last character of the text are needed.
            let low = top.saturating_sub(t) / width * width;
            let high = top.min((top + read + 1).saturating_sub(t)).next_multiple_of(width);
            if t > 0 && low < high {
                // Giving all slices the same length lets the compiler drop the bounds checks in the
                // loop.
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
    use crate::pattern::PatternForm;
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
            let PatternForm::Literal(literal) = &pattern.form else { unreachable!() };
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
                let Some(wavefront) = wavefront.filter(|engine| engine.covers(pattern.budget))
                else {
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
