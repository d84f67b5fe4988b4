//! The index for any list: one hash table of the spaced seeds of all patterns.
//!
//! Each position of the text is looked up once for each shape, so the time depends on how many
//! places resemble some pattern, and not on how many patterns there are. [`spaced`] chooses the
//! seeds. Three sieves follow each other, each dearer and finer than the last: whether the
//! characters occur in any pattern, a Bloom filter, and a comparison of the characters around the
//! seed with an excerpt of its pattern.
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

use super::index::{Index, IndexBuilder, Scratch};
use crate::pattern::Pattern;
use crate::pattern::factors::Factor;
use crate::scan::bits::buckets::{Buckets, hash};
use crate::scan::bits::codes::{Codes, MARGIN};
use crate::scan::bits::lookup::Table;
use crate::scan::bits::pack::ByteSet;
use crate::scan::bits::pieces;
use crate::scan::bits::spaced::{self, Seed, Shape, WEIGHT, WINDOW};
use crate::scan::candidate::{Candidate, Extent, Target};

/// The characters of a pattern that are kept to compare with the text around a seed.
const EXCERPT_LEN: usize = 16;

/// With more edits than this that comparison rules out too little.
const MOST_COMPARED_EDITS: usize = 4;

/// A part of a factor, around a piece of it.
struct Excerpt {
    codes: [u8; EXCERPT_LEN],
    len: u8,
    /// Of the whole factor.
    edits: usize,
    /// For its first character.
    target: Target,
}

#[derive(Clone, Copy)]
struct Entry {
    excerpt: u32,
    /// Of the seed's first character, in the excerpt.
    position: u8,
}

#[derive(Default)]
pub struct Builder {
    codes: Codes,
    excerpts: Vec<Excerpt>,
    /// By how few characters they have to spare, then by edits: each excerpt and its piece's start.
    pieces: BTreeMap<(usize, usize), Vec<(u32, u8)>>,
}

impl IndexBuilder for Builder {
    /// Takes the pattern unless some factor has too few plain characters in a row.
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
                let target =
                    Target { pattern, extent: Extent::of(factor).moved(run_start + start) };
                // Three spare characters for each edit are enough to need few shapes.
                let spare = piece.range.len().min(WEIGHT + 3 * piece.edits) - piece.edits;
                let place = (self.excerpts.len() as u32, (piece.range.start - start) as u8);
                self.pieces.entry((spare, piece.edits)).or_default().push(place);
                self.excerpts.push(Excerpt { codes, len: len as u8, edits: factor.edits, target });
            }
        }
        true
    }

    fn build(self: Box<Self>) -> Option<Box<dyn Index>> {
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
                    (hash(window_of(seed, codes)), Entry { excerpt, position })
                }));
            }
        }

        let mut alphabet = Table::EMPTY;
        let mut used = [false; 256];
        for excerpt in &self.excerpts {
            excerpt.codes[..excerpt.len.into()]
                .iter()
                .for_each(|&code| used[usize::from(code)] = true);
        }
        alphabet
            .insert(0, &ByteSet::of_bytes((0..=u8::MAX).filter(|&code| used[usize::from(code)])));

        let Self { codes, excerpts, .. } = *self;
        Some(Box::new(Seeds { codes, alphabet, shapes, entries: Buckets::new(entries), excerpts }))
    }
}

/// Of equally heavy seeds, those of few pieces give the fewest candidates, but many pieces with
/// edits in them would give too many seeds.
fn best_split(len: usize, edits: usize) -> Option<Vec<pieces::Piece>> {
    let weight = |piece: &pieces::Piece| WEIGHT.min(piece.range.len() - piece.edits);
    let splits = (0..=spaced::MOST_EDITS).filter_map(|most| pieces::split(len, edits, most));
    splits.max_by_key(|split| {
        let are_exact = split.iter().all(|piece| piece.edits == 0);
        (split.iter().map(weight).min(), split.len() == 1, are_exact)
    })
}

fn window_of(seed: &Seed, codes: &[u8]) -> u64 {
    u64::from_le_bytes(seed.map(|position| position.map_or(0, |at| codes[usize::from(at)])))
}

fn mask_of(shape: Shape) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|place| if shape >> place & 1 == 1 { 0xFF } else { 0 }))
}

struct Seeds {
    codes: Codes,
    /// The codes that the patterns use.
    alphabet: Table,
    shapes: Vec<Shape>,
    entries: Buckets<Entry>,
    excerpts: Vec<Excerpt>,
}

impl fmt::Display for Seeds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an index of {} spaced seeds in {} shapes", self.entries.len(), self.shapes.len())
    }
}

impl Index for Seeds {
    fn scan(&self, level: Level, text: &[u8], scratch: &mut Scratch, out: &mut Vec<Candidate>) {
        dispatch!(level, simd => self.scan_with(simd, text, scratch, out));
    }
}

impl Seeds {
    #[inline(always)]
    fn scan_with<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        scratch: &mut Scratch,
        out: &mut Vec<Candidate>,
    ) {
        let Scratch { coded, bits: known, places, .. } = scratch;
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
            // Without a branch, since whether a place stays cannot be predicted.
            for index in 0..count {
                let hash = hash_at(places[index]);
                places[kept] = places[index];
                kept += usize::from(self.entries.may_hold(hash));
            }
            for &at in &places[..kept] {
                let hash = hash_at(at);
                let at = at as usize;
                for Entry { excerpt, position } in self.entries.get(hash) {
                    let excerpt = &self.excerpts[excerpt as usize];
                    if excerpt.may_lie_at(simd, codes, at - usize::from(position)) {
                        let at = coded.original_offset(at);
                        let extent = excerpt.target.extent.moved(position.into());
                        out.push(Target { extent, ..excerpt.target }.candidate(at..at + 1));
                    }
                }
            }
        }
    }
}

/// Writes the positions where `shape` covers only known codes to `places`, and counts them.
#[inline(always)]
fn places_of(shape: Shape, known: &[u64], places: &mut [u32]) -> usize {
    let mut count = 0;
    for (block, &[low, high]) in (0..).zip(known.array_windows()).skip(MARGIN / 64) {
        let both = u128::from(high) << 64 | u128::from(low);
        let at_place =
            |place: usize| if shape >> place & 1 == 1 { (both >> place) as u64 } else { !0 };
        let mut bits = (0..WINDOW).fold(!0, |bits, place| bits & at_place(place));
        // Writing eight at a time, needed or not, makes the loop's length predictable.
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

impl Excerpt {
    /// Each edit takes away at most one character, and moves the others by at most one place.
    #[inline(always)]
    fn may_lie_at<S: Simd>(&self, simd: S, codes: &[u8], start: usize) -> bool {
        if self.edits > MOST_COMPARED_EDITS {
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
            check_index::<super::Builder>(alphabet, alphabet, 7..=30, 5, Boundary::Anywhere);
        }
    }
}
