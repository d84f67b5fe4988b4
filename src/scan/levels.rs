//! The kernel for few edits: one bit vector along the text for each number of edits.
//!
//! This is the recurrence of Wu and Manber ("Fast text searching allowing errors", 1992) with
//! text and pattern exchanged. Bit t of `R[i][d]` says that the first i characters of a probe match
//! text ending at t with at most d edits. `E[i]` marks the text equal to character i, and `<<` is
//! one step along the text:
//!
//! ```text
//! R[i][d] = (R[i-1][d] << 1) & E[i]       match
//!         | R[i-1][d-1]                   delete
//!         | R[i-1][d-1] << 1              substitute
//!         | R[i][d-1] << 1                insert
//! ```
//!
//! A swap passes as a substitution and then a match, because above level 0 `E[i]` also takes the
//! end of a swapped pair, `(E[i] << 1) & E[i-1]`. That lets a little more through than an exact
//! term on each level would, for half the work.
//!
//! A vector is done as soon as `R[i][k]` is zero, which in most text is after a few rows.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::lanes::{LANE, Windows, is_zero};
use super::planes::{ByteClass, Planes};
use super::{Aim, Candidate, Pass, Probe, transpose};
use crate::simd::InstructionSet;

pub const MOST_EDITS: usize = 4;

/// The most characters of a probe and its edits together. Half of each lane is then overlap.
pub const LONGEST_MATCH: usize = 32;

/// `R[i]`, `R[i] << 1` and `E[i]`.
pub struct Row<S: Simd, const LEVELS: usize> {
    r: [S::u64s; LEVELS],
    shifted: [S::u64s; LEVELS],
    e: S::u64s,
}

impl<S: Simd, const LEVELS: usize> Row<S, LEVELS> {
    /// The zeroed first row of the DP.
    #[inline(always)]
    pub fn first(simd: S) -> Self {
        let all = [S::u64s::splat(simd, !0); LEVELS];
        Self { r: all, shifted: all, e: S::u64s::splat(simd, 0) }
    }

    #[inline(always)]
    pub fn advance(&mut self, e: S::u64s) {
        let (above, above_shifted) = (self.r, self.shifted);
        let e_or_swapped = e | (e << 1) & self.e;
        self.r[0] = above_shifted[0] & e;
        self.shifted[0] = self.r[0] << 1;
        for d in 1..LEVELS {
            let edited = above[d - 1] | above_shifted[d - 1] | self.shifted[d - 1];
            self.r[d] = above_shifted[d] & e_or_swapped | edited;
            self.shifted[d] = self.r[d] << 1;
        }
        self.e = e;
    }

    /// Where the rows so far match within the budget.
    #[inline(always)]
    pub fn ends(&self) -> S::u64s {
        self.r[LEVELS - 1]
    }
}

/// The rows of one probe.
struct Rows {
    classes: Vec<ByteClass>,
    edits: usize,
    aim: Aim,
    /// The rows that are run without asking whether the vector is done. A branch that often goes
    /// the other way costs more than the rows it saves, so this adapts to the text.
    blind: usize,
    /// Rises when a vector outlives the blind rows and falls when it does not.
    pressure: i32,
}

impl Rows {
    fn new(Probe { sets, edits, aim }: &Probe) -> Self {
        assert!(*edits <= MOST_EDITS && sets.len() + edits <= LONGEST_MATCH);
        let (classes, blind) = (sets.iter().map(ByteClass::new).collect(), 2 * edits + 3);
        Self { classes, edits: *edits, aim: *aim, blind, pressure: 0 }
    }

    /// The vector operations for this many rows, for the planner's estimates.
    fn work(&self, rows: usize) -> usize {
        20 + rows * (9 + 3 * self.edits)
    }

    /// Where matches end, and the work that it took to find out.
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, planes: &Planes<S>) -> (S::u64s, usize) {
        let (ends, rows) = match self.edits {
            0 => self.run_levels::<S, 1>(simd, planes),
            1 => self.run_levels::<S, 2>(simd, planes),
            2 => self.run_levels::<S, 3>(simd, planes),
            3 => self.run_levels::<S, 4>(simd, planes),
            _ => self.run_levels::<S, { MOST_EDITS + 1 }>(simd, planes),
        };
        let outlived = rows > self.blind;
        self.pressure += if outlived { 15 } else { -1 };
        if self.pressure.abs() > 96 {
            self.blind = if outlived { self.blind + 1 } else { (self.blind - 1).max(1) };
            self.pressure = 0;
        }
        (ends, self.work(rows))
    }

    #[inline(always)]
    fn run_levels<S: Simd, const LEVELS: usize>(
        &self,
        simd: S,
        planes: &Planes<S>,
    ) -> (S::u64s, usize) {
        let mut row = Row::<S, LEVELS>::first(simd);
        let (blind, rest) = self.classes.split_at(self.blind.min(self.classes.len()));
        for class in blind {
            row.advance(planes.equal(class));
        }
        for (done, class) in (blind.len()..).zip(rest) {
            if is_zero::<S>(row.ends()) {
                return (row.ends(), done);
            }
            row.advance(planes.equal(class));
        }
        (row.ends(), self.classes.len())
    }
}

pub struct Levels {
    probes: Vec<Rows>,
    overlap: usize,
    load_work: usize,
}

impl Levels {
    pub fn new(probes: &[Probe], set: InstructionSet) -> Self {
        let overlap = probes.iter().map(|probe| probe.sets.len() + probe.edits).max().unwrap_or(0);
        let load_work = transpose::work(set) + 80;
        Self { probes: probes.iter().map(Rows::new).collect(), overlap, load_work }
    }

    /// The most characters in a match of a probe.
    pub fn longest_match(&self) -> usize {
        self.overlap
    }

    /// The fewest vector operations for each byte of a lane.
    pub fn least_work(&self) -> f64 {
        let probes = self.probes.iter().map(|probe| probe.work(probe.edits + 2));
        (self.load_work + probes.sum::<usize>()) as f64 / (LANE - self.overlap) as f64
    }

    /// Appends candidates, in no order, for the last characters of all matches.
    pub fn scan(&mut self, level: Level, text: &[u8], candidates: &mut Vec<Candidate>) -> Pass {
        dispatch!(level, simd => self.scan_with(simd, text, candidates))
    }

    #[inline(always)]
    fn scan_with<S: Simd>(
        &mut self,
        simd: S,
        text: &[u8],
        candidates: &mut Vec<Candidate>,
    ) -> Pass {
        // The clamp lets the compiler drop the bounds checks.
        let overlap = self.overlap.min(LONGEST_MATCH);
        let (mut windows, mut planes) = (Windows::new(text, overlap), Planes::new(simd));
        let (mut beyond_ascii, mut work) = (S::u64s::splat(simd, 0), 0);
        for at in (0..text.len()).step_by(windows.step::<S>()) {
            beyond_ascii |= planes.load(simd, windows.at(simd, at), LANE - overlap);
            work += self.load_work;
            for probe in &mut self.probes {
                let (ends, probe_work) = probe.run(simd, &planes);
                windows.report::<S>(ends >> overlap as u32, at, probe.aim, candidates);
                work += probe_work;
            }
        }
        Pass { work: work as f64, is_ascii: is_zero::<S>(beyond_ascii) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::testing::check_kernel;

    #[test]
    fn finds_every_end_that_the_naive_dp_finds() {
        check_kernel(1..=LONGEST_MATCH - MOST_EDITS, MOST_EDITS, |set, probe, text, candidates| {
            Levels::new(&[probe], set).scan(set.level, text, candidates)
        });
    }
}
