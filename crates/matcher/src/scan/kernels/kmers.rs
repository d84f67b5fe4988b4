//! The index for lists of barcodes and primers: every misspelling of a piece of each.
//!
//! With four letters, a short seed occurs everywhere. But a piece that may have an edit can be twice as
//! long as an exact one, and its misspellings are few enough to list. A base takes two bits, so the text
//! is looked up by a number that rolls along it. Any other character counts as one of the bases, which
//! can only bring the text nearer. A place that is found is then tried with the bit-parallel DP.
//!
//! ```text
//! pattern   ACGTTGCAGTC A GATTACAGGCTA   within 3, so one of the two pieces is within 1
//! keys      ACGTTGCAGT  CCGTTGCAGT  CGTTGCAGTC  AACGTTGCAG  …
//! ```

use std::collections::BTreeMap;
use std::fmt;

use fearless_simd::Level;

use super::index::{Index, IndexBuilder, Scratch};
use crate::edit::Cost;
use crate::edit::myers::{Block, Carry};
use crate::pattern::factors::Factor;
use crate::pattern::{CharSet, Pattern, nucleotides};
use crate::scan::bits::buckets::{Buckets, hash};
use crate::scan::bits::codes::{Codes, MARGIN};
use crate::scan::bits::pieces::{self, Piece};
use crate::scan::candidate::{Candidate, Extent, Target};

/// The bases in a key. Each length that is used takes a pass over the text.
const KEY_LENS: [usize; 6] = [13, 11, 10, 8, 6, 4];

/// A piece with more keys than this, as one with many Ns, is left to another index.
const MOST_KEYS: usize = 1 << 12;

/// The rows of a pattern that are kept to try a place with, and the most edits that this is done for.
const EXCERPT_LEN: usize = 32;
const MOST_EDITS: usize = 12;

/// A set of bases, with a bit for each.
type Bases = u8;
const ANY: Bases = 0b1111;

/// Tells A, C, G and T apart, in either case.
#[inline(always)]
fn base_of(code: u8) -> usize {
    usize::from(code >> 1 & 3)
}

fn bases_of(set: &CharSet) -> Option<Bases> {
    let codes = set.chars().map(|ch| nucleotides::standard(ch).map(|_| 1 << base_of(ch as u8)));
    let is_plain = set.chars().take(32).any(|ch| "ACGTacgt".contains(ch));
    codes.into_iter().try_fold(0, |all, bases| Some(all | bases?)).filter(|_| is_plain)
}

/// A part of a factor, around a piece of it.
struct Excerpt {
    /// The rows that each base matches.
    rows: [u32; 4],
    len: u8,
    /// Where the piece starts in it.
    position: u8,
    /// Of the whole factor.
    edits: u8,
    /// For the piece's first character.
    target: Target,
}

#[derive(Default)]
pub struct Builder {
    excerpts: Vec<Excerpt>,
    /// By the length of the keys: the hash of each, and its excerpt.
    entries: BTreeMap<usize, Vec<(u32, u32)>>,
}

impl IndexBuilder for Builder {
    fn add(&mut self, pattern: u32, _: &Pattern, factors: &[Factor]) -> bool {
        let [factor @ Factor { edits: ..=MOST_EDITS, .. }] = factors else { return false };
        let Some(bases) = factor.sets.iter().map(bases_of).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let Some((key_len, split)) = best_split(bases.len(), factor.edits) else { return false };
        let keys =
            split.iter().map(|piece| keys(&bases[piece.range.clone()], piece.edits, key_len));
        let Some(keys) = keys.collect::<Option<Vec<_>>>() else { return false };
        for (Piece { range, .. }, keys) in split.into_iter().zip(keys) {
            let index = self.excerpts.len() as u32;
            let entries = self.entries.entry(key_len);
            entries.or_default().extend(keys.into_iter().map(|key| (hash(key.into()), index)));
            let start = range.start.min(bases.len().saturating_sub(EXCERPT_LEN));
            let own = &bases[start..bases.len().min(start + EXCERPT_LEN)];
            let rows_of = |base| {
                own.iter().rev().fold(0, |rows, bases| rows << 1 | u32::from(bases >> base & 1))
            };
            self.excerpts.push(Excerpt {
                rows: std::array::from_fn(rows_of),
                len: own.len() as u8,
                position: (range.start - start) as u8,
                edits: factor.edits as u8,
                target: Target { pattern, extent: Extent::of(factor).moved(range.start) },
            });
        }
        true
    }

    fn build(self: Box<Self>) -> Option<Box<dyn Index>> {
        let Self { excerpts, entries } = *self;
        let tables =
            entries.into_iter().map(|(len, entries)| (len, Buckets::new(entries))).collect();
        (!excerpts.is_empty()).then(|| Box::new(Kmers { tables, excerpts }) as _)
    }
}

