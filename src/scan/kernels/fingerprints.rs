//! The kernel for exact pieces, which a pattern has if it is long for its budget.
//!
//! The pieces are dealt into eight buckets. A few neighbouring bytes of each are its fingerprint,
//! and a table for each of those places tells the buckets that have a given byte there. Where some
//! bucket survives all places, its pieces are compared in full. The idea is that of Teddy, the
//! literal matcher of Hyperscan, as the `aho-corasick` crate describes it.
//!
//! ```text
//! pattern     connection refused, within 1
//! pieces      connectio (bucket 0)  refused (bucket 1)
//! prints      ctio                  fuse
//! text        conection refused
//! survivors       0       1         bucket 0 fails the full comparison, and bucket 1 passes
//! ```

use std::fmt;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::kernel::{Kernel, Pass};
use crate::scan::bits::lookup::Table;
use crate::scan::bits::pack::ByteSet;
use crate::scan::candidate::{Candidate, Probe};
use crate::scan::cost;
use crate::scan::needle::{Weighed, each_piece};
use crate::simd::{InstructionSet, prefetch};

const BUCKETS: usize = 8;

/// The lengths that a fingerprint can have.
const WIDTHS: [usize; 2] = [4, 6];

/// The most characters of a piece that are compared.
const LONGEST_PROBE: usize = 32;

pub fn variants(needles: &[Weighed], set: InstructionSet) -> Vec<Box<dyn Kernel>> {
    let of_width = |width| -> Option<Box<dyn Kernel>> {
        let probes = each_piece(needles, 0, |weighed, piece| {
            let rows = weighed.rarest(piece.range, LONGEST_PROBE);
            let start = weighed.rarest(rows.clone(), width).start - rows.start;
            (weighed.needle.probe(rows, 0), start)
        });
        Some(Box::new(Fingerprints::new(probes?, width, set)))
    };
    WIDTHS.into_iter().filter_map(of_width).collect()
}

struct Fingerprints {
    /// Each probe with where its fingerprint starts in it.
    buckets: [Vec<(Probe, usize)>; BUCKETS],
    tables: Vec<Table>,
    vector_work: usize,
}

impl Fingerprints {
    /// Each probe comes with where its fingerprint is to start. None has edits.
    fn new(probes: Vec<(Probe, usize)>, width: usize, set: InstructionSet) -> Self {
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
        Self {
            buckets,
            tables,
            vector_work: cost::FINGERPRINT_VECTOR_WORK
                + width * (cost::FINGERPRINT_BYTE_WORK + Table::work(set)),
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
        let mut work = cost::FINGERPRINT_SUSPECT_WORK;
        while buckets != 0 {
            for (probe, offset) in &self.buckets[buckets.trailing_zeros() as usize] {
                work += cost::FINGERPRINT_PIECE_WORK;
                let (start, len) = (at.wrapping_sub(*offset), probe.sets.len());
                let Some(piece) = text.get(start..).and_then(|rest| rest.get(..len)) else {
                    continue;
                };
                if probe.sets.iter().zip(piece).all(|(set, &byte)| set.contains(byte)) {
                    out.push(probe.target.candidate(start + len - 1..start + len));
                }
            }
            buckets &= buckets - 1;
        }
        work
    }
}

impl Kernel for Fingerprints {
    fn longest_match(&self) -> usize {
        self.buckets.iter().flatten().map(|(probe, _)| probe.sets.len()).max().unwrap_or(0)
    }

    fn least_work(&self) -> f64 {
        self.vector_work as f64 / size_of::<u64>() as f64
    }

    fn scan(&mut self, level: Level, text: &[u8], candidates: &mut Vec<Candidate>) -> Pass {
        match self.tables.len() {
            4 => dispatch!(level, simd => self.scan_with::<_, 4>(simd, text, candidates)),
            _ => dispatch!(level, simd => self.scan_with::<_, 6>(simd, text, candidates)),
        }
    }
}

impl fmt::Display for Fingerprints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fingerprints of {} bytes", self.tables.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::kernels::testing::check_kernel;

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
