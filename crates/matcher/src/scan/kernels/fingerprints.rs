//! The kernel for a pattern that is long for its budget, so that some piece of it must occur
//! exactly.
//!
//! The pieces are distributed over eight buckets. A few neighbouring bytes of each piece are its
//! fingerprint. For each position in a fingerprint, a table maps a byte to the buckets that have
//! that byte there. Where a bucket survives all positions, its pieces are compared in full, and
//! then their [`neighbourhood`] is checked. The idea is that of Teddy, the literal matcher of
//! Hyperscan, as the `aho-corasick` crate describes it.
//!
//! ```text
//! pattern        connection refused, within 1
//! pieces         "connecti" (bucket 0), "n refused" (bucket 1)
//! fingerprints   "ecti" and "fuse"
//! text           conection refused
//! survivors         0        1        bucket 0 fails the full comparison, and bucket 1 passes
//! ```

use std::fmt;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::exact_piece::ExactPiece;
use super::kernel::{Kernel, ScanStats};
use crate::scan::bits::lookup::LookupTable;
use crate::scan::bits::neighbourhood;
use crate::scan::bits::pack::ByteSet;
use crate::scan::candidate::ScanCandidate;
use crate::scan::cost;
use crate::scan::needle::{RatedNeedle, map_pieces};
use crate::simd::{InstructionSet, out_of_line, prefetch};

const BUCKETS: usize = 8;

/// Which bytes of a piece make up its fingerprint.
///
/// The layouts with nibbles use only the low four bits of each byte, which in most text are nearly
/// as selective. The layouts with gaps are for stored text whose letters take two or three bytes,
/// and use one byte of each letter.
#[derive(Clone, Copy)]
enum FingerprintLayout {
    FourBytes,
    SixBytes,
    FiveNibbles,
    EightNibbles,
    ThreeBytesTwoApart,
    FiveNibblesTwoApart,
    ThreeNibblesThreeApart,
}

impl FingerprintLayout {
    const ALL: [Self; 7] = [
        Self::ThreeNibblesThreeApart,
        Self::FiveNibblesTwoApart,
        Self::ThreeBytesTwoApart,
        Self::FiveNibbles,
        Self::EightNibbles,
        Self::FourBytes,
        Self::SixBytes,
    ];

    /// Returns the number of bytes or nibbles in a fingerprint.
    fn width(self) -> usize {
        match self {
            Self::ThreeBytesTwoApart | Self::ThreeNibblesThreeApart => 3,
            Self::FourBytes => 4,
            Self::FiveNibbles | Self::FiveNibblesTwoApart => 5,
            Self::SixBytes => 6,
            Self::EightNibbles => 8,
        }
    }

    /// Returns true if only the low four bits of each byte are used.
    fn is_coarse(self) -> bool {
        !matches!(self, Self::FourBytes | Self::SixBytes | Self::ThreeBytesTwoApart)
    }

    /// Returns the distance from one byte of a fingerprint to the next.
    fn distance(self) -> usize {
        match self {
            Self::FourBytes | Self::SixBytes | Self::FiveNibbles | Self::EightNibbles => 1,
            Self::ThreeBytesTwoApart | Self::FiveNibblesTwoApart => 2,
            Self::ThreeNibblesThreeApart => 3,
        }
    }
}

/// A piece, and the offset within the piece at which its fingerprint starts.
struct FingerprintedPiece {
    piece: ExactPiece,
    fingerprint_start: usize,
}

/// Returns a kernel for each layout that suits the needles and the instruction set, or no kernel if
/// the exact pieces would be too common in the text.
pub fn variants(needles: &[RatedNeedle], set: InstructionSet) -> Vec<Box<dyn Kernel>> {
    let shares = map_pieces(needles, 0, |rated, piece| {
        (-rated.surprises[piece.range].iter().sum::<f32>()).exp2()
    });
    if shares.is_none_or(|shares| shares.iter().sum::<f32>() > cost::FINGERPRINT_MAX_SHARE) {
        return Vec::new();
    }
    let with_layout = |layout: FingerprintLayout| -> Option<Box<dyn Kernel>> {
        let pieces = map_pieces(needles, 0, |rated, piece| {
            let rows = rated.rarest(piece.range, neighbourhood::ROWS);
            let fingerprint_start =
                rated.rarest_spaced(rows.clone(), layout.width(), layout.distance()) - rows.start;
            FingerprintedPiece { piece: ExactPiece::new(rated.needle, rows), fingerprint_start }
        });
        Some(Box::new(Fingerprints::new(pieces?, layout, set)))
    };
    let is_stored = needles.iter().any(|rated| rated.needle.is_stored);
    let has_coarse = LookupTable::work(set) == cost::LOOKUP_WORK_SHUFFLE;
    let is_useful = |layout: &FingerprintLayout| {
        (has_coarse || !layout.is_coarse()) && (is_stored || layout.distance() == 1)
    };
    FingerprintLayout::ALL.into_iter().filter(is_useful).filter_map(with_layout).collect()
}

