//! The kernel for the commonest search: at most eight characters with an edit or two. For a longer
//! piece, the kernel looks for its rarest eight characters.
//!
//! This is the automaton of Wu and Manber ("Fast text searching allowing errors", 1992), run on as
//! many [`streams`] of the text as a vector has bytes. Bit i of `R[d]`, the state of *level* d, is
//! *clear* if the first i + 1 characters of the probe end here with at most d edits. Bit i of `E`
//! is clear if the byte just read equals character i:
//!
//! ```text
//! R'[d] = (R[d] << 1 | E)      match
//!       & R[d-1]               insert
//!       & R[d-1] << 1          substitute
//!       & R'[d-1] << 1         delete
//!
//! text         c u t           the probe is "cat", within 1; o is a clear bit
//! R[1] c     o o o o
//!      ca    . o o .
//!      cat   . . . o
//! ```
//!
//! A swap passes as a substitution and then a match, because above level 0 `E` also accepts the end
//! of a swapped pair. That lets a little more through than an exact term would, for half the work.

use std::fmt;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::kernel::{Kernel, ScanStats};
use crate::scan::bits::lookup::LookupTable;
use crate::scan::bits::pack::ByteSet;
use crate::scan::bits::streams::{self, StepBuffer, Strip, StripMarks};
use crate::scan::candidate::{CandidateTarget, Probe, ScanCandidate};
use crate::scan::cost;
use crate::scan::needle::{RatedNeedle, map_pieces, max_edits};
use crate::simd::InstructionSet;

/// The most characters in a probe, one for each bit of a byte.
const ROWS: usize = 8;
const MAX_EDITS: usize = 3;
const _: () = assert!(ROWS + MAX_EDITS <= streams::OVERLAP);

/// Returns a kernel for each number of edits that a piece may have, from the highest down.
pub fn variants(needles: &[RatedNeedle], set: InstructionSet) -> Vec<Box<dyn Kernel>> {
    let within = |edits| -> Option<Box<dyn Kernel>> {
        let probes = map_pieces(needles, edits, |rated, piece| {
            rated.needle.probe(rated.rarest(piece.range, ROWS), piece.edits)
        });
        Some(Box::new(ShiftOr::new(&probes?, set)))
    };
    (0..=max_edits(needles).min(MAX_EDITS)).rev().filter_map(within).collect()
}

struct ShiftOr {
    automata: Vec<ShiftOrAutomaton>,
    /// The work of advancing all automata by one vector of text.
    step_work: usize,
    /// The buffers, which are allocated on the first scan because most variants never run.
    scratch: Option<Box<(StepBuffer, StripMarks)>>,
}

impl ShiftOr {
    fn new(probes: &[Probe], set: InstructionSet) -> Self {
        let work = |probe: &Probe| {
            LookupTable::work(set) + cost::SHIFT_OR_WORK + cost::SHIFT_OR_EDIT_WORK * probe.edits
        };
        Self {
            automata: probes.iter().map(ShiftOrAutomaton::new).collect(),
            step_work: cost::STREAMS_WORK + probes.iter().map(work).sum::<usize>(),
            scratch: None,
        }
    }

    fn max_edits(&self) -> usize {
        self.automata.iter().map(|automaton| automaton.edits).max().unwrap_or(0)
    }

    #[inline(always)]
    fn scan_with<S: Simd>(
        &mut self,
        simd: S,
        text: &[u8],
        out: &mut Vec<ScanCandidate>,
    ) -> ScanStats {
        let (room, marks) = &mut **self.scratch.get_or_insert_default();
        let mut strip = Strip::new(simd, room);
        let mut steps = 0;
        let known = out.len();
        while strip.advance(simd, text) {
            for automaton in &self.automata {
                match automaton.edits {
                    0 => automaton.run::<S, 1>(simd, text, &strip, marks),
                    1 => automaton.run::<S, 2>(simd, text, &strip, marks),
                    2 => automaton.run::<S, 3>(simd, text, &strip, marks),
                    _ => automaton.run::<S, 4>(simd, text, &strip, marks),
                }
                marks.report(&strip, text.len(), automaton.target, out);
            }
            steps += strip.steps().len() / S::u8s::LEN;
        }
        let work = steps * self.step_work + (out.len() - known) * cost::SHIFT_OR_CANDIDATE_WORK;
        ScanStats { work: work as f64, is_ascii: strip.was_all_ascii() }
    }
}

