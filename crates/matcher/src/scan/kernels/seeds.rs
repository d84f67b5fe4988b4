//! The index for any list: one hash table of the spaced seeds of all patterns.
//!
//! Each position of the text is looked up once for each shape, so the time depends on how many
//! places resemble some pattern, and not on how many patterns there are. [`spaced`] chooses the
//! seeds. A position must pass three tests, each slower and more selective than the one before:
//!
//! 1. Every character under the shape occurs in some pattern.
//! 2. The hash of those characters passes a Bloom filter.
//! 3. The characters around the seed resemble an excerpt of the seed's pattern.
//!
//! ```text
//! pattern    government, within 1
//! text       the govarnment of
//! shape          xxx.xxx           the hole steps over the wrong letter
//! seed           gov.rnm           is in the table, and leads to the excerpt "government"
//! ```

use std::collections::BTreeMap;
use std::fmt;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x16};

use super::index::{IndexScratch, ListIndex, ListIndexBuilder};
use crate::pattern::Pattern;
use crate::pattern::factors::Factor;
use crate::scan::bits::buckets::{Buckets, hash};
use crate::scan::bits::codes::{Codes, MARGIN};
use crate::scan::bits::lookup::LookupTable;
use crate::scan::bits::pack::ByteSet;
use crate::scan::bits::pieces;
use crate::scan::bits::spaced::{self, Seed, SeedShape, WEIGHT, WINDOW};
use crate::scan::candidate::{CandidateTarget, ScanCandidate, SpanExtent};

/// The most characters of a pattern that are kept for comparison with the text around a seed.
const EXCERPT_LEN: usize = 16;

/// With more edits than this, comparing an excerpt rules out too little and is skipped.
const MAX_COMPARED_EDITS: usize = 4;

/// A part of a factor around one of its pieces, for comparison with the text around a seed.
struct SeedExcerpt {
    codes: [u8; EXCERPT_LEN],
    len: u8,
    /// The most edits that the whole factor may have.
    edits: usize,
    /// The pattern, with the extent around the excerpt's first character.
    target: CandidateTarget,
}

/// What the hash table stores for a seed.
#[derive(Clone, Copy)]
struct SeedEntry {
    /// An index into `SeedIndex::excerpts`.
    excerpt: u32,
    /// The offset within the excerpt of the seed's first character.
    position: u8,
}

#[derive(Default)]
pub struct SeedIndexBuilder {
    codes: Codes,
    excerpts: Vec<SeedExcerpt>,
    /// The pieces, grouped so that each group can use the same seeds. A key is the usable length of
    /// a piece less its edits, and then its edits. A value lists the index of each piece's excerpt
    /// and the piece's offset in that excerpt.
    pieces: BTreeMap<(usize, usize), Vec<(u32, u8)>>,
}

impl ListIndexBuilder for SeedIndexBuilder {
    /// Accepts the pattern unless some factor has too few consecutive characters that have a code.
    fn add(&mut self, pattern: u32, _: &Pattern, factors: &[Factor]) -> bool {
        let runs = factors.iter().map(|factor| {
            let codes: Vec<_> = factor.sets.iter().map(|set| self.codes.assign(set)).collect();
            let longest = codes.split(Option::is_none).max_by_key(|run| run.len())?;
            let run: Vec<u8> = longest.iter().flatten().copied().collect();
            let split = best_split(run.len(), factor.edits)?;
            Some((factor, codes.element_offset(longest.first()?)?, run, split))
        });
        let Some(runs) = runs.collect::<Option<Vec<_>>>() else { return false };
        for (factor, run_start, run, split) in runs {
            for piece in split {
                let start = piece.range.start.min(run.len().saturating_sub(EXCERPT_LEN));
                let mut codes = [Codes::FOREIGN; _];
                let len = EXCERPT_LEN.min(run.len());
                codes[..len].copy_from_slice(&run[start..][..len]);
                let target = CandidateTarget {
                    pattern,
                    extent: SpanExtent::of(factor).moved(run_start + start),
                };
                // Three spare characters for each edit are enough to need few shapes.
                let spare = piece.range.len().min(WEIGHT + 3 * piece.edits) - piece.edits;
                let place = (self.excerpts.len() as u32, (piece.range.start - start) as u8);
                self.pieces.entry((spare, piece.edits)).or_default().push(place);
                self.excerpts.push(SeedExcerpt {
                    codes,
                    len: len as u8,
                    edits: factor.edits,
                    target,
                });
            }
        }
        true
    }

