//! The kernel for lists: one hash table of the spaced seeds of all patterns.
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

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x16};

use crate::pattern::factors::Factor;
use crate::scan::bits::codes::{Coded, Codes, MARGIN};
use crate::scan::bits::lookup::Table;
use crate::scan::bits::pieces;
use crate::scan::bits::spaced::{self, Seed, Shape, WEIGHT, WINDOW};
use crate::scan::candidate::{Candidate, Extent, Target};

/// The characters of a pattern that are kept to compare with the text around a seed.
const EXCERPT_LEN: usize = 16;

/// With more edits than this that comparison rules out too little.
const MOST_COMPARED_EDITS: usize = 4;

/// The characters on each side of a candidate that the kernel must see.
pub const CONTEXT: usize = EXCERPT_LEN + MOST_COMPARED_EDITS;

/// A part of a factor, around a piece of it.
struct Excerpt {
    codes: [u8; EXCERPT_LEN],
    len: u8,
    /// Of the whole factor.
    edits: usize,
    /// For its first character.
    target: Target,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    hash: u32,
    excerpt: u32,
    /// Of the seed's first character, in the excerpt.
    position: u8,
}

#[derive(Default)]
pub struct SeedsBuilder {
    codes: Codes,
    excerpts: Vec<Excerpt>,
    /// By how few characters they have to spare, then by edits: each excerpt and its piece's start.
    pieces: BTreeMap<(usize, usize), Vec<(u32, u8)>>,
}

