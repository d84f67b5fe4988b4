//! The kernel for a large budget under weighted costs: the plain DP, with a stripe of the text in
//! each 16-bit lane.
//!
//! The other kernels count edits, so they must allow as many edits as the budget buys at the lowest
//! cost. When that is near half the pattern's length, they let every place through. This kernel
//! adds up the real costs instead. Each lane has its own text, so lanes never wait for each other
//! as the cells of the verifier's wavefront do.
//!
//! ```text
//! text       c u t | c o a t      two stripes; the probe is "cat", and a substitution costs 2
//! step       0 1 2 | 0 1 2 3
//! row 1 (c)  0 1 1 | 0 1 1 1      each step computes one column of every stripe, from the top down
//! row 2 (a)  1 2 2 | 1 2 1 2
//! row 3 (t)  2 3 2 | 2 3 2 1
//! ```

use std::fmt;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::kernel::{Kernel, KernelSequence, ScanStats};
use crate::edit::{Cost, Costs};
use crate::scan::bits::pack::ByteSet;
use crate::scan::candidate::{CandidateTarget, Probe, ScanCandidate};
use crate::scan::cost;
use crate::scan::needle::RatedNeedle;
use crate::simd::InstructionSet;

/// The longest probe. With longer probes the stripes would mostly overlap.
const MAX_ROWS: usize = 2048;

/// The value at which sums saturate. It stands for any cost beyond the budget.
const BEYOND: u16 = u16::MAX;

/// The bits in a lane. Byte classes and steps are both handled in groups of this many, with one bit
/// for each.
const LANE_BITS: usize = u16::BITS as usize;

/// Returns one kernel for all needles, or no kernel if any needle lacks weights or is too large.
pub fn variants(needles: &[RatedNeedle], _: InstructionSet) -> Vec<Box<dyn Kernel>> {
    let mut kernels = Vec::new();
    for &RatedNeedle { needle, .. } in needles {
        let Some((costs, budget)) = needle.weights else { return Vec::new() };
        if needle.sets.len() > MAX_ROWS || budget >= BEYOND.into() {
            return Vec::new();
        }
        kernels.push(Weights::new(&needle.whole(), costs, budget));
    }
    vec![Box::new(KernelSequence(kernels))]
}

struct Weights {
    target: CandidateTarget,
    /// The index of each row's byte class. Rows that accept the same bytes share a class.
    rows: Vec<usize>,
    /// For each group of classes, a map from a byte to one bit for each class that contains it.
    groups: Vec<[u16; 256]>,
    /// The costs of an insertion, a deletion, a substitution and a swap, in that order.
    weights: [u16; 4],
    budget: u16,
    longest_match: usize,
}

impl Weights {
    fn new(probe: &Probe, costs: Costs, budget: Cost) -> Self {
        let mut classes = Vec::<ByteSet>::new();
        let mut class_of = |set: &ByteSet| {
            if let Some(class) = classes.iter().position(|known| known == set) {
                return class;
            }
            classes.push(*set);
            classes.len() - 1
        };
        let rows = probe.sets.iter().map(&mut class_of).collect();
        let table_of = |group: &[ByteSet]| {
            let mut table = [0; 256];
            for (bit, set) in group.iter().enumerate() {
                for byte in set.bytes() {
                    table[usize::from(byte)] |= 1 << bit;
                }
            }
            table
        };
        // Where packing has dropped an undecodable byte, a substitution looks like a deletion.
        let delete = costs.delete.min(costs.substitute);
        let weights = [costs.insert, delete, costs.substitute, costs.swap];
        Self {
            target: probe.target,
            rows,
            groups: classes.chunks(LANE_BITS).map(table_of).collect(),
            weights: weights.map(|weight| weight.try_into().unwrap_or(BEYOND)),
            budget: budget.try_into().expect("it is less than BEYOND"),
            longest_match: probe.sets.len() + (budget / costs.insert) as usize,
        }
    }

