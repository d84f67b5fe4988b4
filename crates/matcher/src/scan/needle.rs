//! Factors in the form that kernels take, and the choice of their rarest stretches as probes.

use std::ops::Range;

use super::bits::pack::{Agreement, ByteSet};
use super::bits::pieces::{self, FactorPiece};
use super::candidate::{CandidateTarget, Probe, SpanExtent};
use super::cost;
use crate::edit::{Cost, Costs};
use crate::pattern::factors::Factor;
use crate::pattern::{Pattern, PatternForm};

/// A factor of a pattern, with each character as the set of bytes that stand for it in packed text.
pub struct ByteNeedle {
    /// The index of the pattern that the factor belongs to.
    pub pattern: u32,
    pub sets: Vec<ByteSet>,
    /// The [`Agreement`] of each set in `sets`.
    pub agreements: Vec<Agreement>,
    /// The most edits with which the factor can occur in a match.
    pub edits: usize,
    /// The pattern's costs and budget, if the `weights` kernel is worth trying. That needs a
    /// literal pattern whose budget buys many edits, under a metric other than typo or Levenshtein.
    pub weights: Option<(Costs, Cost)>,
    /// How far a span can reach around the factor's first character.
    extent: SpanExtent,
    /// The fewest characters in a span that matches the pattern.
    pub shortest_span: usize,
    /// The most characters in a span that matches the pattern.
    pub longest_span: usize,
    /// Whether `sets` describes the bytes of UTF-8 as it is stored, rather than packed text.
    pub is_stored: bool,
}

impl ByteNeedle {
    pub fn new(id: u32, pattern: &Pattern, factor: &Factor) -> Self {
        let sets: Vec<_> = factor.sets.iter().map(ByteSet::of).collect();
        let is_weighted = matches!(pattern.form, PatternForm::Literal(_))
            && !pattern.costs.is_unit()
            && factor.edits >= cost::WEIGHTS_MIN_EDITS;
        Self {
            pattern: id,
            agreements: sets.iter().map(ByteSet::agreement).collect(),
            sets,
            edits: factor.edits,
            weights: if is_weighted { Some((pattern.costs, pattern.budget)) } else { None },
            extent: SpanExtent::of(factor),
            shortest_span: pattern.shortest_span(),
            longest_span: pattern.longest_span(),
            is_stored: false,
        }
    }

    /// Creates a needle for skimming, which must occur exactly in text that is not packed.
    pub fn stored(sets: Vec<ByteSet>) -> Self {
        Self {
            pattern: 0,
            agreements: sets.iter().map(ByteSet::agreement).collect(),
            sets,
            edits: 0,
            weights: None,
            extent: SpanExtent::UNKNOWN,
            shortest_span: 0,
            longest_span: cost::SKIMMED_LINE_BYTES,
            is_stored: true,
        }
    }

    pub fn shares_pattern(&self, other: &Self) -> bool {
        self.pattern == other.pattern
    }

    /// Returns a probe for the whole needle. Unlike [`Self::probe`], this lets a span go on beyond
    /// its candidate, so the kernel need not report the very end of each span.
    pub fn whole(&self) -> Probe {
        let target = CandidateTarget {
            pattern: self.pattern,
            extent: self.extent.moved(self.sets.len() - 1),
        };
        Probe { sets: self.sets.clone(), edits: self.edits, target }
    }

    /// Returns a probe that looks for the given rows of the needle with at most `edits` edits.
    pub fn probe(&self, rows: Range<usize>, edits: usize) -> Probe {
        let mut extent = self.extent.moved(rows.end - 1);
        // A probe that covers the end of the pattern and has the whole budget yields a candidate
        // wherever a span ends. So the verifier need not read beyond the candidate.
        if edits == self.edits && rows.end == self.sets.len() && extent.ahead != u32::MAX {
            extent.ahead = 0;
        }
        let target = CandidateTarget { pattern: self.pattern, extent };
        Probe { sets: self.sets[rows].into(), edits, target }
    }
}

/// A needle, with an estimate of how rare each of its characters is in the text.
pub struct RatedNeedle<'a> {
    pub needle: &'a ByteNeedle,
    /// The surprise of each row, in bits: `-log2` of the share of the text that matches the row.
    pub surprises: Vec<f32>,
}

impl RatedNeedle<'_> {
    /// Estimates how many rows it takes to use up the needle's edits on text like the sample. The
    /// verifier does not compute the rows beyond those.
    pub fn active_rows(&self) -> usize {
        let mut edits = 0.0;
        let is_affordable = |surprise: &&f32| {
            edits += cost::EDITS_PER_UNLIKE_ROW * (1.0 - (-**surprise).exp2());
            edits <= self.needle.edits as f32 + 1.0
        };
        self.surprises.iter().take_while(is_affordable).count()
    }

    /// Returns the `max_len` consecutive rows of `range` that are rarest together, or all of
    /// `range` if it is shorter.
    pub fn rarest(&self, range: Range<usize>, max_len: usize) -> Range<usize> {
        let len = max_len.min(range.len());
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

    /// Finds up to `count` rows of `range` that are `distance` apart and rarest together. Returns
    /// the index in the needle of the first such row.
    pub fn rarest_spaced(&self, range: Range<usize>, count: usize, distance: usize) -> usize {
        if distance == 1 {
            return self.rarest(range, count).start;
        }
        let surprise_from = |start: usize| -> f32 {
            self.surprises[start..range.end].iter().step_by(distance).take(count).sum()
        };
        range
            .clone()
            .max_by(|&a, &b| surprise_from(a).total_cmp(&surprise_from(b)))
            .unwrap_or(range.start)
    }
}

/// Returns the most edits that any of the needles may have.
pub fn max_edits(needles: &[RatedNeedle]) -> usize {
    needles.iter().map(|rated| rated.needle.edits).max().unwrap_or(0)
}

/// Cuts every needle into pieces of at most `edits` edits, and collects what `make` returns for
/// each piece.
///
/// Returns `None` if a needle is too short to be cut so, or if a lower `edits` would give the same
/// pieces.
pub fn map_pieces<T>(
    needles: &[RatedNeedle],
    edits: usize,
    mut make: impl FnMut(&RatedNeedle, FactorPiece) -> T,
) -> Option<Vec<T>> {
    let mut all = Vec::new();
    let mut is_new = false;
    for rated in needles {
        let pieces = pieces::split(rated.surprises.len(), rated.needle.edits, edits)?;
        is_new |= pieces.iter().any(|piece| piece.edits == edits);
        all.extend(pieces.into_iter().map(|piece| make(rated, piece)));
    }
    if is_new { Some(all) } else { None }
}
