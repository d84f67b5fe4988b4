//! The engine for a literal pattern under unit costs: Myers' algorithm, which computes 64 cells of
//! a column at a time.
//!
//! A pattern of more than 64 characters takes several blocks. Only the blocks down to the last cell
//! within the limit are computed, which is Ukkonen's cut-off as Myers applies it to blocks.
//!
//! ```text
//!        a   c u t      the pattern is "cat"
//!      0 0 0 0 0 0      a column is kept as two bit vectors: vp where it rises
//! c    1 1 1 0 1 1      on the way down, and vn where it falls
//! a    2 1 2 1 1 2
//! t    3 2 2 2 2 1      the last column has vp = 011, vn = 100 and the score 1
//! ```

use std::ops::ControlFlow;

use foldhash::HashMap;

use super::sweep::{Direction, Spans, Sweep, Visit};
use crate::edit::Cost;
use crate::edit::myers::{BLOCK_ROWS, Carry, MyersBlock};
use crate::pattern::{Boundary, Literal};
use crate::text::chars;

/// A literal pattern, prepared for Myers' algorithm.
///
/// Each character of the text is first mapped to a *symbol*, a small number that selects its masks.
/// Symbol 0 stands for every character that the pattern lacks.
pub struct BitVectors {
    /// The number of characters in the pattern.
    rows: usize,
    /// The number of blocks in a column.
    blocks: usize,
    /// A mask that is all ones if swaps are allowed, and zero otherwise.
    swaps: u64,
    /// The symbol of each ASCII character.
    ascii_symbols: [u16; 128],
    /// The symbols of the other characters that the pattern accepts.
    other_symbols: HashMap<char, u16>,
    /// For each direction, the rows that accept a symbol, at index `symbol * blocks + block`.
    masks: [Vec<u64>; 2],
}

