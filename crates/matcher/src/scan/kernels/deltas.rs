//! The kernel for many edits: Myers' algorithm with its bit vectors along the text.
//!
//! The work does not grow with the budget, only with the rows of the pattern that it takes to rule
//! the text out. The layout follows Beeloo and Groot Koerkamp ("Sassy: searching short DNA strings
//! in the 2020s", 2025). Each lane walks its own stripe of the text in blocks of 64 characters, and
//! each block hands the differences along its edge to the next. The step and its variable names are
//! those of [`crate::edit::myers`], though here "vertical" runs along the text.
//!
//! ```text
//! text           a   c u t       the probe is "cat"
//! row 0        0 0 0 0 0 0       a row of the DP is kept as two bit vectors:
//! row 1 (c)    1 1 1 0 1 1       vp where it rises to the right, and vn where it falls
//! row 2 (a)    2 1 2 1 1 2
//! row 3 (t)    3 2 2 2 2 1       vp = 00000, vn = 10001; a match ends where the sum dips to k
//! ```

use std::fmt;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::kernel::{Kernel, KernelSequence, ScanStats};
use crate::scan::bits::lanes::{LANE, is_zero};
use crate::scan::bits::planes::{ByteClass, Planes};
use crate::scan::candidate::{CandidateTarget, Probe, ScanCandidate};
use crate::scan::cost;
use crate::scan::needle::{RatedNeedle, max_edits};
use crate::simd::InstructionSet;

/// The longest probe. With longer probes the stripes would mostly overlap.
const MAX_ROWS: usize = 2048;

/// Returns a kernel for each length of probe that is worth trying, from short to long.
pub fn variants(needles: &[RatedNeedle], _: InstructionSet) -> Vec<Box<dyn Kernel>> {
    let of_rows = |for_four_edits: usize| -> Option<Box<dyn Kernel>> {
        let mut kernels = Vec::new();
        for rated in needles {
            let edits = rated.needle.edits;
            let len = (edits.max(1) * for_four_edits / 4 + cost::DELTAS_BASE_ROWS).min(MAX_ROWS);
            let rows = rated.rarest(0..rated.surprises.len(), len);
            if edits >= rows.len() {
                return None;
            }
            kernels.push(Deltas::new(&rated.needle.probe(rows, edits)));
        }
        Some(Box::new(KernelSequence(kernels)))
    };
    let has_many_edits = max_edits(needles) >= cost::DELTAS_SHORT_MIN_EDITS;
    let short: &[usize] = if has_many_edits { &cost::DELTAS_SHORT_ROWS } else { &[] };
    let mut kernels: Vec<_> =
        short.iter().copied().chain(cost::DELTAS_LONG_ROWS).filter_map(of_rows).collect();
    // Once the probes are the whole needles, more rows give the same kernel.
    kernels.dedup_by_key(|kernel| kernel.min_work());
    kernels
}

struct Deltas {
    target: CandidateTarget,
    rows: Vec<ByteClass>,
    edits: usize,
    /// A buffer for a copy of the text, with zeroes after it to fill the last stripe.
    padded: Vec<u8>,
}

/// What one row of a block passes to the next block. Only the top bit of each lane is used.
#[derive(Clone, Copy)]
struct BlockEdge<V> {
    hp: V,
    hn: V,
    half_swap: V,
}

impl Deltas {
    fn new(Probe { sets, edits, target }: &Probe) -> Self {
        assert!(sets.len() <= MAX_ROWS);
        Self {
            target: *target,
            rows: sets.iter().map(ByteClass::new).collect(),
            edits: *edits,
            padded: Vec::new(),
        }
    }

