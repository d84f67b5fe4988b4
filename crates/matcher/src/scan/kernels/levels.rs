//! The kernel for few edits, which keeps one bit vector along the text for each number of edits.
//! Each such number is a *level*.
//!
//! This is the recurrence of Wu and Manber ("Fast text searching allowing errors", 1992) with text
//! and pattern exchanged. Bit t of `R[i][d]` says that the first i characters of a probe match text
//! ending at t with at most d edits. `E[i]` marks the text equal to character i, and `<<` is one
//! step along the text:
//!
//! ```text
//! R[i][d] = (R[i-1][d] << 1) & E[i]       match
//!         | R[i-1][d-1]                   delete
//!         | R[i-1][d-1] << 1              substitute
//!         | R[i][d-1] << 1                insert
//! ```
//!
//! A swap passes as a substitution and then a match, because above level 0 `E[i]` also accepts the
//! end of a swapped pair, `(E[i] << 1) & E[i-1]`. That lets a little more through than an exact
//! term on each level would, for half the work.
//!
//! With a limit of k edits, a vector of text is ruled out as soon as `R[i][k]` is zero. In most
//! text that happens after a few rows.
//!
//! ```text
//! text       a   c u t      the probe is "cat", within 1
//! R[1][0]    0 0 1 0 0      "c" ends here with no edit
//! R[2][1]    1 0 1 1 0      "ca" ends here with one
//! R[3][1]    0 0 0 0 1      "cat" ends here with one
//! ```

use std::fmt;
use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::kernel::{Kernel, ScanStats};
use crate::scan::bits::lanes::{LANE, LaneWindows, is_zero};
use crate::scan::bits::planes::{ByteClass, Planes};
use crate::scan::bits::transpose;
use crate::scan::candidate::{CandidateTarget, Probe, ScanCandidate};
use crate::scan::cost;
use crate::scan::needle::{RatedNeedle, map_pieces, max_edits};
use crate::simd::InstructionSet;

const MAX_EDITS: usize = 4;

/// The limit on a probe's length plus its edits. At this limit, half of each lane is overlap.
const MAX_MATCH_LEN: usize = 32;

/// Returns up to two kernels for each number of edits that a piece may have. The first has probes
/// that are just long enough to be rare in random text. The second has the longest probes that fit,
/// for text that repeats parts of the pattern.
pub fn variants(needles: &[RatedNeedle], set: InstructionSet) -> Vec<Box<dyn Kernel>> {
    let mut kernels: Vec<Box<dyn Kernel>> = Vec::new();
    for edits in (0..=max_edits(needles).min(MAX_EDITS)).rev() {
        let mut differ = false;
        let pairs = map_pieces(needles, edits, |rated, piece| {
            let rare = rare_enough(rated, piece.range.clone(), piece.edits);
            let longest = rated.rarest(piece.range, MAX_MATCH_LEN - piece.edits);
            differ |= longest != rare;
            (rated.needle.probe(rare, piece.edits), rated.needle.probe(longest, piece.edits))
        });
        let Some(pairs) = pairs else { continue };
        let (rare, longest): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        kernels.push(Box::new(Levels::new(&rare, set)));
        if differ {
            kernels.push(Box::new(Levels::new(&longest, set)));
        }
    }
    kernels
}

/// Returns the shortest stretch of `range` that is very unlikely to match by chance, or failing
/// that the longest stretch that fits. More rows than needed would only make the lanes overlap
/// more.
fn rare_enough(rated: &RatedNeedle, range: Range<usize>, edits: usize) -> Range<usize> {
    let longest = range.len().min(MAX_MATCH_LEN - edits);
    let mut stretches = (8 + 2 * edits..longest).map(|len| rated.rarest(range.clone(), len));
    let is_rare = |stretch: &Range<usize>| {
        let bits: f32 = rated.surprises[stretch.clone()].iter().sum();
        let lost = edits as f32 * (bits / stretch.len() as f32 + cost::EDIT_PLACEMENT_BITS);
        bits - lost >= cost::RARE_PROBE_BITS
    };
    stretches.find(is_rare).unwrap_or_else(|| rated.rarest(range, longest))
}

/// Row i of the recurrence: `R[i]` and `R[i] << 1` for every level, and `E[i]`.
struct LevelsRow<S: Simd, const LEVELS: usize> {
    r: [S::u64s; LEVELS],
    shifted: [S::u64s; LEVELS],
    e: S::u64s,
}

impl<S: Simd, const LEVELS: usize> LevelsRow<S, LEVELS> {
    /// Returns row 0, in which the empty prefix of the probe matches everywhere.
    #[inline(always)]
    fn first(simd: S) -> Self {
        let all = [S::u64s::splat(simd, !0); LEVELS];
        Self { r: all, shifted: all, e: S::u64s::splat(simd, 0) }
    }

