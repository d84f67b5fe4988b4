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

use super::exact_piece::ExactPiece;
use super::kernel::{Kernel, Pass};
use crate::scan::bits::lookup::Table;
use crate::scan::bits::neighbourhood;
use crate::scan::bits::pack::ByteSet;
use crate::scan::candidate::Candidate;
use crate::scan::cost;
use crate::scan::needle::{Weighed, each_piece};
use crate::simd::{InstructionSet, out_of_line, prefetch};

const BUCKETS: usize = 8;

/// What is looked at of a piece: so many bytes, or their low halves, which in most text tell nearly as
/// much. In stored text they are as far apart as its letters are long.
#[derive(Clone, Copy)]
enum Print {
    FourBytes,
    SixBytes,
    FiveHalves,
    EightHalves,
    ThreeBytesTwoApart,
    FiveHalvesTwoApart,
    ThreeHalvesThreeApart,
}

impl Print {
    const ALL: [Self; 7] = [
        Self::ThreeHalvesThreeApart,
        Self::FiveHalvesTwoApart,
        Self::ThreeBytesTwoApart,
        Self::FiveHalves,
        Self::EightHalves,
        Self::FourBytes,
        Self::SixBytes,
    ];

    fn width(self) -> usize {
        match self {
            Self::ThreeBytesTwoApart | Self::ThreeHalvesThreeApart => 3,
            Self::FourBytes => 4,
            Self::FiveHalves | Self::FiveHalvesTwoApart => 5,
            Self::SixBytes => 6,
            Self::EightHalves => 8,
        }
    }

    fn is_coarse(self) -> bool {
        !matches!(self, Self::FourBytes | Self::SixBytes | Self::ThreeBytesTwoApart)
    }

    fn distance(self) -> usize {
        match self {
            Self::FourBytes | Self::SixBytes | Self::FiveHalves | Self::EightHalves => 1,
            Self::ThreeBytesTwoApart | Self::FiveHalvesTwoApart => 2,
            Self::ThreeHalvesThreeApart => 3,
        }
    }
}

/// A piece, and where its fingerprint starts in it.
struct Printed {
    piece: ExactPiece,
    print_start: usize,
}

pub fn variants(needles: &[Weighed], set: InstructionSet) -> Vec<Box<dyn Kernel>> {
    let shares = each_piece(needles, 0, |weighed, piece| {
        (-weighed.surprises[piece.range].iter().sum::<f32>()).exp2()
    });
    if shares.is_none_or(|shares| shares.iter().sum::<f32>() > cost::FINGERPRINT_MOST_SHARE) {
        return Vec::new();
    }
    let of_print = |print: Print| -> Option<Box<dyn Kernel>> {
        let pieces = each_piece(needles, 0, |weighed, piece| {
            let rows = weighed.rarest(piece.range, neighbourhood::ROWS);
            let print_start =
                weighed.rarest_apart(rows.clone(), print.width(), print.distance()) - rows.start;
            Printed { piece: ExactPiece::new(weighed.needle, rows), print_start }
        });
        Some(Box::new(Fingerprints::new(pieces?, print, set)))
    };
    let is_stored = needles.iter().any(|weighed| weighed.needle.is_stored);
    let has_coarse = Table::work(set) == cost::LOOKUP_WORK_SHUFFLE;
    let is_of_use =
        |print: &Print| (has_coarse || !print.is_coarse()) && (is_stored || print.distance() == 1);
    Print::ALL.into_iter().filter(is_of_use).filter_map(of_print).collect()
}

struct Fingerprints {
    buckets: [Vec<Printed>; BUCKETS],
    print: Print,
    tables: Vec<Table>,
    vector_work: usize,
}

impl Fingerprints {
    fn new(pieces: Vec<Printed>, print: Print, set: InstructionSet) -> Self {
        let width = print.width();
        let lookup_work =
            if print.is_coarse() { cost::LOOKUP_WORK_COARSE } else { Table::work(set) };
        let mut buckets = <[Vec<_>; _]>::default();
        let mut tables = vec![Table::EMPTY; width];
        for (index, printed) in pieces.into_iter().enumerate() {
            let sets = &printed.piece.probe.sets[printed.print_start..];
            for (place, table) in tables.iter_mut().enumerate() {
                let set = sets.get(place * print.distance()).unwrap_or(&ByteSet::ALL);
                table.insert(index % BUCKETS, set);
            }
            buckets[index % BUCKETS].push(printed);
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
    fn scan_with<S: Simd, const WIDTH: usize, const DISTANCE: usize, const IS_COARSE: bool>(
        &self,
        simd: S,
        text: &[u8],
        candidates: &mut Vec<Candidate>,
    ) -> Pass {
        let step = S::u8s::LEN;
        let reach = step + WIDTH * DISTANCE;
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
            if rest.len() < reach {
                edge.fill(0);
                edge[..rest.len()].copy_from_slice(rest);
                rest = &edge[..reach];
            }
            // This loop makes no calls, so that the tables stay in registers.
            let mut survivors = S::u8s::splat(simd, 0);
            while let Some(window) = rest.get(..reach) {
                prefetch(simd, window, 0, step);
                all_bits |= S::u8s::from_slice(simd, &window[..step]);
                survivors = S::u8s::splat(simd, !0);
                for (place, lookup) in lookups.iter().enumerate() {
                    let bytes = S::u8s::from_slice(simd, &window[place * DISTANCE..][..step]);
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
                candidates.extend(pieces.map(|it| it.piece.probe.target.candidate(at..text.len())));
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
            for Printed { piece, print_start } in &self.buckets[buckets.trailing_zeros() as usize] {
                work += piece.try_at(simd, text, at.wrapping_sub(*print_start), out);
            }
            buckets &= buckets - 1;
        }
        work
    }
}

impl Kernel for Fingerprints {
    fn longest_match(&self) -> usize {
        self.buckets.iter().flatten().map(|it| it.piece.probe.sets.len()).max().unwrap_or(0)
    }

    fn least_work(&self) -> f64 {
        self.vector_work as f64 / size_of::<u64>() as f64
    }

    fn scan(&mut self, level: Level, text: &[u8], candidates: &mut Vec<Candidate>) -> Pass {
        dispatch!(level, simd => match self.print {
            Print::FourBytes => self.scan_with::<_, 4, 1, false>(simd, text, candidates),
            Print::FiveHalves => self.scan_with::<_, 5, 1, true>(simd, text, candidates),
            Print::SixBytes => self.scan_with::<_, 6, 1, false>(simd, text, candidates),
            Print::EightHalves => self.scan_with::<_, 8, 1, true>(simd, text, candidates),
            Print::ThreeHalvesThreeApart => self.scan_with::<_, 3, 3, true>(simd, text, candidates),
            Print::FiveHalvesTwoApart => self.scan_with::<_, 5, 2, true>(simd, text, candidates),
            Print::ThreeBytesTwoApart => self.scan_with::<_, 3, 2, false>(simd, text, candidates),
        })
    }
}

impl fmt::Display for Fingerprints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = if self.print.is_coarse() { "half bytes" } else { "bytes" };
        write!(f, "fingerprints of {} {unit}", self.print.width())?;
        match self.print.distance() {
            1 => Ok(()),
            distance => write!(f, " {distance} apart"),
        }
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
                let print_start = probe.sets.len() / 3;
                let printed = Printed { piece: ExactPiece::alone(probe), print_start };
                Fingerprints::new(vec![printed], print, set).scan(set.level, text, candidates)
            });
        }
    }
}
