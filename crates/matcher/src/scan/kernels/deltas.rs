//! The kernel for many edits: Myers' algorithm with its bit vectors along the text.
//!
//! The work does not grow with the budget, only with the rows of the pattern that it takes to rule
//! the text out. The tiling follows Beeloo and Groot Koerkamp ("Sassy: searching short DNA strings
//! in the 2020s", 2025): each lane walks its own stripe of the text, 64 characters at a time, and
//! hands the next tile the differences along its edge. The step is that of [`crate::edit::myers`],
//! whose terms it keeps, though here "vertical" runs along the text.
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

use super::kernel::{Each, Kernel, Pass};
use crate::scan::bits::lanes::{LANE, is_zero};
use crate::scan::bits::planes::{ByteClass, Planes};
use crate::scan::candidate::{Candidate, Probe, Target};
use crate::scan::cost;
use crate::scan::needle::{Weighed, most_edits};
use crate::simd::InstructionSet;

/// Longer probes would make the stripes mostly overlap.
const MOST_ROWS: usize = 2048;

pub fn variants(needles: &[Weighed], _: InstructionSet) -> Vec<Box<dyn Kernel>> {
    let of_rows = |for_four_edits: usize| -> Option<Box<dyn Kernel>> {
        let all = needles.iter().map(|weighed| {
            let edits = weighed.needle.edits;
            let len = (edits.max(1) * for_four_edits / 4 + cost::DELTAS_BASE_ROWS).min(MOST_ROWS);
            let rows = weighed.rarest(0..weighed.surprises.len(), len);
            (edits < rows.len()).then(|| Deltas::new(&weighed.needle.probe(rows, edits)))
        });
        Some(Box::new(Each(all.collect::<Option<_>>()?)))
    };
    let has_many_edits = most_edits(needles) >= cost::DELTAS_SHORT_FROM_EDITS;
    let short = cost::DELTAS_SHORT_ROWS.into_iter().filter(|_| has_many_edits);
    let mut kernels: Vec<_> = short.chain(cost::DELTAS_LONG_ROWS).filter_map(of_rows).collect();
    // Once the probes are the whole needles, more rows give the same kernel.
    kernels.dedup_by_key(|kernel| kernel.least_work());
    kernels
}

struct Deltas {
    target: Target,
    rows: Vec<ByteClass>,
    edits: usize,
    /// The text, with zeroes after it to fill the last stripe.
    padded: Vec<u8>,
}

/// What one tile leaves for the next in one row, in the top bit of each lane.
#[derive(Clone, Copy)]
struct Edge<V> {
    hp: V,
    hn: V,
    half_swap: V,
}

impl Deltas {
    fn new(Probe { sets, edits, target }: &Probe) -> Self {
        assert!(sets.len() <= MOST_ROWS);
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
        candidates: &mut Vec<Candidate>,
    ) -> Pass {
        let lanes = S::u64s::LEN;
        // Each stripe runs on into the next, whose first tiles know too little to be asked.
        let warm_up = self.longest_match().next_multiple_of(LANE);
        let stride = text.len().saturating_sub(warm_up).div_ceil(lanes).next_multiple_of(LANE);
        padded.clear();
        padded.extend_from_slice(text);
        padded.resize(lanes * stride + warm_up, 0);

        let none = S::u64s::splat(simd, 0);
        let all = S::u64s::splat(simd, !0);
        let mut beyond_ascii = none;
        let mut edges = vec![Edge { hp: all, hn: none, half_swap: none }; self.rows.len()];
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
                *edge = Edge { hp, hn, half_swap };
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
        let work = self.least_work() * text.len() as f64 / lanes as f64;
        Pass { work, is_ascii: is_zero::<S>(beyond_ascii) }
    }
}

/// Added to sums of differences to keep them positive.
const BIAS: u64 = 64;

/// For each eight characters, in one byte, the lowest that the score gets there against its value
/// before the tile; and the change over the whole tile. Both carry [`BIAS`].
#[inline(always)]
fn dips<S: Simd>(simd: S, vp: S::u64s, vn: S::u64s) -> (S::u64s, S::u64s) {
    const ONES: u64 = 0x0101_0101_0101_0101;
    // Within each byte, counted from 8.
    let mut sum = S::u64s::splat(simd, 8 * ONES);
    let mut lowest = S::u8s::splat(simd, u8::MAX);
    for bit in 0..8 {
        sum = sum + ((vp >> bit) & ONES) - ((vn >> bit) & ONES);
        lowest = lowest.min(sum.bitcast::<S::u8s>());
    }
    for shift in [8, 16, 32] {
        sum += sum << shift;
    }
    // Byte b has now counted 8 for each of b + 1 bytes; top that up to the bias.
    const TOP_UP: u64 = u64::from_le_bytes([56, 48, 40, 32, 24, 16, 8, 0]);
    ((sum << 8) + lowest.bitcast::<S::u64s>() + TOP_UP, sum >> 56)
}

impl Kernel for Deltas {
    fn longest_match(&self) -> usize {
        self.rows.len() + self.edits
    }

    fn least_work(&self) -> f64 {
        (cost::DELTAS_WINDOW_WORK + cost::DELTAS_ROW_WORK * self.rows.len()) as f64 / LANE as f64
    }

    fn scan(&mut self, level: Level, text: &[u8], candidates: &mut Vec<Candidate>) -> Pass {
        let mut padded = std::mem::take(&mut self.padded);
        let pass = dispatch!(level, simd => self.scan_with(simd, text, &mut padded, candidates));
        self.padded = padded;
        pass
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
