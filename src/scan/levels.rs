//! The kernel for few edits: one bit vector along the text for each number of edits.
//!
//! This is the recurrence of Wu and Manber ("Fast text searching allowing errors", 1992) with
//! text and pattern exchanged. Bit t of `R[i][d]` says that the first i characters of a probe match
//! text ending at t with at most d edits. `E[i]` marks the text equal to character i, and `<<` is
//! one step along the text:
//!
//! ```text
//! R[i][d] = (R[i-1][d] << 1) & E[i]                       match
//!         | R[i-1][d-1]                                   delete
//!         | R[i-1][d-1] << 1                              substitute
//!         | R[i][d-1] << 1                                insert
//!         | ((R[i-2][d-1] << 1) & E[i]) << 1 & E[i-1]     swap
//! ```
//!
//! A vector is done as soon as `R[i][k]` is zero, which in most text is after a few rows. Lanes
//! overlap by the longest match, so nothing is carried from one to the next.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::Candidate;
use super::planes::{ByteClass, LANE, MAX_LANES, Planes, is_zero};

pub const MOST_EDITS: usize = 4;

/// The most characters of a probe and its edits together. Half of each lane is then overlap.
pub const LONGEST_MATCH: usize = 32;

/// Operations on a vector, for the planner's estimates.
const LOAD_WORK: u64 = 130;

/// A stretch of a pattern to look for.
pub struct Probe {
    pattern: u32,
    edits: usize,
    /// Each class with its distance from the end. An exact probe takes them in any order.
    rows: Vec<(ByteClass, u32)>,
    /// The rows that are run without asking whether the vector is done. A branch that often goes
    /// the other way costs more than the rows it saves, so this adapts to the text.
    blind_rows: usize,
    /// Rises when a vector outlives the blind rows and falls when it does not.
    pressure: i32,
}

impl Probe {
    /// `shares` tells how common each class is.
    pub fn new(pattern: u32, classes: &[ByteClass], shares: &[f32], edits: usize) -> Self {
        assert!(
            edits <= MOST_EDITS && edits < classes.len() && classes.len() + edits <= LONGEST_MATCH
        );
        let mut order: Vec<usize> = (0..classes.len()).collect();
        if edits == 0 {
            order.sort_by(|&a, &b| shares[a].total_cmp(&shares[b]));
        }
        let rows: Vec<_> =
            order.into_iter().map(|at| (classes[at], (classes.len() - 1 - at) as u32)).collect();
        Self { pattern, edits, blind_rows: rows.len().min(2 * edits + 3), rows, pressure: 0 }
    }

    /// Where matches end, and the work that it took to find out.
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, planes: &Planes<S>) -> (S::u64s, u64) {
        let (ends, rows) = match self.edits {
            0 => self.run_exact(simd, planes),
            1 => self.run_levels::<S, 2>(simd, planes),
            2 => self.run_levels::<S, 3>(simd, planes),
            3 => self.run_levels::<S, 4>(simd, planes),
            _ => self.run_levels::<S, { MOST_EDITS + 1 }>(simd, planes),
        };
        let outlived = rows > self.blind_rows;
        self.pressure += if outlived { 15 } else { -1 };
        if self.pressure.abs() > 96 {
            self.blind_rows =
                if outlived { self.blind_rows + 1 } else { (self.blind_rows - 1).max(1) };
            self.pressure = 0;
        }
        (ends, (10 + rows * (5 + 6 * self.edits)) as u64)
    }

    #[inline(always)]
    fn run_exact<S: Simd>(&self, simd: S, planes: &Planes<S>) -> (S::u64s, usize) {
        let mut ends = S::u64s::splat(simd, !0);
        for (done, (class, from_end)) in self.rows.iter().enumerate() {
            if done >= self.blind_rows && is_zero::<S>(ends) {
                return (ends, done);
            }
            ends &= planes.equal(class) << *from_end;
        }
        (ends, self.rows.len())
    }

    #[inline(always)]
    fn run_levels<S: Simd, const LEVELS: usize>(
        &self,
        simd: S,
        planes: &Planes<S>,
    ) -> (S::u64s, usize) {
        let (none, all) = (S::u64s::splat(simd, 0), S::u64s::splat(simd, !0));
        // R[i-1], R[i-1] << 1, R[i-2] << 1 and E[i-1]. Row 0 is the zeroed first row of the DP.
        let (mut r, mut shifted, mut older, mut previous_e) =
            ([all; LEVELS], [all; LEVELS], [none; LEVELS], none);
        for (done, (class, _)) in self.rows.iter().enumerate() {
            if done >= self.blind_rows && is_zero::<S>(r[LEVELS - 1]) {
                return (none, done);
            }
            let e = planes.equal(class);
            let (above, above_shifted) = (r, shifted);
            for d in 0..LEVELS {
                r[d] = above_shifted[d] & e;
                if d > 0 {
                    let swap = ((older[d - 1] & e) << 1) & previous_e;
                    r[d] |= above[d - 1] | above_shifted[d - 1] | swap | shifted[d - 1];
                }
                shifted[d] = r[d] << 1;
            }
            (older, previous_e) = (above_shifted, e);
        }
        (r[LEVELS - 1], self.rows.len())
    }
}

