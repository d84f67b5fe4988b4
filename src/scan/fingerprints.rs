//! The kernel for exact pieces, which a pattern has if it is long for its budget.
//!
//! The pieces are dealt into eight buckets. A few neighbouring bytes of each are its fingerprint,
//! and a table for each of those places tells the buckets that have a given byte there. Where some
//! bucket survives all places, its pieces are compared in full. The idea is that of Teddy, the
//! literal matcher of Hyperscan, as the `aho-corasick` crate describes it.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::lookup::Table;
use super::pack::ByteSet;
use super::{Candidate, Pass, Probe};
use crate::simd::{InstructionSet, prefetch};

const BUCKETS: usize = 8;

/// The lengths that a fingerprint can have.
pub const WIDTHS: [usize; 2] = [4, 6];

/// Operations for a place where a bucket survives, and for each piece that is compared there.
const SUSPECT_WORK: usize = 80;
const PIECE_WORK: usize = 15;

pub struct Fingerprints {
    /// Each probe with where its fingerprint starts in it.
    buckets: [Vec<(Probe, usize)>; BUCKETS],
    tables: Vec<Table>,
    vector_work: usize,
}

impl Fingerprints {
    /// Each probe comes with where its fingerprint is to start. None has edits.
    pub fn new(probes: Vec<(Probe, usize)>, width: usize, set: InstructionSet) -> Self {
        assert!(WIDTHS.contains(&width));
        let (mut buckets, mut tables) = (<[Vec<_>; _]>::default(), vec![Table::EMPTY; width]);
        for (index, (probe, start)) in probes.into_iter().enumerate() {
            for (place, table) in tables.iter_mut().enumerate() {
                table.insert(
                    index % BUCKETS,
                    probe.sets.get(start + place).unwrap_or(&ByteSet::ALL).bytes(),
                );
            }
            buckets[index % BUCKETS].push((probe, start));
        }
        Self { buckets, tables, vector_work: 5 + width * (2 + Table::work(set)) }
    }

    /// The most characters in a match.
    pub fn longest_match(&self) -> usize {
        self.buckets.iter().flatten().map(|(probe, _)| probe.sets.len()).max().unwrap_or(0)
    }

    /// The fewest vector operations for each byte of a lane.
    pub fn least_work(&self) -> f64 {
        self.vector_work as f64 / 8.0
    }

    /// Appends candidates, in no order, for the last characters of all matches.
    pub fn scan(&self, level: Level, text: &[u8], candidates: &mut Vec<Candidate>) -> Pass {
        match self.tables.len() {
            4 => dispatch!(level, simd => self.scan_with::<_, 4>(simd, text, candidates)),
            _ => dispatch!(level, simd => self.scan_with::<_, 6>(simd, text, candidates)),
        }
    }

    #[inline(always)]
    fn scan_with<S: Simd, const WIDTH: usize>(
        &self,
        simd: S,
        text: &[u8],
        candidates: &mut Vec<Candidate>,
    ) -> Pass {
        let step = S::u8s::LEN;
        let mut lookups = [self.tables[0].load(simd); WIDTH];
        for (lookup, table) in lookups.iter_mut().zip(&self.tables) {
            *lookup = table.load(simd);
        }
        let (mut all_bits, mut edge) = (S::u8s::splat(simd, 0), [0; 128]);
        let (mut at, mut work) = (0, text.len().div_ceil(step) * self.vector_work);
        while at < text.len() {
            let mut rest = &text[at..];
            if rest.len() < step + WIDTH {
                edge.fill(0);
                edge[..rest.len()].copy_from_slice(rest);
                rest = &edge[..step + WIDTH];
            }
            // This loop makes no calls, so that the tables stay in registers.
            let mut survivors = S::u8s::splat(simd, 0);
            while let Some(window) = rest.get(..step + WIDTH) {
                prefetch(simd, window, 0, step);
                let first = S::u8s::from_slice(simd, &window[..step]);
                (survivors, all_bits) = (lookups[0].of(simd, first), all_bits | first);
                for place in 1..WIDTH {
                    let bytes = S::u8s::from_slice(simd, &window[place..][..step]);
                    survivors &= lookups[place].of(simd, bytes);
                }
                (rest, at) = (&rest[step..], at + step);
                if survivors.simd_ne(0).any_true() {
                    break;
                }
            }
            let mut places = survivors.simd_ne(0).to_bitmask();
            while places != 0 {
                let place = places.trailing_zeros() as usize;
                work += self.compare(text, at - step + place, survivors[place], candidates);
                places &= places - 1;
            }
        }
        Pass { work: work as f64, is_ascii: all_bits.simd_lt(0x80).all_true() }
    }

    /// Tries the pieces of `buckets` whose fingerprints would start at `at`. Returns the work.
    #[inline(never)]
    fn compare(&self, text: &[u8], at: usize, mut buckets: u8, out: &mut Vec<Candidate>) -> usize {
        let mut work = SUSPECT_WORK;
        while buckets != 0 {
            for (probe, offset) in &self.buckets[buckets.trailing_zeros() as usize] {
                work += PIECE_WORK;
                let (start, len) = (at.wrapping_sub(*offset), probe.sets.len());
                let Some(piece) = text.get(start..).and_then(|rest| rest.get(..len)) else {
                    continue;
                };
                if probe.sets.iter().zip(piece).all(|(set, &byte)| set.contains(byte)) {
                    out.push(probe.aim.candidate(start + len - 1..start + len));
                }
            }
            buckets &= buckets - 1;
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
        for width in WIDTHS {
            check_kernel(1..=12, 0, |set, probe, text, candidates| {
                let start = probe.sets.len() / 3;
                Fingerprints::new(vec![(probe, start)], width, set)
                    .scan(set.level, text, candidates)
            });
        }
    }
}