struct Fingerprints {
    buckets: [Vec<FingerprintedPiece>; BUCKETS],
    layout: FingerprintLayout,
    /// For each position in a fingerprint, the map from a byte to the buckets that accept it.
    tables: Vec<LookupTable>,
    /// The work for one vector of text in which no bucket survives.
    vector_work: usize,
}

impl Fingerprints {
    fn new(
        pieces: Vec<FingerprintedPiece>,
        layout: FingerprintLayout,
        set: InstructionSet,
    ) -> Self {
        let width = layout.width();
        let lookup_work =
            if layout.is_coarse() { cost::LOOKUP_WORK_COARSE } else { LookupTable::work(set) };
        let mut buckets = <[Vec<_>; _]>::default();
        let mut tables = vec![LookupTable::EMPTY; width];
        for (index, entry) in pieces.into_iter().enumerate() {
            let sets = &entry.piece.probe.sets[entry.fingerprint_start..];
            for (place, table) in tables.iter_mut().enumerate() {
                let set = sets.get(place * layout.distance()).unwrap_or(&ByteSet::ALL);
                table.insert(index % BUCKETS, set);
            }
            buckets[index % BUCKETS].push(entry);
        }
        Self {
            buckets,
            layout,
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
        candidates: &mut Vec<ScanCandidate>,
    ) -> ScanStats {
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
                        lookup.of_low_nibbles(simd, bytes)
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
            if work > cost::FINGERPRINT_MAX_WORK * text.len() && at < text.len() {
                // Text that repeats the pieces everywhere is less work to verify than to filter, so
                // the rest of the text becomes a candidate.
                let pieces = self.buckets.iter().flatten();
                candidates
                    .extend(pieces.map(|entry| entry.piece.probe.target.candidate(at..text.len())));
                return ScanStats {
                    work: (work * (text.len() / at)) as f64,
                    is_ascii: text.is_ascii(),
                };
            }
        }
        ScanStats { work: work as f64, is_ascii: all_bits.simd_lt(0x80).all_true() }
    }

    /// Tries each piece of the buckets that have a bit in `buckets`, with its fingerprint starting
    /// at `text[at]`. Returns the work done.
    #[inline(always)]
    fn compare<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        at: usize,
        mut buckets: u8,
        out: &mut Vec<ScanCandidate>,
    ) -> usize {
        let mut work = cost::FINGERPRINT_SUSPECT_WORK;
        while buckets != 0 {
            for FingerprintedPiece { piece, fingerprint_start } in
                &self.buckets[buckets.trailing_zeros() as usize]
            {
                work += piece.try_at(simd, text, at.wrapping_sub(*fingerprint_start), out);
            }
            buckets &= buckets - 1;
        }
        work
    }
}

impl Kernel for Fingerprints {
    fn longest_match(&self) -> usize {
        self.buckets.iter().flatten().map(|entry| entry.piece.probe.sets.len()).max().unwrap_or(0)
    }

    fn min_work(&self) -> f64 {
        self.vector_work as f64 / size_of::<u64>() as f64
    }

    fn scan(
        &mut self,
        level: Level,
        text: &[u8],
        candidates: &mut Vec<ScanCandidate>,
    ) -> ScanStats {
        use FingerprintLayout::*;
        dispatch!(level, simd => match self.layout {
            FourBytes => self.scan_with::<_, 4, 1, false>(simd, text, candidates),
            FiveNibbles => self.scan_with::<_, 5, 1, true>(simd, text, candidates),
            SixBytes => self.scan_with::<_, 6, 1, false>(simd, text, candidates),
            EightNibbles => self.scan_with::<_, 8, 1, true>(simd, text, candidates),
            ThreeNibblesThreeApart => self.scan_with::<_, 3, 3, true>(simd, text, candidates),
            FiveNibblesTwoApart => self.scan_with::<_, 5, 2, true>(simd, text, candidates),
            ThreeBytesTwoApart => self.scan_with::<_, 3, 2, false>(simd, text, candidates),
        })
    }
}

impl fmt::Display for Fingerprints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = if self.layout.is_coarse() { "half bytes" } else { "bytes" };
        write!(f, "fingerprints of {} {unit}", self.layout.width())?;
        match self.layout.distance() {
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
        for layout in FingerprintLayout::ALL {
            check_kernel(1..=12, 0, |set, probe, text, candidates| {
                let fingerprint_start = probe.sets.len() / 3;
                let entry =
                    FingerprintedPiece { piece: ExactPiece::alone(probe), fingerprint_start };
                Fingerprints::new(vec![entry], layout, set).scan(set.level, text, candidates)
            });
        }
    }
}