impl BitVectors {
    /// Builds the masks of `literal`. Returns `None` if it is empty, or so long and varied that the
    /// masks would take too much memory.
    pub fn new(literal: &Literal, allow_swaps: bool) -> Option<Self> {
        const MAX_MASKS: usize = 1 << 23;
        let rows = literal.text.chars().count();
        let blocks = rows.div_ceil(BLOCK_ROWS);
        let mut ascii_symbols = [0; 128];
        let mut other_symbols = HashMap::default();
        let mut masks = [vec![0; blocks], vec![0; blocks]];
        for (row, set) in literal.sets().enumerate() {
            // All cases of a letter are accepted by the same rows, so they can share a symbol.
            let mut shared = None;
            for ch in set.chars() {
                let symbol = ascii_symbols
                    .get_mut(ch as usize)
                    .unwrap_or_else(|| other_symbols.entry(ch).or_default());
                if *symbol == 0 {
                    *symbol = match shared {
                        Some(shared) if !literal.has_overlapping_sets() => shared,
                        _ if masks[0].len() >= MAX_MASKS => return None,
                        _ => {
                            for masks in &mut masks {
                                masks.resize(masks.len() + blocks, 0);
                            }
                            u16::try_from(masks[0].len() / blocks - 1).ok()?
                        }
                    };
                }
                shared = Some(*symbol);
                for (masks, row) in masks.iter_mut().zip([row, rows - 1 - row]) {
                    masks[usize::from(*symbol) * blocks + row / BLOCK_ROWS] |=
                        1 << (row % BLOCK_ROWS);
                }
            }
        }
        let swaps = if allow_swaps { !0 } else { 0 };
        if rows == 0 {
            return None;
        }
        Some(Self { rows, blocks, swaps, ascii_symbols, other_symbols, masks })
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Runs a sweep over the spans that `boundary` allows.
    #[inline]
    pub fn sweep_within(
        &self,
        boundary: Boundary,
        sweep: Sweep,
        mut visit: impl Visit,
    ) -> ControlFlow<()> {
        match (boundary, sweep.spans) {
            (Boundary::Anywhere, _) => self.sweep(sweep, visit),
            (_, Spans::Anchored) => self.sweep_anchored(boundary, sweep, visit),
            (Boundary::Line, Spans::NotEmpty) if sweep.len() == 0 => ControlFlow::Continue(()),
            (Boundary::Line, _) => self.sweep_anchored(boundary, sweep, visit),
            // A first row that is zero only between words would have steps of more than one, which
            // bit vectors cannot represent. So this finds the ends of spans that start anywhere,
            // and sweeps back from each end to find the best allowed start.
            (Boundary::Word, spans) => self.sweep(sweep, |end, least| {
                if sweep.side_ahead(end).is_word() {
                    return ControlFlow::Continue(());
                }
                let mut best = None;
                let back = Sweep {
                    direction: sweep.direction.reversed(),
                    ..sweep.between(end, sweep.from)
                };
                let _ = self.sweep_anchored(boundary, back, |start, cost| {
                    if start != end || spans == Spans::All {
                        best = Some(cost.min(best.unwrap_or(cost)));
                    }
                    // Each character beyond the length of the pattern costs an insertion, so the
                    // look back can stop once no longer span could have a lower cost.
                    let inserted = (end.abs_diff(start) / chars::MAX_LEN).saturating_sub(self.rows);
                    if best.is_some_and(|best| best <= least.max(inserted as Cost)) {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                });
                match best {
                    Some(cost) => visit(end, cost),
                    None => ControlFlow::Continue(()),
                }
            }),
        }
    }

    /// Runs a sweep over the spans that begin where the sweep does and that `boundary` allows.
    fn sweep_anchored(
        &self,
        boundary: Boundary,
        sweep: Sweep,
        mut visit: impl Visit,
    ) -> ControlFlow<()> {
        if !boundary.allows(|| sweep.side_behind(sweep.from)) {
            return ControlFlow::Continue(());
        }
        self.sweep(Sweep { spans: Spans::Anchored, ..sweep }, |at, cost| {
            if boundary.allows(|| sweep.side_ahead(at)) {
                visit(at, cost)
            } else {
                ControlFlow::Continue(())
            }
        })
    }

    /// Runs a sweep without regard to any boundary.
    #[inline]
    pub fn sweep(&self, sweep: Sweep, mut visit: impl Visit) -> ControlFlow<()> {
        if sweep.spans != Spans::NotEmpty && self.rows as Cost <= sweep.limit {
            visit(sweep.from, self.rows as Cost)?;
        }
        // Matching on the direction makes it a constant in each arm, which lets the compiler
        // specialise the hottest loops for it.
        match (self.blocks, sweep.direction) {
            (1, direction @ Direction::Forward) => {
                self.sweep_one_block(Sweep { direction, ..sweep }, visit)
            }
            (1, direction @ Direction::Backward) => {
                self.sweep_one_block(Sweep { direction, ..sweep }, visit)
            }
            _ => self.sweep_blocks(sweep, &mut visit),
        }
    }

    /// Runs a sweep for a pattern of at most 64 characters.
    #[inline(always)]
    fn sweep_one_block(&self, sweep: Sweep, mut visit: impl Visit) -> ControlFlow<()> {
        let masks = &self.masks[sweep.direction as usize];
        let mut block = MyersBlock::FIRST;
        let mut previous_eq = 0;
        let mut score = self.rows as Cost;
        self.for_each_symbol(
            sweep,
            #[inline(always)]
            |symbol, carry, at| {
                let eq = masks[symbol];
                score =
                    block.advance(eq, previous_eq, carry, self.rows as u32 - 1).applied_to(score);
                previous_eq = eq & self.swaps;
                if score <= sweep.limit {
                    visit(at, score)?;
                }
                ControlFlow::Continue(score)
            },
        )
    }

    /// Runs a sweep for a pattern of more than 64 characters. Blocks after the first are added and
    /// removed as the last cell within the limit moves down and up.
    fn sweep_blocks(&self, mut sweep: Sweep, visit: &mut dyn Visit) -> ControlFlow<()> {
        let masks = &self.masks[sweep.direction as usize][..];
        let last_row =
            |block: usize| (self.rows - 1 - block * BLOCK_ROWS).min(BLOCK_ROWS - 1) as u32;
        let mut first = MyersBlock::FIRST;
        let mut later = Vec::<MyersBlock>::new();
        // `previous` is the index in `masks` at which the masks of the previous character start.
        let mut previous = 0;
        // `score` is the cost in the last row of the last active block.
        let mut score = BLOCK_ROWS as Cost;
        if sweep.spans != Spans::Anchored && score > sweep.limit {
            // Most sweeps never need a second block, and a loop over one block stays in registers.
            let Some(from) = self.sweep_first_block(sweep, &mut first, &mut previous) else {
                return ControlFlow::Continue(());
            };
            (sweep, score) = (sweep.between(from, sweep.to), sweep.limit);
        }
        self.for_each_symbol(
            sweep,
            #[inline(always)]
            |symbol, mut carry, at| {
                while score <= sweep.limit && later.len() + 1 < self.blocks {
                    later.push(MyersBlock::FIRST);
                    score += Cost::from(last_row(later.len())) + 1;
                }
                let now = symbol * self.blocks;
                carry = first.advance(masks[now], masks[previous] & self.swaps, carry, 63);
                if let Some((last, middle)) = later.split_last_mut() {
                    let count = middle.len();
                    let eq = &masks[now + 1..][..=count];
                    let previous_eq = &masks[previous + 1..][..=count];
                    for index in 0..count {
                        carry = middle[index].advance(
                            eq[index],
                            previous_eq[index] & self.swaps,
                            carry,
                            63,
                        );
                    }
                    carry = last.advance(
                        eq[count],
                        previous_eq[count] & self.swaps,
                        carry,
                        last_row(count + 1),
                    );
                }
                previous = now;
                score = carry.applied_to(score);
                if later.len() + 1 == self.blocks && score <= sweep.limit {
                    visit(at, score)?;
                }
                while let Some(block) = later.last()
                    && score
                        > sweep.limit.saturating_add(last_row(later.len()).into()).saturating_add(1)
                {
                    score = block.score_above(score, last_row(later.len()));
                    later.pop();
                }
                let rows_left = self.rows.saturating_sub((later.len() + 1) * BLOCK_ROWS);
                ControlFlow::Continue(score + rows_left as Cost)
            },
        )
    }

    /// Advances the first block alone until its last row falls to the limit, and returns that
    /// position. Returns `None` if the sweep ends first, or too little text is left for a span.
    ///
    /// On success, `block` is the block at that position, and `previous` is the index at which the
    /// masks of the last character start.
    #[inline(never)]
    fn sweep_first_block(
        &self,
        sweep: Sweep,
        block: &mut MyersBlock,
        previous: &mut usize,
    ) -> Option<usize> {
        let masks = &self.masks[sweep.direction as usize][..];
        let mut own = *block;
        let mut previous_eq = 0;
        let mut score = BLOCK_ROWS as Cost;
        let mut reached = None;
        let _ = self.for_each_symbol(
            sweep,
            #[inline(always)]
            |symbol, carry, at| {
                let eq = masks[symbol * self.blocks];
                score = own.advance(eq, previous_eq, carry, 63).applied_to(score);
                previous_eq = eq & self.swaps;
                if score <= sweep.limit {
                    *block = own;
                    *previous = symbol * self.blocks;
                    reached = Some(at);
                    return ControlFlow::Break(());
                }
                ControlFlow::Continue(score + (self.rows - BLOCK_ROWS) as Cost)
            },
        );
        reached
    }

    /// Calls `step` for each character of the sweep, with the symbol of the character, the carry
    /// from the first row, and the position beyond the character.
    ///
    /// `step` returns the cost of ending a span at that position, or a lower bound on it. The cost
    /// falls by at most 1 with each character, so the sweep stops when too few are left to bring it
    /// within the limit. An anchored sweep stops at the length of the longest possible span.
    #[inline(always)]
    fn for_each_symbol(
        &self,
        sweep: Sweep,
        mut step: impl FnMut(usize, Carry, usize) -> ControlFlow<(), Cost>,
    ) -> ControlFlow<()> {
        let mut at = sweep.from;
        if sweep.spans != Spans::Anchored {
            while at != sweep.to {
                let ch;
                (ch, at) = sweep.read(at);
                let cost = step(self.symbol(ch), Carry::LEVEL, at)?;
                if cost > sweep.limit.saturating_add(at.abs_diff(sweep.to) as Cost) {
                    break;
                }
            }
            return ControlFlow::Continue(());
        }
        let mut is_blind = false;
        for _ in 0..sweep.limit.saturating_add(self.rows as Cost) {
            if at == sweep.to {
                break;
            }
            is_blind |= at == sweep.blind_from;
            let ch;
            (ch, at) = sweep.read(at);
            step(if is_blind { 0 } else { self.symbol(ch) }, Carry::RISING, at)?;
        }
        ControlFlow::Continue(())
    }

    /// Returns the symbol of `ch`, which is 0 if the pattern lacks it.
    #[inline(always)]
    pub fn symbol(&self, ch: char) -> usize {
        match self.ascii_symbols.get(ch as usize).or_else(|| self.other_symbols.get(&ch)) {
            Some(&symbol) => symbol.into(),
            None => 0,
        }
    }
}