    #[inline(always)]
    fn scan_with<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        padded: &mut Vec<u8>,
        candidates: &mut Vec<ScanCandidate>,
    ) -> ScanStats {
        let lanes = S::u64s::LEN;
        // A stripe's first blocks lack the text before them, so their results are ignored and the
        // previous stripe runs on to cover them.
        let warm_up = self.longest_match().next_multiple_of(LANE);
        let stride = text.len().saturating_sub(warm_up).div_ceil(lanes).next_multiple_of(LANE);
        padded.clear();
        padded.extend_from_slice(text);
        padded.resize(lanes * stride + warm_up, 0);

        let none = S::u64s::splat(simd, 0);
        let all = S::u64s::splat(simd, !0);
        let mut beyond_ascii = none;
        let mut edges = vec![BlockEdge { hp: all, hn: none, half_swap: none }; self.rows.len()];
        let mut planes = Planes::new(simd);
        let mut score = S::u64s::splat(simd, self.rows.len() as u64);
        for at in (0..text.len().min(stride + warm_up)).step_by(LANE) {
            beyond_ascii |= planes.load(simd, &padded[at..], stride);
            let mut vp = none;
            let mut vn = none;
            let mut d0 = all;
            let mut previous_eq = none;
            for (class, edge) in self.rows.iter().zip(&mut edges) {
                let eq = planes.equal(class);
                let hp_in = edge.hp >> 63;
                let hn_in = edge.hn >> 63;
                let half_swap = !d0 & eq;
                let swap = (half_swap << 1 | edge.half_swap >> 63) & previous_eq;
                let x = eq | hn_in;
                d0 = (((x & vp) + vp) ^ vp) | x | vn | swap;
                let hp = vn | !(d0 | vp);
                let hn = d0 & vp;
                *edge = BlockEdge { hp, hn, half_swap };
                let hp = hp << 1 | hp_in;
                let hn = hn << 1 | hn_in;
                vp = hn | !(d0 | hp);
                vn = d0 & hp;
                previous_eq = eq;
            }

            let (dips, total) = dips::<S>(simd, vp, vn);
            let mut deepest = dips;
            for shift in [32, 16, 8] {
                deepest = deepest
                    .bitcast::<S::u8s>()
                    .min((deepest >> shift).bitcast::<S::u8s>())
                    .bitcast();
            }
            let threshold = self.edits as u64 + BIAS;
            let mut reached = (score + (deepest & 0xFF)).simd_le(threshold).to_bitmask();
            // Lane 0 starts at the start of the text, so it alone needs no warm-up.
            reached &= if at < warm_up { 1 } else { !0 };
            while reached != 0 {
                let lane = reached.trailing_zeros() as usize;
                let lane_score = score[lane];
                let bytes = dips[lane].to_le_bytes();
                let ends = bytes
                    .map(|dip| if lane_score + u64::from(dip) <= threshold { 0xFF } else { 0 });
                let start = lane * stride + at;
                candidates.extend(self.target.candidate_of_bits(
                    u64::from_le_bytes(ends),
                    start,
                    text.len(),
                ));
                reached &= reached - 1;
            }
            score = score + total - BIAS;
        }
        let work = self.min_work() * text.len() as f64 / lanes as f64;
        ScanStats { work, is_ascii: is_zero::<S>(beyond_ascii) }
    }
}

/// An offset that is added to sums of differences to keep them from going negative.
const BIAS: u64 = 64;

/// Sums the differences `vp` and `vn` along a block, relative to the score before the block.
///
/// The first result has one byte for every eight characters, with the lowest sum reached among
/// them. The second result is the sum over the whole block. Both include [`BIAS`].
#[inline(always)]
fn dips<S: Simd>(simd: S, vp: S::u64s, vn: S::u64s) -> (S::u64s, S::u64s) {
    const ONES: u64 = 0x0101_0101_0101_0101;
    // Each byte sums its own eight differences, starting from 8 so that it cannot go negative.
    let mut sum = S::u64s::splat(simd, 8 * ONES);
    let mut lowest = S::u8s::splat(simd, u8::MAX);
    for bit in 0..8 {
        sum = sum + ((vp >> bit) & ONES) - ((vn >> bit) & ONES);
        lowest = lowest.min(sum.bitcast::<S::u8s>());
    }
    for shift in [8, 16, 32] {
        sum += sum << shift;
    }
    // Byte b of the result includes that 8 for each of b + 1 bytes. This tops it up to the bias.
    const TOP_UP: u64 = u64::from_le_bytes([56, 48, 40, 32, 24, 16, 8, 0]);
    ((sum << 8) + lowest.bitcast::<S::u64s>() + TOP_UP, sum >> 56)
}

impl Kernel for Deltas {
    fn longest_match(&self) -> usize {
        self.rows.len() + self.edits
    }

    fn min_work(&self) -> f64 {
        (cost::DELTAS_WINDOW_WORK + cost::DELTAS_ROW_WORK * self.rows.len()) as f64 / LANE as f64
    }

    fn scan(
        &mut self,
        level: Level,
        text: &[u8],
        candidates: &mut Vec<ScanCandidate>,
    ) -> ScanStats {
        let mut padded = std::mem::take(&mut self.padded);
        let stats = dispatch!(level, simd => self.scan_with(simd, text, &mut padded, candidates));
        self.padded = padded;
        stats
    }
}

impl fmt::Display for Deltas {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "deltas of {} rows", self.rows.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::kernels::testing::check_kernel;

    #[test]
    fn finds_every_end_that_the_naive_dp_finds() {
        check_kernel(1..=150, 40, |set, probe, text, candidates| {
            Deltas::new(&probe).scan(set.level, text, candidates)
        });
    }
}