    #[inline(always)]
    fn scan_with<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        candidates: &mut Vec<ScanCandidate>,
    ) -> ScanStats {
        let lanes = S::u16s::LEN;
        // Each stripe runs on into the next, so that every match lies within some stripe.
        let stride = text.len().saturating_sub(self.longest_match).div_ceil(lanes);
        let steps = text.len().min(stride + self.longest_match);
        let zero = S::u16s::splat(simd, 0);
        let beyond = S::u16s::splat(simd, BEYOND);

        // `last` is the latest column of the DP. `next` holds the column before `last`, until it is
        // overwritten with the column after.
        let mut last = Vec::with_capacity(self.rows.len());
        let mut deleted: u16 = 0;
        for _ in &self.rows {
            deleted = deleted.saturating_add(self.weights[1]);
            last.push(S::u16s::splat(simd, deleted));
        }
        let mut next = vec![beyond; self.rows.len()];
        // Each class has two masks, for this step and for the previous step. A mask is all ones in
        // the lanes whose byte is not in the class.
        let mut lacks = vec![[beyond; 2]; LANE_BITS * self.groups.len()];

        for first in (0..steps).step_by(LANE_BITS) {
            let mut ends = zero;
            for bit in 0..LANE_BITS {
                for (table, lacks) in self.groups.iter().zip(lacks.chunks_exact_mut(LANE_BITS)) {
                    let byte = |lane: usize| text.get(lane * stride + first + bit);
                    let classes = S::u16s::from_fn(simd, |lane| {
                        byte(lane).map_or(0, |&byte| table[usize::from(byte)])
                    });
                    for (class, lacks) in lacks.iter_mut().enumerate() {
                        let is_absent = (classes & (1 << class)).simd_eq(0);
                        *lacks = [is_absent.select(beyond, zero), lacks[0]];
                    }
                }
                let cost = self.advance(simd, &lacks, &last, &mut next);
                std::mem::swap(&mut last, &mut next);
                ends |= cost.simd_le(self.budget).select(S::u16s::splat(simd, 1 << bit), zero);
            }
            let mut reached = ends.simd_ne(0).to_bitmask();
            while reached != 0 {
                let lane = reached.trailing_zeros() as usize;
                let start = lane * stride + first;
                candidates.extend(self.target.candidate_of_bits(
                    ends[lane].into(),
                    start,
                    text.len(),
                ));
                reached &= reached - 1;
            }
        }
        ScanStats { work: (steps * self.step_work()) as f64, is_ascii: text.is_ascii() }
    }

    /// Computes the column after `last`, and returns its bottom cell. `column` must hold the column
    /// before `last`, which swaps need, and is overwritten with the new column.
    #[inline(always)]
    fn advance<S: Simd>(
        &self,
        simd: S,
        lacks: &[[S::u16s; 2]],
        last: &[S::u16s],
        column: &mut [S::u16s],
    ) -> S::u16s {
        let [insert, delete, substitute, swap] = self.weights.map(
            #[inline(always)]
            |weight| S::u16s::splat(simd, weight),
        );
        let mut above = S::u16s::splat(simd, 0);
        let mut diagonal = above;
        // These are the overwritten cells of `column`, one and two rows up.
        let mut old = [above; 2];
        let mut above_lacks = S::u16s::splat(simd, BEYOND);
        for ((&class, &left), cell) in self.rows.iter().zip(last).zip(column) {
            let [lacks_now, lacks_last] = lacks[class];
            let swapped = old[1].saturating_add(swap | above_lacks | lacks_last);
            let kept = diagonal.saturating_add(substitute & lacks_now);
            let cost = swapped.min(kept).min(left.saturating_add(insert));
            above = cost.min(above.saturating_add(delete));
            old = [std::mem::replace(cell, above), old[0]];
            diagonal = left;
            above_lacks = lacks_now;
        }
        above
    }

    fn step_work(&self) -> usize {
        cost::WEIGHTS_GROUP_WORK * self.groups.len() + cost::WEIGHTS_ROW_WORK * self.rows.len()
    }
}

impl Kernel for Weights {
    fn longest_match(&self) -> usize {
        self.longest_match
    }

    fn min_work(&self) -> f64 {
        self.step_work() as f64 / (size_of::<u64>() / size_of::<u16>()) as f64
    }

    fn scan(
        &mut self,
        level: Level,
        text: &[u8],
        candidates: &mut Vec<ScanCandidate>,
    ) -> ScanStats {
        dispatch!(level, simd => self.scan_with(simd, text, candidates))
    }
}

impl fmt::Display for Weights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "weights of {} rows", self.rows.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::CharSet;
    use crate::scan::candidate::SpanExtent;
    use crate::{naive, random};

    #[test]
    fn finds_every_end_that_the_naive_dp_finds_and_no_other() {
        let mut checked = 0;
        random::cases(300, |rng| {
            let alphabet: Vec<_> =
                random::pick(rng, &["ab", "ACGT", "abcdefghijklmnopqrstuvwxyz "]).chars().collect();
            let costs = random::any_costs(rng);
            let pattern = random::text(rng, &alphabet, 1..=60);
            let sets: Vec<_> = pattern.chars().map(CharSet::any_case).collect();
            let budget = rng.u64(..=sets.len() as u64);
            let Some(edits) = costs.max_edits(budget) else { return };
            let mut text = String::new();
            for _ in 0..rng.usize(..40) {
                text += &random::text(rng, &alphabet, 0..=90);
                text += &random::with_typos(rng, &alphabet, &pattern, edits + 1);
            }
            let text = text.as_bytes();
            let is_equal = |row: usize, at: usize| sets[row].contains(text[at].into());
            let row = naive::last_row(sets.len(), text.len(), costs, is_equal, |_| true);
            let is_end: Vec<_> = row[1..].iter().map(|&cost| cost <= budget).collect();

            let target = CandidateTarget { pattern: 0, extent: SpanExtent::UNKNOWN };
            let probe = Probe { sets: sets.iter().map(ByteSet::of).collect(), edits, target };
            for set in InstructionSet::available() {
                let case = format!("{pattern:?} within {budget} under {costs:?} on {}", set.name);
                let mut candidates = Vec::new();
                Weights::new(&probe, costs, budget).scan(set.level, text, &mut candidates);
                let mut is_missed = is_end.clone();
                for ScanCandidate { at, .. } in candidates {
                    assert!(is_end[at.start] || costs.delete > costs.substitute, "{case}");
                    is_missed[at].fill(false);
                }
                assert!(!is_missed.contains(&true), "{case}");
                checked += usize::from(is_end.contains(&true));
            }
        });
        assert!(checked > 100);
    }
}
