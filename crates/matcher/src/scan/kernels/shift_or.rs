//! The kernel for the commonest search: at most eight characters with an edit or two.
//!
//! This is the automaton of Wu and Manber ("Fast text searching allowing errors", 1992), run on as
//! many [`streams`] of the text as a vector has bytes. Bit i of `R[d]` is *clear* if the first
//! i + 1 characters of the probe end here with at most d edits, and bit i of `E` is clear if the
//! byte just read equals character i:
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
//! A swap passes as a substitution and then a match, because above level 0 `E` also takes the end of
//! a swapped pair. That lets a little more through than an exact term would, for half the work.

use std::fmt;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::kernel::{Kernel, Pass};
use crate::scan::bits::lookup::Table;
use crate::scan::bits::pack::ByteSet;
use crate::scan::bits::streams::{self, Marks, Steps, Strip};
use crate::scan::candidate::{Candidate, Probe, Target};
use crate::scan::cost;
use crate::scan::needle::{Weighed, each_piece, most_edits};
use crate::simd::InstructionSet;

const ROWS: usize = 8;
const MOST_EDITS: usize = 3;
const _: () = assert!(ROWS + MOST_EDITS <= streams::OVERLAP);

pub fn variants(needles: &[Weighed], set: InstructionSet) -> Vec<Box<dyn Kernel>> {
    let within = |edits| -> Option<Box<dyn Kernel>> {
        let probes = each_piece(needles, edits, |weighed, piece| {
            weighed.needle.probe(weighed.rarest(piece.range, ROWS), piece.edits)
        });
        Some(Box::new(ShiftOr::new(&probes?, set)))
    };
    (0..=most_edits(needles).min(MOST_EDITS)).rev().filter_map(within).collect()
}

struct ShiftOr {
    automata: Vec<Automaton>,
    step_work: usize,
    /// Made when it first runs, which most variants never do.
    scratch: Option<Box<(Steps, Marks)>>,
}

impl ShiftOr {
    fn new(probes: &[Probe], set: InstructionSet) -> Self {
        let work = |probe: &Probe| {
            Table::work(set) + cost::SHIFT_OR_WORK + cost::SHIFT_OR_EDIT_WORK * probe.edits
        };
        Self {
            automata: probes.iter().map(Automaton::new).collect(),
            step_work: cost::STREAMS_WORK + probes.iter().map(work).sum::<usize>(),
            scratch: None,
        }
    }

    fn most_edits(&self) -> usize {
        self.automata.iter().map(|automaton| automaton.edits).max().unwrap_or(0)
    }

    #[inline(always)]
    fn scan_with<S: Simd>(&mut self, simd: S, text: &[u8], out: &mut Vec<Candidate>) -> Pass {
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
        Pass { work: work as f64, is_ascii: strip.was_all_ascii() }
    }
}

struct Automaton {
    target: Target,
    edits: usize,
    /// The rows that lead a short probe. They take anything, so that its last row is the top bit.
    padding: usize,
    table: Table,
}

impl Automaton {
    fn new(probe: &Probe) -> Self {
        assert!(probe.edits <= MOST_EDITS && probe.sets.len() <= ROWS);
        let padding = ROWS - probe.sets.len();
        let mut table = Table::EMPTY;
        let sets = std::iter::repeat_n(&ByteSet::ALL, padding).chain(&probe.sets);
        sets.enumerate().for_each(|(row, set)| table.insert(row, set));
        Self { target: probe.target, edits: probe.edits, padding, table }
    }

    /// Marks where matches end in the `strip` of `text`.
    #[inline(always)]
    fn run<S: Simd, const LEVELS: usize>(
        &self,
        simd: S,
        text: &[u8],
        strip: &Strip<S>,
        marks: &mut Marks,
    ) {
        let lookup = self.table.load(simd).inverted();
        let none = S::u8s::splat(simd, !0);
        let mut state = State::<S, LEVELS>::first(simd, self.padding);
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

/// `R`, `R << 1` and the last `E`. Bytes have no shift, so they are added to themselves.
struct State<S: Simd, const LEVELS: usize> {
    r: [S::u8s; LEVELS],
    shifted: [S::u8s; LEVELS],
    e: S::u8s,
}

impl<S: Simd, const LEVELS: usize> State<S, LEVELS> {
    /// Before any text, level d has matched the padding and deleted d characters.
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

    /// Returns the last level, whose top bit is clear where a match ends.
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
        ROWS + self.most_edits()
    }

    fn least_work(&self) -> f64 {
        self.step_work as f64 / size_of::<u64>() as f64 / streams::YIELD
    }

    fn scan(&mut self, level: Level, text: &[u8], candidates: &mut Vec<Candidate>) -> Pass {
        dispatch!(level, simd => self.scan_with(simd, text, candidates))
    }
}

impl fmt::Display for ShiftOr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} × shift-or within {}", self.automata.len(), self.most_edits())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::kernels::testing::check_kernel;

    #[test]
    fn finds_every_end_that_the_naive_dp_finds() {
        check_kernel(1..=ROWS, MOST_EDITS, |set, probe, text, candidates| {
            ShiftOr::new(&[probe], set).scan(set.level, text, candidates)
        });
    }
}