    fn build(self: Box<Self>) -> Option<Box<dyn ListIndex>> {
        if self.excerpts.is_empty() {
            return None;
        }
        let mut shapes = Vec::new();
        let mut entries = Vec::new();
        for ((spare, edits), pieces) in self.pieces {
            let seeds = spaced::cover(spare + edits, edits, &mut shapes);
            entries.reserve(seeds.len() * pieces.len());
            for (excerpt, start) in pieces {
                let codes = &self.excerpts[excerpt as usize].codes[start.into()..];
                entries.extend(seeds.iter().map(|seed| {
                    let position = start + seed[0].unwrap_or(0);
                    (hash(window_of(seed, codes)), SeedEntry { excerpt, position })
                }));
            }
        }

        let mut alphabet = LookupTable::EMPTY;
        let mut used = [false; 256];
        for excerpt in &self.excerpts {
            for &code in &excerpt.codes[..excerpt.len.into()] {
                used[usize::from(code)] = true;
            }
        }
        alphabet
            .insert(0, &ByteSet::of_bytes((0..=u8::MAX).filter(|&code| used[usize::from(code)])));

        let Self { codes, excerpts, .. } = *self;
        Some(Box::new(SeedIndex {
            codes,
            alphabet,
            shapes,
            entries: Buckets::new(entries),
            excerpts,
        }))
    }
}

/// Chooses how to cut a run of `len` characters with `edits` edits into pieces, or returns `None`
/// if the run is too short.
///
/// The split whose lightest seed has the most characters wins. On a tie a single piece is best,
/// since few pieces give the fewest candidates. Exact pieces come next, since many pieces with
/// edits would need too many seeds.
fn best_split(len: usize, edits: usize) -> Option<Vec<pieces::FactorPiece>> {
    let weight = |piece: &pieces::FactorPiece| WEIGHT.min(piece.range.len() - piece.edits);
    let splits = (0..=spaced::MAX_EDITS)
        .filter_map(|max_piece_edits| pieces::split(len, edits, max_piece_edits));
    splits.max_by_key(|split| {
        let are_exact = split.iter().all(|piece| piece.edits == 0);
        (split.iter().map(weight).min(), split.len() == 1, are_exact)
    })
}

/// Returns the key of `seed` for a piece that starts with `codes`: one byte for each place of the
/// window, with zero in the holes.
fn window_of(seed: &Seed, codes: &[u8]) -> u64 {
    u64::from_le_bytes(seed.map(|position| position.map_or(0, |at| codes[usize::from(at)])))
}

/// Returns the mask that clears the holes of `shape` in a window of codes.
fn mask_of(shape: SeedShape) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|place| if shape >> place & 1 == 1 { 0xFF } else { 0 }))
}

struct SeedIndex {
    codes: Codes,
    /// The set of codes that the excerpts use.
    alphabet: LookupTable,
    shapes: Vec<SeedShape>,
    entries: Buckets<SeedEntry>,
    excerpts: Vec<SeedExcerpt>,
}

impl fmt::Display for SeedIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an index of {} spaced seeds in {} shapes", self.entries.len(), self.shapes.len())
    }
}

impl ListIndex for SeedIndex {
    fn scan(
        &self,
        level: Level,
        text: &[u8],
        scratch: &mut IndexScratch,
        out: &mut Vec<ScanCandidate>,
    ) {
        dispatch!(level, simd => self.scan_with(simd, text, scratch, out));
    }
}