    /// Computes the next row, given the positions `e` at which the text equals that row's
    /// character.
    #[inline(always)]
    fn advance(&mut self, e: S::u64s) {
        let above = self.r;
        let above_shifted = self.shifted;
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

    /// Returns a bit for each position at which the rows so far end a match within the probe's
    /// edits.
    #[inline(always)]
    fn ends(&self) -> S::u64s {
        self.r[LEVELS - 1]
    }
}

/// One probe, and what has been learnt about how many rows it takes to rule the text out.
struct ProbeState {
    classes: Vec<ByteClass>,
    edits: usize,
    target: CandidateTarget,
    /// The number of rows that are run without testing whether the vector is ruled out. A branch
    /// that is often mispredicted takes longer than the rows it saves, so this number adapts to the
    /// text.
    unchecked: usize,
    /// A balance that rises when a vector needs more than the unchecked rows and falls otherwise.
    /// `unchecked` is adjusted when the balance gets far from zero.
    pressure: i32,
}

impl ProbeState {
    fn new(Probe { sets, edits, target }: &Probe) -> Self {
        assert!(*edits <= MAX_EDITS && sets.len() + edits <= MAX_MATCH_LEN);
        let classes = sets.iter().map(ByteClass::new).collect();
        let unchecked = 2 * edits + 3;
        Self { classes, edits: *edits, target: *target, unchecked, pressure: 0 }
    }

    /// Returns the work of running this many rows, for the planner's estimates.
    fn work(&self, rows: usize) -> usize {
        cost::LEVELS_PROBE_WORK
            + rows * (cost::LEVELS_ROW_WORK + cost::LEVELS_EDIT_WORK * self.edits)
    }

    /// Returns a bit for each position at which a match ends, and the work done.
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, planes: &Planes<S>) -> (S::u64s, usize) {
        let (ends, rows) = match self.edits {
            0 => self.run_levels::<S, 1>(simd, planes),
            1 => self.run_levels::<S, 2>(simd, planes),
            2 => self.run_levels::<S, 3>(simd, planes),
            3 => self.run_levels::<S, 4>(simd, planes),
            _ => self.run_levels::<S, { MAX_EDITS + 1 }>(simd, planes),
        };
        let outlived = rows > self.unchecked;
        self.pressure += if outlived { cost::LEVELS_MISPREDICTION_ROWS } else { -1 };
        if self.pressure.abs() > cost::LEVELS_PATIENCE_ROWS {
            self.unchecked =
                if outlived { self.unchecked + 1 } else { (self.unchecked - 1).max(1) };
            self.pressure = 0;
        }
        (ends, self.work(rows))
    }

    /// Returns a bit for each position at which a match ends, and the number of rows that were run.
    #[inline(always)]
    fn run_levels<S: Simd, const LEVELS: usize>(
        &self,
        simd: S,
        planes: &Planes<S>,
    ) -> (S::u64s, usize) {
        let mut row = LevelsRow::<S, LEVELS>::first(simd);
        let (unchecked, rest) = self.classes.split_at(self.unchecked.min(self.classes.len()));
        for class in unchecked {
            row.advance(planes.equal(class));
        }
        for (done, class) in (unchecked.len()..).zip(rest) {
            if is_zero::<S>(row.ends()) {
                return (row.ends(), done);
            }
            row.advance(planes.equal(class));
        }
        (row.ends(), self.classes.len())
    }
}

struct Levels {
    probes: Vec<ProbeState>,
    /// The number of bytes that neighbouring lanes share, which is the longest match of any probe.
    overlap: usize,
    /// The work of turning one window of text into bit planes.
    load_work: usize,
}

impl Levels {
    fn new(probes: &[Probe], set: InstructionSet) -> Self {
        let overlap = probes.iter().map(|probe| probe.sets.len() + probe.edits).max().unwrap_or(0);
        let load_work = transpose::work(set) + cost::LEVELS_TABLE_WORK;
        Self { probes: probes.iter().map(ProbeState::new).collect(), overlap, load_work }
    }

    #[inline(always)]
    fn scan_with<S: Simd>(
        &mut self,
        simd: S,
        text: &[u8],
        candidates: &mut Vec<ScanCandidate>,
    ) -> ScanStats {
        // The clamp lets the compiler drop the bounds checks.
        let overlap = self.overlap.min(MAX_MATCH_LEN);
        let mut windows = LaneWindows::new(text, overlap);
        let mut planes = Planes::new(simd);
        let mut beyond_ascii = S::u64s::splat(simd, 0);
        let mut work = 0;
        for at in (0..text.len()).step_by(windows.step::<S>()) {
            beyond_ascii |= planes.load(simd, windows.at(simd, at), LANE - overlap);
            work += self.load_work;
            for probe in &mut self.probes {
                let (ends, probe_work) = probe.run(simd, &planes);
                windows.report::<S>(ends >> overlap as u32, at, probe.target, candidates);
                work += probe_work;
            }
        }
        ScanStats { work: work as f64, is_ascii: is_zero::<S>(beyond_ascii) }
    }
}

impl Kernel for Levels {
    fn longest_match(&self) -> usize {
        self.overlap
    }

    fn min_work(&self) -> f64 {
        let probes = self.probes.iter().map(|probe| probe.work(probe.edits + 2));
        (self.load_work + probes.sum::<usize>()) as f64 / (LANE - self.overlap) as f64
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

impl fmt::Display for Levels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let edits = self.probes.iter().map(|probe| probe.edits).max().unwrap_or(0);
        write!(f, "levels of {} within {edits}", self.overlap - edits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::kernels::testing::check_kernel;

    #[test]
    fn finds_every_end_that_the_naive_dp_finds() {
        check_kernel(1..=MAX_MATCH_LEN - MAX_EDITS, MAX_EDITS, |set, probe, text, candidates| {
            Levels::new(&[probe], set).scan(set.level, text, candidates)
        });
    }
}