pub struct Levels {
    /// Those of one pattern are neighbours.
    probes: Vec<Probe>,
    overlap: usize,
}

impl Levels {
    pub fn new(probes: Vec<Probe>) -> Self {
        let overlap = probes.iter().map(|probe| probe.rows.len() + probe.edits).max().unwrap_or(0);
        Self { probes, overlap }
    }

    /// The most characters in a match of a probe.
    pub fn longest_match(&self) -> usize {
        self.overlap
    }

    /// The fewest vector operations that a lane's worth of new text can take, per byte.
    pub fn least_work(&self) -> f64 {
        let probes = self.probes.iter().map(|probe| 10 + (probe.edits + 2) * (5 + 6 * probe.edits));
        (LOAD_WORK as usize + probes.sum::<usize>()) as f64 / (LANE - self.overlap) as f64
    }

    /// Appends candidates for the last characters of all matches. Returns the vector operations.
    pub fn scan(&mut self, level: Level, text: &[u8], candidates: &mut Vec<Candidate>) -> u64 {
        dispatch!(level, simd => self.scan_with(simd, text, candidates))
    }

    #[inline(always)]
    fn scan_with<S: Simd>(&mut self, simd: S, text: &[u8], candidates: &mut Vec<Candidate>) -> u64 {
        let (overlap, stride) = (self.overlap, LANE - self.overlap);
        let step = S::u64s::LEN * stride;
        let (mut planes, mut edge, mut work) = (Planes::new(simd), [0; MAX_LANES * LANE], 0);
        // The first lane holds `overlap` old bytes and then those from `at` on.
        for at in (0..text.len()).step_by(step) {
            let window = text.get(at.wrapping_sub(overlap)..at + step).unwrap_or_else(|| {
                let present = &text[at.saturating_sub(overlap)..text.len().min(at + step)];
                edge.fill(0);
                edge[overlap - at.min(overlap)..][..present.len()].copy_from_slice(present);
                &edge
            });
            planes.load(simd, window, stride);
            work += LOAD_WORK;
            let mut ends = S::u64s::splat(simd, 0);
            for index in 0..self.probes.len() {
                let probe = &mut self.probes[index];
                let (pattern, (found, probe_work)) = (probe.pattern, probe.run(simd, &planes));
                ends |= found >> overlap as u32;
                work += probe_work;
                if self.probes.get(index + 1).is_none_or(|next| next.pattern != pattern)
                    && !is_zero::<S>(ends)
                {
                    let mut lanes = ends.simd_ne(0).to_bitmask();
                    while lanes != 0 {
                        let lane = lanes.trailing_zeros() as usize;
                        candidates.extend(Candidate::from_bits(
                            ends[lane],
                            at + lane * stride,
                            text.len(),
                            pattern,
                        ));
                        lanes &= lanes - 1;
                    }
                    ends = S::u64s::splat(simd, 0);
                }
            }
        }
        work
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::testing::check_kernel;

    #[test]
    fn finds_every_end_that_the_naive_dp_finds() {
        check_kernel(
            1..=LONGEST_MATCH - MOST_EDITS,
            MOST_EDITS,
            |level, classes, edits, text, candidates| {
                let shares: Vec<f32> = (0..classes.len()).map(|at| (at * 7 % 5) as f32).collect();
                Levels::new(vec![Probe::new(0, classes, &shares, edits)])
                    .scan(level, text, candidates);
            },
        );
    }
}