impl SeedIndex {
    #[inline(always)]
    fn scan_with<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        scratch: &mut IndexScratch,
        out: &mut Vec<ScanCandidate>,
    ) {
        let IndexScratch { coded, bits: known, places, .. } = scratch;
        self.codes.encode(text, coded);
        let codes = &coded.codes[..];
        let alphabet = self.alphabet.load(simd);
        known.clear();
        for block in codes.as_chunks::<64>().0 {
            let mut bits = 0;
            for (index, part) in block.chunks_exact(S::u8s::LEN).enumerate() {
                let found = alphabet.of(simd, S::u8s::from_slice(simd, part));
                bits |= found.simd_ne(0).to_bitmask() << (index * S::u8s::LEN);
            }
            known.push(bits);
        }
        places.resize(places.len().max(codes.len()), 0);
        for &shape in &self.shapes {
            let mask = mask_of(shape);
            let hash_at = |at: u32| {
                let window = codes[at as usize..].first_chunk::<WINDOW>();
                hash(window.map_or(0, |&window| u64::from_le_bytes(window)) & mask)
            };
            let count = places_of(shape, known, places);
            let mut kept = 0;
            // This loop has no branch, since whether a place is kept cannot be predicted.
            for index in 0..count {
                let hash = hash_at(places[index]);
                places[kept] = places[index];
                kept += usize::from(self.entries.may_contain(hash));
            }
            for &at in &places[..kept] {
                let hash = hash_at(at);
                let at = at as usize;
                for SeedEntry { excerpt, position } in self.entries.get(hash) {
                    let excerpt = &self.excerpts[excerpt as usize];
                    if excerpt.may_lie_at(simd, codes, at - usize::from(position)) {
                        let at = coded.original_offset(at);
                        let extent = excerpt.target.extent.moved(position.into());
                        out.push(
                            CandidateTarget { extent, ..excerpt.target }.candidate(at..at + 1),
                        );
                    }
                }
            }
        }
    }
}

/// Writes the positions at which `shape` covers only known codes to the front of `places`, and
/// returns their number. `known` has a bit for each code of the text that some pattern uses.
#[inline(always)]
fn places_of(shape: SeedShape, known: &[u64], places: &mut [u32]) -> usize {
    let mut count = 0;
    for (block, &[low, high]) in (0..).zip(known.array_windows()).skip(MARGIN / 64) {
        let both = u128::from(high) << 64 | u128::from(low);
        let at_place =
            |place: usize| if shape >> place & 1 == 1 { (both >> place) as u64 } else { !0 };
        let mut bits = (0..WINDOW).fold(!0, |bits, place| bits & at_place(place));
        // Writing eight positions at a time, needed or not, makes the loop's length predictable.
        let total = bits.count_ones() as usize;
        for eight in places[count..][..total.next_multiple_of(8)].as_chunks_mut::<8>().0 {
            for place in eight {
                *place = block * 64 + bits.trailing_zeros();
                bits = bits & bits.wrapping_sub(1);
            }
        }
        count += total;
    }
    count
}

impl SeedExcerpt {
    /// Returns false if the excerpt cannot match near `codes[start]`.
    ///
    /// Each edit takes away at most one character, and moves the others by at most one place. So
    /// with k edits, all but k characters must be found within k places of where they belong.
    #[inline(always)]
    fn may_lie_at<S: Simd>(&self, simd: S, codes: &[u8], start: usize) -> bool {
        if self.edits > MAX_COMPARED_EDITS {
            return true;
        }
        let own = u8x16::from_slice(simd, &self.codes);
        let mut present = 0;
        for start in start - self.edits..start + self.edits + 1 {
            present |=
                u8x16::from_slice(simd, &codes[start..][..EXCERPT_LEN]).simd_eq(own).to_bitmask();
        }
        (!present & ((1 << self.len) - 1)).count_ones() as usize <= self.edits
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::check_index;
    use crate::pattern::Boundary;

    #[test]
    fn every_spelling_within_the_budget_gives_a_candidate() {
        for alphabet in ["abcdefghijklmnopqrstuvwxyz", "abcdefghijабвгдежзиклмн"] {
            check_index::<super::SeedIndexBuilder>(
                alphabet,
                alphabet,
                7..=30,
                5,
                Boundary::Anywhere,
            );
        }
    }
}
