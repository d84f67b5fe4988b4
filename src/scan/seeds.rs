//! The kernel for lists: one hash table of the spaced seeds of all patterns.
//!
//! Each position of the text is looked up once for each shape, so the time depends on how many
//! places resemble some pattern, and not on how many patterns there are. [`spaced`] chooses the
//! seeds. Case is always folded here, which only adds candidates.

use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::HashMap;

use super::spaced::{self, Seed, Shape, WEIGHT, WINDOW};
use super::{Candidate, pieces};
use crate::pattern::CharSet;
use crate::pattern::factors::Factor;
use crate::text::chars;

/// One byte for each character. ASCII letters are folded; the other characters of the patterns
/// share the upper half; all the rest is 0x80.
#[derive(Default)]
struct Codes {
    others: HashMap<char, u8>,
    /// The code of each set that has been seen, if all its members can share one.
    of_sets: HashMap<CharSet, Option<u8>>,
}

impl Codes {
    const FOREIGN: u8 = 0x80;

    fn assign(&mut self, set: &CharSet) -> Option<u8> {
        if let Some(&code) = self.of_sets.get(set) {
            return code;
        }
        let cases = CharSet::any_case(set.chars().next()?);
        let code = set.chars().all(|ch| cases.contains(ch)).then(|| {
            let first = cases.chars().next().unwrap_or_default();
            let fresh = Self::FOREIGN + 1 + (self.of_sets.len() % 127) as u8;
            let code = if first.is_ascii() {
                self.of(first)
            } else {
                *self.others.entry(first).or_insert(fresh)
            };
            self.others.extend(cases.chars().filter(|ch| !ch.is_ascii()).map(|ch| (ch, code)));
            code
        });
        self.of_sets.insert(set.clone(), code);
        code
    }

    #[inline]
    fn of(&self, ch: char) -> u8 {
        if ch.is_ascii() {
            ch.to_ascii_lowercase() as u8
        } else {
            self.others.get(&ch).copied().unwrap_or(Self::FOREIGN)
        }
    }
}

/// The codes of a piece, and its pattern.
type CodedPiece = (Box<[u8]>, u32);

#[derive(Default)]
pub struct SeedsBuilder {
    codes: Codes,
    /// By how few characters they have to spare, then by edits.
    pieces: BTreeMap<(usize, usize), Vec<CodedPiece>>,
}

impl SeedsBuilder {
    /// Returns false, adding nothing, if some factor has too few plain characters in a row.
    pub fn add(&mut self, pattern: u32, factors: &[Factor]) -> bool {
        let runs = factors.iter().map(|factor| {
            let codes: Vec<_> = factor.sets.iter().map(|set| self.codes.assign(set)).collect();
            let run = codes.split(Option::is_none).max_by_key(|run| run.len())?;
            let run: Vec<u8> = run.iter().flatten().copied().collect();
            let splits = (0..=spaced::MOST_EDITS)
                .filter_map(|most| pieces::split(run.len(), factor.edits, most));
            let weight = |piece: &pieces::Piece| WEIGHT.min(piece.range.len() - piece.edits);
            // Of equally heavy seeds, those of few pieces give the fewest candidates, but many
            // pieces with edits in them would give too many seeds.
            let best = splits.max_by_key(|split| {
                (
                    split.iter().map(weight).min(),
                    split.len() == 1,
                    split.iter().all(|piece| piece.edits == 0),
                )
            });
            Some((run, best?))
        });
        let Some(runs) = runs.collect::<Option<Vec<_>>>() else { return false };
        for (run, split) in runs {
            for piece in split {
                // Three spare characters for each edit are enough to need few shapes.
                let len = piece.range.len().min(WEIGHT + 3 * piece.edits);
                let codes = run[piece.range.start..][..len].into();
                self.pieces
                    .entry((len - piece.edits, piece.edits))
                    .or_default()
                    .push((codes, pattern));
            }
        }
        true
    }