/// One probe, compiled for the shift-or recurrence.
struct ShiftOrAutomaton {
    target: CandidateTarget,
    edits: usize,
    /// The number of rows before a short probe that accept any byte. They make the probe's last row
    /// the top bit of a byte.
    padding: usize,
    /// The map from a byte to the rows that accept it.
    table: LookupTable,
}

impl ShiftOrAutomaton {
    fn new(probe: &Probe) -> Self {
        assert!(probe.edits <= MAX_EDITS && probe.sets.len() <= ROWS);
        let padding = ROWS - probe.sets.len();
        let mut table = LookupTable::EMPTY;
        let sets = std::iter::repeat_n(&ByteSet::ALL, padding).chain(&probe.sets);
        for (row, set) in sets.enumerate() {
            table.insert(row, set);
        }
        Self { target: probe.target, edits: probe.edits, padding, table }
    }

    /// Marks the positions in `strip` at which matches end. `text` is needed only for prefetching.
    #[inline(always)]
    fn run<S: Simd, const LEVELS: usize>(
        &self,
        simd: S,
        text: &[u8],
        strip: &Strip<S>,
        marks: &mut StripMarks,
    ) {
        let lookup = self.table.load(simd).inverted();
        let none = S::u8s::splat(simd, !0);
        let mut state = ShiftOrState::<S, LEVELS>::first(simd, self.padding);
        for (eighth, steps) in strip.steps().chunks_exact(8 * S::u8s::LEN).enumerate() {
            strip.prefetch_next(simd, text, eighth);
            let mut tops = [none; 8];
            let mut all = none;
            for (top, bytes) in tops.iter_mut().zip(steps.chunks_exact(S::u8s::LEN)) {
                *top = state.advance(lookup.of(simd, S::u8s::from_slice(simd, bytes)));
                all &= *top;
            }
            if !all.bitcast::<S::i8s>().simd_lt(0).all_true() {
                std::hint::cold_path();
                let mut ends = S::u8s::splat(simd, 0);
                for top in tops.into_iter().rev() {
                    ends = (ends + ends) | !top >> 7;
                }
                marks.add(strip, eighth, ends);
            }
        }
    }
}

/// The state of every stream: `R` and `R << 1` for each level, and the previous `E`. Not every
/// instruction set can shift bytes, so a shift is done by adding a vector to itself.
struct ShiftOrState<S: Simd, const LEVELS: usize> {
    r: [S::u8s; LEVELS],
    shifted: [S::u8s; LEVELS],
    e: S::u8s,
}

impl<S: Simd, const LEVELS: usize> ShiftOrState<S, LEVELS> {
    /// Returns the state before any text, in which level d has matched the padding and deleted d
    /// characters.
    #[inline(always)]
    fn first(simd: S, padding: usize) -> Self {
        let e = S::u8s::splat(simd, !0);
        let mut state = Self { r: [e; _], shifted: [e; _], e };
        for d in 0..LEVELS {
            state.r[d] = S::u8s::splat(simd, !0 << (padding + d));
            state.shifted[d] = state.r[d] + state.r[d];
        }
        state
    }

    /// Reads one byte in every stream, given as its mask `E`. Returns the highest level, whose top
    /// bit is clear where a match ends.
    #[inline(always)]
    fn advance(&mut self, e: S::u8s) -> S::u8s {
        let before = self.r;
        let before_shifted = self.shifted;
        let e_or_swapped = e & ((e + e) | self.e);
        self.r[0] = before_shifted[0] | e;
        self.shifted[0] = self.r[0] + self.r[0];
        for d in 1..LEVELS {
            let edited = before[d - 1] & before_shifted[d - 1] & self.shifted[d - 1];
            self.r[d] = (before_shifted[d] | e_or_swapped) & edited;
            self.shifted[d] = self.r[d] + self.r[d];
        }
        self.e = e;
        self.r[LEVELS - 1]
    }
}

impl Kernel for ShiftOr {
    fn longest_match(&self) -> usize {
        ROWS + self.max_edits()
    }

    fn min_work(&self) -> f64 {
        self.step_work as f64 / size_of::<u64>() as f64 / streams::USEFUL_STEP_SHARE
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

impl fmt::Display for ShiftOr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} × shift-or within {}", self.automata.len(), self.max_edits())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::kernels::testing::check_kernel;

    #[test]
    fn finds_every_end_that_the_naive_dp_finds() {
        check_kernel(1..=ROWS, MAX_EDITS, |set, probe, text, candidates| {
            ShiftOr::new(&[probe], set).scan(set.level, text, candidates)
        });
    }
}
