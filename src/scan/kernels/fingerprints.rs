//! The kernel for exact pieces, which a pattern has if it is long for its budget.
//!
//! The pieces are dealt into eight buckets. A few neighbouring bytes of each are its fingerprint,
//! and a table for each of those places tells the buckets that have a given byte there. Where some
//! bucket survives all places, its pieces are compared in full, and then their
//! [`neighbourhood`]. The idea is that of Teddy, the literal matcher of Hyperscan, as the
//! `aho-corasick` crate describes it.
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
use crate::scan::bits::neighbourhood::{self, Neighbourhood};
use crate::scan::bits::pack::ByteSet;
use crate::scan::candidate::{Candidate, Probe};
use crate::scan::cost;
use crate::scan::needle::{Weighed, each_piece};
use crate::simd::{InstructionSet, out_of_line, prefetch};

const BUCKETS: usize = 8;

/// What is looked at of a piece.
#[derive(Clone, Copy)]
enum Print {
    FourBytes,
    SixBytes,
    /// Their low halves, which in most text tell nearly as much.
    FiveHalves,
    EightHalves,
}

impl Print {
    const ALL: [Self; 4] = [Self::FiveHalves, Self::EightHalves, Self::FourBytes, Self::SixBytes];

    fn width(self) -> usize {
        match self {
            Self::FourBytes => 4,
            Self::FiveHalves => 5,
            Self::SixBytes => 6,
            Self::EightHalves => 8,
        }
    }

    fn is_coarse(self) -> bool {
        matches!(self, Self::FiveHalves | Self::EightHalves)
    }
}

/// An exact piece of a needle.
struct Piece {
    probe: Probe,
    /// Where its fingerprint starts in it.
    print_start: usize,
    neighbourhood: Neighbourhood,
}

pub fn variants(needles: &[Weighed], set: InstructionSet) -> Vec<Box<dyn Kernel>> {
    let of_print = |print: Print| -> Option<Box<dyn Kernel>> {
        let pieces = each_piece(needles, 0, |weighed, piece| {
            let rows = weighed.rarest(piece.range, neighbourhood::ROWS);
            let print_start = weighed.rarest(rows.clone(), print.width()).start - rows.start;
            let needle = weighed.needle;
            let neighbourhood = Neighbourhood::new(&needle.sets, rows.clone(), needle.edits);
            Piece { probe: needle.probe(rows, 0), print_start, neighbourhood }
        });
        Some(Box::new(Fingerprints::new(pieces?, print, set)))
    };
    let is_of_use =
        |print: &Print| !print.is_coarse() || Table::work(set) == cost::LOOKUP_WORK_SHUFFLE;
    Print::ALL.into_iter().filter(is_of_use).filter_map(of_print).collect()
}

struct Fingerprints {
    buckets: [Vec<Piece>; BUCKETS],
    print: Print,
    tables: Vec<Table>,
    vector_work: usize,
}

impl Fingerprints {
    fn new(pieces: Vec<Piece>, print: Print, set: InstructionSet) -> Self {
        let width = print.width();
        let lookup_work =
            if print.is_coarse() { cost::LOOKUP_WORK_COARSE } else { Table::work(set) };
        let mut buckets = <[Vec<_>; _]>::default();
        let mut tables = vec![Table::EMPTY; width];
        for (index, piece) in pieces.into_iter().enumerate() {
            for (place, table) in tables.iter_mut().enumerate() {
                table.insert(
                    index % BUCKETS,
                    piece
                        .probe
                        .sets
                        .get(piece.print_start + place)
                        .unwrap_or(&ByteSet::ALL)
                        .bytes(),
                );
            }
            buckets[index % BUCKETS].push(piece);
        }
        Self {
            buckets,
            print,
            tables,
            vector_work: cost::FINGERPRINT_VECTOR_WORK
                + width * (cost::FINGERPRINT_BYTE_WORK + lookup_work),
        }
    }

