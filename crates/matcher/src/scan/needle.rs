//! A factor of a pattern as the kernels take it, and the choice of its rarest stretches.

use std::ops::Range;

use super::bits::pack::{Agreement, ByteSet};
use super::bits::pieces::{self, Piece};
use super::candidate::{Extent, Probe, Target};
use super::cost;
use crate::edit::{Cost, Costs};
use crate::pattern::factors::Factor;
use crate::pattern::{Form, Pattern};

/// A factor, with its characters as the bytes that stand for them in packed text.
pub struct Needle {
    pub pattern: u32,
    pub sets: Vec<ByteSet>,
    pub agreements: Vec<Agreement>,
    pub edits: usize,
    /// The costs and the budget of its pattern, if it is all of that, and they buy many edits under weights.
    pub weights: Option<(Costs, Cost)>,
    extent: Extent,
    /// The characters in the shortest and in the longest span of its pattern.
    pub shortest_span: usize,
    pub longest_span: usize,
    /// Whether its sets are those of stored bytes instead.
    pub is_stored: bool,
}

impl Needle {
    pub fn new(id: u32, pattern: &Pattern, factor: &Factor) -> Self {
        let sets: Vec<_> = factor.sets.iter().map(ByteSet::of).collect();
        let is_weighted = matches!(pattern.form, Form::Literal(_))
            && !pattern.costs.is_unit()
            && factor.edits >= cost::WEIGHTS_FROM_EDITS;
        Self {
            pattern: id,
            agreements: sets.iter().map(ByteSet::agreement).collect(),
            sets,
            edits: factor.edits,
            weights: is_weighted.then_some((pattern.costs, pattern.budget)),
            extent: Extent::of(factor),
            shortest_span: pattern.shortest_span(),
            longest_span: pattern.longest_span(),
            is_stored: false,
        }
    }

    /// An exact piece in text that is not packed.
    pub fn stored(sets: Vec<ByteSet>) -> Self {
        Self {
            pattern: 0,
            agreements: sets.iter().map(ByteSet::agreement).collect(),
            sets,
            edits: 0,
            weights: None,
            extent: Extent::UNKNOWN,
            shortest_span: 0,
            longest_span: cost::SKIMMED_LINE_BYTES,
            is_stored: true,
        }
    }

    pub fn shares_pattern(&self, other: &Self) -> bool {
        self.pattern == other.pattern
    }

    /// All of it, for a kernel that need not report the very end of a span.
    pub fn whole(&self) -> Probe {
        let target =
            Target { pattern: self.pattern, extent: self.extent.moved(self.sets.len() - 1) };
        Probe { sets: self.sets.clone(), edits: self.edits, target }
    }

    pub fn probe(&self, rows: Range<usize>, edits: usize) -> Probe {
        let mut extent = self.extent.moved(rows.end - 1);
        // The end of the pattern, with the whole budget, has a candidate wherever a span ends.
        if edits == self.edits && rows.end == self.sets.len() && extent.ahead != u32::MAX {
            extent.ahead = 0;
        }
        let target = Target { pattern: self.pattern, extent };
        Probe { sets: self.sets[rows].into(), edits, target }
    }
}

/// A needle, with the bits of surprise that each of its characters carries in the text.
pub struct Weighed<'a> {
    pub needle: &'a Needle,
    pub surprises: Vec<f32>,
}

impl Weighed<'_> {
    /// How many rows it takes, on text like this, to use up the edits. The verifier computes no more.
    pub fn active_rows(&self) -> usize {
        let mut edits = 0.0;
        let is_affordable = |surprise: &&f32| {
            edits += cost::EDITS_PER_UNLIKE_ROW * (1.0 - (-**surprise).exp2());
            edits <= self.needle.edits as f32 + 1.0
        };
        self.surprises.iter().take_while(is_affordable).count()
    }

    /// The `most` neighbouring rows of `range` that are least common together, or all of it.
    pub fn rarest(&self, range: Range<usize>, most: usize) -> Range<usize> {
        let len = most.min(range.len());
        let mut best = range.start;
        let mut gain = 0.0;
        let mut best_gain = 0.0;
        for start in range.start + 1..=range.end - len {
            gain += self.surprises[start + len - 1] - self.surprises[start - 1];
            if gain > best_gain {
                best = start;
                best_gain = gain;
            }
        }
        best..best + len
    }

    /// The first of up to `count` rows of `range`, a `distance` apart, that are least common together.
    pub fn rarest_apart(&self, range: Range<usize>, count: usize, distance: usize) -> usize {
        if distance == 1 {
            return self.rarest(range, count).start;
        }
        let from = |start: usize| -> f32 {
            self.surprises[start..range.end].iter().step_by(distance).take(count).sum()
        };
        range.clone().max_by(|&a, &b| from(a).total_cmp(&from(b))).unwrap_or(range.start)
    }
}

pub fn most_edits(needles: &[Weighed]) -> usize {
    needles.iter().map(|weighed| weighed.needle.edits).max().unwrap_or(0)
}

/// Cuts every needle into pieces of at most `edits` edits, and makes something of each. Returns
/// `None` if a needle is too short for that, or if a lower `edits` would give the same pieces.
pub fn each_piece<T>(
    needles: &[Weighed],
    edits: usize,
    mut make: impl FnMut(&Weighed, Piece) -> T,
) -> Option<Vec<T>> {
    let mut all = Vec::new();
    let mut is_new = false;
    for weighed in needles {
        let pieces = pieces::split(weighed.surprises.len(), weighed.needle.edits, edits)?;
        is_new |= pieces.iter().any(|piece| piece.edits == edits);
        all.extend(pieces.into_iter().map(|piece| make(weighed, piece)));
    }
    is_new.then_some(all)
}