/// The length of the keys, and the pieces. Those with an edit have about 4³ times as many keys.
fn best_split(len: usize, edits: usize) -> Option<(usize, Vec<Piece>)> {
    let splits = (0..=1).filter_map(|most| {
        let split = pieces::split(len, edits, most)?;
        let shortest = split.iter().map(|piece| piece.range.len() - piece.edits).min()?;
        let key_len = KEY_LENS.into_iter().find(|&key_len| key_len <= shortest)?;
        Some((2 * key_len - 7 * most, key_len, split))
    });
    splits.max_by_key(|&(merit, ..)| merit).map(|(_, key_len, split)| (key_len, split))
}

/// The first `len` bases of each text within `edits`, at most one, of `piece`.
fn keys(piece: &[Bases], edits: usize, len: usize) -> Option<Vec<u32>> {
    let piece = &piece[..len + edits];
    let mut all = Vec::new();
    let mut add = |parts: [&[Bases]; 3]| {
        let first = all.len();
        all.push(0);
        for &bases in parts.into_iter().flatten().take(len) {
            let end = all.len();
            let mut others = bases & (bases - 1);
            while others != 0 && all.len() <= MOST_KEYS {
                (first..end).for_each(|at| all.push(all[at] << 2 | others.trailing_zeros()));
                others &= others - 1;
            }
            all[first..end].iter_mut().for_each(|key| *key = *key << 2 | bases.trailing_zeros());
        }
    };
    add([piece, &[], &[]]);
    for at in 0..len * edits {
        let (before, after) = piece.split_at(at);
        add([before, &[ANY], &after[1..]]);
        add([before, &[ANY], after]);
        add([before, &[], &after[1..]]);
        add([before, &[after[1], after[0]], &after[2..]]);
    }
    if all.len() > MOST_KEYS {
        return None;
    }
    all.sort_unstable();
    all.dedup();
    Some(all)
}

struct Kmers {
    /// The excerpts of the keys of each length.
    tables: Vec<(usize, Buckets<u32>)>,
    excerpts: Vec<Excerpt>,
}

impl fmt::Display for Kmers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count: usize = self.tables.iter().map(|(_, table)| table.len()).sum();
        write!(f, "an index of {count} k-mers")
    }
}

impl Index for Kmers {
    fn scan(&self, _: Level, text: &[u8], scratch: &mut Scratch, out: &mut Vec<Candidate>) {
        let Scratch { coded, suspects, .. } = scratch;
        Codes::default().encode(text, coded);
        for (len, table) in &self.tables {
            let mut key = 0;
            let mask = (1 << (2 * len)) - 1;
            let mut count = 0;
            suspects.resize(coded.len() + 1, (0, 0));
            // Without a branch, since whether a key is found cannot be predicted.
            for (end, &code) in (1..).zip(&coded.codes[MARGIN..][..coded.len()]) {
                key = (key << 2 | base_of(code) as u64) & mask;
                suspects[count] = (hash(key), end);
                count += usize::from(table.may_hold(hash(key)));
            }
            for &(hash, end) in &suspects[..count] {
                let Some(at) = (end as usize).checked_sub(*len).map(|at| at + MARGIN) else {
                    continue;
                };
                for excerpt in table.get(hash).map(|index| &self.excerpts[index as usize]) {
                    if excerpt.may_lie_at(&coded.codes, at) {
                        let at = coded.original_offset(at);
                        out.push(excerpt.target.candidate(at..at + 1));
                    }
                }
            }
        }
    }
}

impl Excerpt {
    /// Whether it is within its edits of some text around `codes[at]`, where its piece starts.
    #[inline(always)]
    fn may_lie_at(&self, codes: &[u8], at: usize) -> bool {
        let len = usize::from(self.len);
        let edits = usize::from(self.edits);
        let around = &codes[at - usize::from(self.position) - edits..][..len + 2 * edits];
        let mut block = Block::FIRST;
        let mut previous = 0;
        let mut score = len as Cost;
        let mut lowest = len as Cost;
        for &code in around {
            let rows = self.rows[base_of(code)].into();
            score = block.advance(rows, previous, Carry::LEVEL, len as u32 - 1).applied_to(score);
            previous = rows;
            lowest = lowest.min(score);
        }
        lowest <= edits as Cost
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::check_index;
    use crate::pattern::Boundary;

    #[test]
    fn every_spelling_within_the_budget_gives_a_candidate() {
        for typos in ["ACGT", "ACGTNé"] {
            check_index::<super::Builder>("ACGT", typos, 20..=70, 5, Boundary::Anywhere);
        }
    }
}