impl SeedsBuilder {
    /// Returns false, adding nothing, if some factor has too few plain characters in a row.
    pub fn add(&mut self, pattern: u32, factors: &[Factor]) -> bool {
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
                let (mut codes, len) = ([Codes::FOREIGN; _], EXCERPT_LEN.min(run.len()));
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

    pub fn build(self) -> Seeds {
        let (mut shapes, mut entries) = (Vec::new(), Vec::new());
        for ((spare, edits), pieces) in self.pieces {
            let seeds = spaced::cover(spare + edits, edits, &mut shapes);
            entries.reserve(seeds.len() * pieces.len());
            for (excerpt, start) in pieces {
                let codes = &self.excerpts[excerpt as usize].codes[start.into()..];
                entries.extend(seeds.iter().map(|seed| Entry {
                    hash: hash(window_of(seed, codes)),
                    excerpt,
                    position: start + seed[0].unwrap_or(0),
                }));
            }
        }
        entries.sort_unstable();

        let mut alphabet = Table::EMPTY;
        let mut used = [false; 256];
        for excerpt in &self.excerpts {
            excerpt.codes[..excerpt.len.into()]
                .iter()
                .for_each(|&code| used[usize::from(code)] = true);
        }
        alphabet.insert(0, (0..=u8::MAX).filter(|&code| used[usize::from(code)]));

        let buckets = entries.len().next_power_of_two().max(64);
        let shift = u32::BITS - buckets.ilog2();
        let (mut summaries, mut starts) = (vec![0; buckets], vec![0; buckets + 1]);
        for &Entry { hash, .. } in &entries {
            summaries[(hash >> shift) as usize] |= signature(hash);
            starts[(hash >> shift) as usize + 1] += 1;
        }
        (0..buckets).for_each(|bucket| starts[bucket + 1] += starts[bucket]);
        let Self { codes, excerpts, .. } = self;
        Seeds { codes, alphabet, shapes, shift, summaries, starts, entries, excerpts }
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

#[inline(always)]
fn hash(window: u64) -> u32 {
    (window.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

/// The two bits that a hash sets in its bucket's summary.
#[inline(always)]
fn signature(hash: u32) -> u32 {
    1 << (hash % 32) | 1 << (hash / 32 % 32)
}

pub struct Seeds {
    codes: Codes,
    /// The codes that the patterns use.
    alphabet: Table,
    shapes: Vec<Shape>,
    /// Turns a hash into its bucket.
    shift: u32,
    /// A Bloom filter of one word for each bucket, which turns away nearly every look-up.
    summaries: Vec<u32>,
    /// Where each bucket starts in `entries`.
    starts: Vec<u32>,
    entries: Vec<Entry>,
    excerpts: Vec<Excerpt>,
}

#[derive(Default)]
pub struct Scratch {
    coded: Coded,
    /// A bit for each code: whether it is in the alphabet.
    known: Vec<u64>,
    /// Positions that are still in question.
    places: Vec<u32>,
}

impl Seeds {
    pub fn describe(&self) -> String {
        format!("an index of {} spaced seeds in {} shapes", self.entries.len(), self.shapes.len())
    }

    /// Appends candidates, in no order, for the first characters of the seeds of all matches.
    pub fn scan(&self, level: Level, text: &[u8], scratch: &mut Scratch, out: &mut Vec<Candidate>) {
        dispatch!(level, simd => self.scan_with(simd, text, scratch, out));
    }

    #[inline(always)]
    fn scan_with<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        scratch: &mut Scratch,
        out: &mut Vec<Candidate>,
    ) {
        let Scratch { coded, known, places } = scratch;
        self.codes.encode(text, coded);
        let (codes, alphabet) = (&coded.codes[..], self.alphabet.load(simd));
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
            let (count, mut kept) = (places_of(shape, known, places), 0);
            // Without a branch, since whether a place stays cannot be predicted.
            for index in 0..count {
                let hash = hash_at(places[index]);
                places[kept] = places[index];
                kept += usize::from(
                    !self.summaries[(hash >> self.shift) as usize] & signature(hash) == 0,
                );
            }
            for &at in &places[..kept] {
                let (hash, at) = (hash_at(at), at as usize);
                let bucket = &self.starts[(hash >> self.shift) as usize..];
                for entry in &self.entries[bucket[0] as usize..bucket[1] as usize] {
                    let (excerpt, position) =
                        (&self.excerpts[entry.excerpt as usize], entry.position);
                    if entry.hash == hash
                        && excerpt.may_lie_at(simd, codes, at - usize::from(position))
                    {
                        let (at, extent) = (
                            coded.original_offset(at),
                            excerpt.target.extent.moved(position.into()),
                        );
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
                (*place, bits) = (block * 64 + bits.trailing_zeros(), bits & bits.wrapping_sub(1));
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
        let (own, mut present) = (u8x16::from_slice(simd, &self.codes), 0);
        for start in start - self.edits..start + self.edits + 1 {
            present |=
                u8x16::from_slice(simd, &codes[start..][..EXCERPT_LEN]).simd_eq(own).to_bitmask();
        }
        (!present & ((1 << self.len) - 1)).count_ones() as usize <= self.edits
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edit::Costs;
    use crate::pattern::CharSet;
    use crate::random;
    use crate::simd::InstructionSet;

    #[test]
    fn every_spelling_within_the_budget_gives_a_candidate() {
        random::cases(60, |rng| {
            let alphabet: Vec<char> = ('a'..='z').chain('а'..='я').collect();
            let alphabet = &alphabet[..if rng.bool() { 26 } else { alphabet.len() }];
            let (word, edits) = (random::text(rng, alphabet, 7..=30), rng.usize(..=5));
            let (sets, mut builder) =
                (word.chars().map(CharSet::single).collect(), SeedsBuilder::default());
            assert!(builder.add(7, &[Factor { sets, edits, is_head: true, is_tail: true }]));
            let seeds = builder.build();
            for _ in 0..100 {
                let spelling = random::with_typos(rng, alphabet, &word, edits);
                let text = " ".repeat(rng.usize(..130)) + &spelling;
                for set in InstructionSet::available() {
                    let mut found = Vec::new();
                    seeds.scan(set.level, text.as_bytes(), &mut Scratch::default(), &mut found);
                    let is_near =
                        Costs::TYPO.distance_within(&word, &spelling, edits as u64).is_some();
                    assert!(!found.is_empty() || !is_near, "{word} in {text:?} on {}", set.name);
                }
            }
        });
    }
}