    /// Appends the patterns of each seed to `ids`, which is where candidates will point.
    pub fn build(self, ids: &mut Vec<u32>) -> Seeds {
        let (mut shapes, mut entries) = (Vec::new(), Vec::new());
        for ((spare, edits), pieces) in self.pieces {
            let seeds = spaced::cover(spare + edits, edits, &mut shapes);
            entries.reserve(seeds.len() * pieces.len());
            for (codes, pattern) in pieces {
                entries.extend(seeds.iter().map(|seed| (hash(window_of(seed, &codes)), pattern)));
            }
        }
        entries.sort_unstable();
        entries.dedup();

        let buckets = entries.len().next_power_of_two().max(64);
        let mut seeds = Seeds {
            codes: self.codes,
            masks: shapes.into_iter().map(mask_of).collect(),
            shift: u32::BITS - buckets.ilog2(),
            summaries: vec![0; buckets],
            starts: vec![0; buckets + 1],
            hashes: entries.iter().map(|&(hash, _)| hash).collect(),
            first_id: ids.len() as u32,
        };
        for &(hash, _) in &entries {
            let bucket = seeds.bucket(hash);
            seeds.summaries[bucket] |= signature(hash);
            seeds.starts[bucket + 1] += 1;
        }
        (0..buckets).for_each(|bucket| seeds.starts[bucket + 1] += seeds.starts[bucket]);
        ids.extend(entries.into_iter().map(|(_, pattern)| pattern));
        seeds
    }
}

fn window_of(seed: &Seed, codes: &[u8]) -> u64 {
    u64::from_le_bytes(
        seed.map(|position| position.map_or(0, |position| codes[usize::from(position)])),
    )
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
    masks: Vec<u64>,
    shift: u32,
    /// A Bloom filter of one word for each bucket, which turns away nearly every look-up.
    summaries: Vec<u32>,
    /// Where each bucket starts in `hashes`, which are sorted and parallel to the pattern ids.
    starts: Vec<u32>,
    hashes: Vec<u32>,
    first_id: u32,
}

/// The text in codes and, unless it was ASCII, where each came from.
#[derive(Default)]
pub struct Coded {
    codes: Vec<u8>,
    offsets: Vec<u32>,
}

impl Seeds {
    pub fn describe(&self) -> String {
        format!("an index of {} spaced seeds in {} shapes", self.hashes.len(), self.masks.len())
    }

    #[inline(always)]
    fn bucket(&self, hash: u32) -> usize {
        (hash >> self.shift) as usize
    }

    /// Appends candidates, in no order, for the first characters of all seeds in `text`.
    pub fn scan(&self, text: &[u8], coded: &mut Coded, candidates: &mut Vec<Candidate>) {
        coded.codes.clear();
        coded.offsets.clear();
        if text.is_ascii() {
            coded.codes.extend(text.iter().map(u8::to_ascii_lowercase));
        } else {
            for (at, ch) in chars::indices(text) {
                coded.codes.push(self.codes.of(ch));
                coded.offsets.push(at as u32);
            }
        }
        coded.codes.extend([Codes::FOREIGN; WINDOW - 1]);
        for &mask in &self.masks {
            for (at, window) in coded.codes.array_windows::<WINDOW>().enumerate() {
                let hash = hash(u64::from_le_bytes(*window) & mask);
                if !self.summaries[self.bucket(hash)] & signature(hash) == 0 {
                    let at = coded.offsets.get(at).map_or(at, |&offset| offset as usize);
                    candidates.extend(
                        self.patterns(hash).map(|patterns| Candidate { at: at..at + 1, patterns }),
                    );
                }
            }
        }
    }

    #[inline(never)]
    fn patterns(&self, hash: u32) -> Option<Range<u32>> {
        let bucket = self.bucket(hash);
        let (start, end) = (self.starts[bucket], self.starts[bucket + 1]);
        let hashes = &self.hashes[start as usize..end as usize];
        let (first, last) =
            (hashes.partition_point(|&h| h < hash), hashes.partition_point(|&h| h <= hash));
        (first < last)
            .then(|| self.first_id + start + first as u32..self.first_id + start + last as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edit::Costs;
    use crate::random;

    #[test]
    fn every_spelling_within_the_budget_holds_a_seed() {
        random::cases(60, |rng| {
            let alphabet: Vec<char> = ('a'..='z').chain('а'..='я').collect();
            let (word, edits) = (random::text(rng, &alphabet, 6..=30), rng.usize(..=5));
            let (mut builder, mut ids) = (SeedsBuilder::default(), Vec::new());
            assert!(
                builder
                    .add(7, &[Factor { sets: word.chars().map(CharSet::single).collect(), edits }])
            );
            let seeds = builder.build(&mut ids);
            for _ in 0..200 {
                let text = random::with_typos(rng, &alphabet, &word, edits);
                let mut candidates = Vec::new();
                seeds.scan(text.as_bytes(), &mut Coded::default(), &mut candidates);
                let is_found =
                    candidates.iter().any(|candidate| ids[candidate.patterns.start as usize] == 7);
                assert!(
                    is_found || Costs::TYPO.distance_within(&word, &text, edits as u64).is_none(),
                    "{word} {text}"
                );
            }
        });
    }
}