    #[inline(always)]
    fn scan_with<S: Simd, const WIDTH: usize, const IS_COARSE: bool>(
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
        let mut all_bits = S::u8s::splat(simd, 0);
        let mut edge = [0; 128];
        let mut at = 0;
        let mut work = text.len().div_ceil(step) * self.vector_work;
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
                all_bits |= S::u8s::from_slice(simd, &window[..step]);
                survivors = S::u8s::splat(simd, !0);
                for (place, lookup) in lookups.iter().enumerate() {
                    let bytes = S::u8s::from_slice(simd, &window[place..][..step]);
                    survivors &= if IS_COARSE {
                        lookup.coarsely_of(simd, bytes)
                    } else {
                        lookup.of(simd, bytes)
                    };
                }
                rest = &rest[step..];
                at += step;
                if survivors.simd_ne(0).any_true() {
                    break;
                }
            }
            let mut places = survivors.simd_ne(0).to_bitmask();
            while places != 0 {
                let place = places.trailing_zeros() as usize;
                let at = at - step + place;
                let buckets = survivors[place];
                work += out_of_line(
                    simd,
                    #[inline(always)]
                    || self.compare(simd, text, at, buckets, candidates),
                );
                places &= places - 1;
            }
            if work > cost::FINGERPRINT_MOST_WORK * text.len() && at < text.len() {
                // Text that repeats the pieces everywhere is cheaper to verify than to sift.
                let pieces = self.buckets.iter().flatten();

                candidates.extend(pieces.map(|piece| piece.probe.target.candidate(at..text.len())));
                return Pass { work: (work * (text.len() / at)) as f64, is_ascii: text.is_ascii() };
            }
        }
        Pass { work: work as f64, is_ascii: all_bits.simd_lt(0x80).all_true() }
    }

    /// Tries the pieces of `buckets` whose fingerprints would start at `at`. Returns the work.
    #[inline(always)]
    fn compare<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        at: usize,
        mut buckets: u8,
        out: &mut Vec<Candidate>,
    ) -> usize {
        let mut work = cost::FINGERPRINT_SUSPECT_WORK;
        while buckets != 0 {
            for Piece { probe, print_start, neighbourhood } in
                &self.buckets[buckets.trailing_zeros() as usize]
            {
                work += cost::FINGERPRINT_PIECE_WORK;
                let start = at.wrapping_sub(*print_start);
                let len = probe.sets.len();
                let Some(piece) = text.get(start..).and_then(|rest| rest.get(..len)) else {
                    continue;
                };
                let is_in_sets =
                    || probe.sets.iter().zip(piece).all(|(set, &byte)| set.contains(byte));
                if !neighbourhood.has_piece_at(simd, text, start).unwrap_or_else(is_in_sets) {
                    continue;
                }
                // The next piece of a needle that has passed adds little to what the verifier reads.
                let follows = out.last().is_some_and(|last| start.wrapping_sub(last.at.end) <= 1);
                work +=
                    usize::from(!follows) * cost::NEIGHBOURHOOD_WORK * neighbourhood.comparisons();
                if follows || neighbourhood.may_lie_around(simd, text, start) {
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
        self.buckets.iter().flatten().map(|piece| piece.probe.sets.len()).max().unwrap_or(0)
    }

    fn least_work(&self) -> f64 {
        self.vector_work as f64 / size_of::<u64>() as f64
    }

    fn scan(&mut self, level: Level, text: &[u8], candidates: &mut Vec<Candidate>) -> Pass {
        dispatch!(level, simd => match self.print {
            Print::FourBytes => self.scan_with::<_, 4, false>(simd, text, candidates),
            Print::FiveHalves => self.scan_with::<_, 5, true>(simd, text, candidates),
            Print::SixBytes => self.scan_with::<_, 6, false>(simd, text, candidates),
            Print::EightHalves => self.scan_with::<_, 8, true>(simd, text, candidates),
        })
    }
}

impl fmt::Display for Fingerprints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = if self.print.is_coarse() { "half bytes" } else { "bytes" };
        write!(f, "fingerprints of {} {unit}", self.print.width())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::kernels::testing::check_kernel;

    #[test]
    fn finds_every_end_that_the_naive_dp_finds() {
        for print in Print::ALL {
            check_kernel(1..=12, 0, |set, probe, text, candidates| {
                let len = probe.sets.len();
                let print_start = probe.sets.len() / 3;
                let neighbourhood = Neighbourhood::new(&probe.sets, 0..len, 0);
                Fingerprints::new(vec![Piece { probe, print_start, neighbourhood }], print, set)
                    .scan(set.level, text, candidates)
            });
        }
    }
}
