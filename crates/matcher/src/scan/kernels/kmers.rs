//! The index for lists of DNA barcodes and primers, which holds every misspelling of their pieces.
//!
//! With only four letters, a short seed occurs everywhere. But a piece that may have one edit can
//! be twice as long as an exact piece, and its misspellings are few enough to list. A base takes
//! two bits, so the key of each k-mer (k consecutive bases) is a number that rolls along the text.
//! Any other character counts as one of the bases, which can only add candidates. Where a key is
//! found, the text around it is checked with the bit-parallel DP.
//!
//! ```text
//! pattern   ACGTTGCAGTC A GATTACAGGCTA   within 3, so one of the two pieces is within 1
//! keys      ACGTTGCAGT  CCGTTGCAGT  CGTTGCAGTC  AACGTTGCAG  …
//! ```

use std::collections::BTreeMap;
use std::fmt;

use fearless_simd::Level;

use super::index::{IndexScratch, ListIndex, ListIndexBuilder};
use crate::edit::Cost;
use crate::edit::myers::{Carry, MyersBlock};
use crate::pattern::factors::Factor;
use crate::pattern::{CharSet, Pattern, nucleotides};
use crate::scan::bits::buckets::{Buckets, hash};
use crate::scan::bits::codes::{Codes, MARGIN};
use crate::scan::bits::pieces::{self, FactorPiece};
use crate::scan::candidate::{CandidateTarget, ScanCandidate, SpanExtent};

/// The lengths that a key may have, in bases. Each length that is used takes a pass over the text.
const KEY_LENS: [usize; 6] = [13, 11, 10, 8, 6, 4];

/// The most keys for one piece. A pattern that needs more, such as one with many Ns, is left to
/// another index.
const MAX_KEYS: usize = 1 << 12;

/// The most rows of a pattern that are kept for checking the text around a key.
const EXCERPT_LEN: usize = 32;
/// The most edits that a pattern of this index may have.
const MAX_EDITS: usize = 12;

/// A set of bases, with one bit for each value of [`base_of`].
type Bases = u8;
const ANY: Bases = 0b1111;

/// Maps A, C, G and T, in either case, to four different numbers from 0 to 3.
#[inline(always)]
fn base_of(code: u8) -> usize {
    usize::from(code >> 1 & 3)
}

/// Returns the bases that stand for the characters of `set`. Returns `None` if some character is
/// not a nucleotide code, or if none is A, C, G or T.
fn bases_of(set: &CharSet) -> Option<Bases> {
    let codes = set.chars().map(|ch| nucleotides::standard(ch).map(|_| 1 << base_of(ch as u8)));
    let is_plain = set.chars().take(32).any(|ch| "ACGTacgt".contains(ch));
    let mut all = 0;
    for bases in codes {
        all |= bases?;
    }
    if is_plain { Some(all) } else { None }
}

/// A part of a factor around one of its pieces, for checking the text around a key.
struct KmerExcerpt {
    /// For each base, one bit for each row of the excerpt that accepts it.
    rows: [u32; 4],
    len: u8,
    /// The offset within the excerpt at which the piece starts.
    position: u8,
    /// The most edits that the whole factor may have.
    edits: u8,
    /// The pattern, with the extent around the piece's first character.
    target: CandidateTarget,
}

#[derive(Default)]
pub struct KmerIndexBuilder {
    excerpts: Vec<KmerExcerpt>,
    /// For each length of key, the hash of every key with the index of its excerpt.
    entries: BTreeMap<usize, Vec<(u32, u32)>>,
}

impl ListIndexBuilder for KmerIndexBuilder {
    fn add(&mut self, pattern: u32, _: &Pattern, factors: &[Factor]) -> bool {
        let [factor @ Factor { edits: ..=MAX_EDITS, .. }] = factors else { return false };
        let Some(bases) = factor.sets.iter().map(bases_of).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let Some((key_len, split)) = best_split(bases.len(), factor.edits) else { return false };
        let keys =
            split.iter().map(|piece| keys(&bases[piece.range.clone()], piece.edits, key_len));
        let Some(keys) = keys.collect::<Option<Vec<_>>>() else { return false };
        for (FactorPiece { range, .. }, keys) in split.into_iter().zip(keys) {
            let index = self.excerpts.len() as u32;
            let entries = self.entries.entry(key_len);
            entries.or_default().extend(keys.into_iter().map(|key| (hash(key.into()), index)));
            let start = range.start.min(bases.len().saturating_sub(EXCERPT_LEN));
            let own = &bases[start..bases.len().min(start + EXCERPT_LEN)];
            let rows_of = |base| {
                own.iter().rev().fold(0, |rows, bases| rows << 1 | u32::from(bases >> base & 1))
            };
            self.excerpts.push(KmerExcerpt {
                rows: std::array::from_fn(rows_of),
                len: own.len() as u8,
                position: (range.start - start) as u8,
                edits: factor.edits as u8,
                target: CandidateTarget {
                    pattern,
                    extent: SpanExtent::of(factor).moved(range.start),
                },
            });
        }
        true
    }

    fn build(self: Box<Self>) -> Option<Box<dyn ListIndex>> {
        let Self { excerpts, entries } = *self;
        let tables =
            entries.into_iter().map(|(len, entries)| (len, Buckets::new(entries))).collect();
        if excerpts.is_empty() {
            return None;
        }
        Some(Box::new(KmerIndex { tables, excerpts }))
    }
}

/// Returns the length of key and the pieces that should give the fewest chance candidates, or
/// `None` if the factor is too short.
///
/// Each base of a key is worth two bits. Pieces with an edit are charged seven bits, because they
/// have about 4³ times as many keys.
fn best_split(len: usize, edits: usize) -> Option<(usize, Vec<FactorPiece>)> {
    let splits = (0..=1).filter_map(|max_piece_edits| {
        let split = pieces::split(len, edits, max_piece_edits)?;
        let shortest = split.iter().map(|piece| piece.range.len() - piece.edits).min()?;
        let key_len = KEY_LENS.into_iter().find(|&key_len| key_len <= shortest)?;
        Some((2 * key_len - 7 * max_piece_edits, key_len, split))
    });
    splits.max_by_key(|&(merit, ..)| merit).map(|(_, key_len, split)| (key_len, split))
}

/// Returns the keys for the first `len` bases of every text within `edits` of `piece`, or `None` if
/// there are too many. `edits` must be 0 or 1.
fn keys(piece: &[Bases], edits: usize, len: usize) -> Option<Vec<u32>> {
    let piece = &piece[..len + edits];
    let mut all = Vec::new();
    // This appends every key that the joined parts can spell, one for each choice of bases.
    let mut add = |parts: [&[Bases]; 3]| {
        let first = all.len();
        all.push(0);
        for &bases in parts.into_iter().flatten().take(len) {
            let end = all.len();
            let mut others = bases & (bases - 1);
            while others != 0 && all.len() <= MAX_KEYS {
                for at in first..end {
                    all.push(all[at] << 2 | others.trailing_zeros());
                }
                others &= others - 1;
            }
            for key in &mut all[first..end] {
                *key = *key << 2 | bases.trailing_zeros();
            }
        }
    };
    add([piece, &[], &[]]);
    for at in 0..len * edits {
        let (before, after) = piece.split_at(at);
        // The four cases are a substitution, an insertion, a deletion and a swap.
        add([before, &[ANY], &after[1..]]);
        add([before, &[ANY], after]);
        add([before, &[], &after[1..]]);
        add([before, &[after[1], after[0]], &after[2..]]);
    }
    if all.len() > MAX_KEYS {
        return None;
    }
    all.sort_unstable();
    all.dedup();
    Some(all)
}

struct KmerIndex {
    /// Each length of key, with the table that maps such keys to indexes into `excerpts`.
    tables: Vec<(usize, Buckets<u32>)>,
    excerpts: Vec<KmerExcerpt>,
}

impl fmt::Display for KmerIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count: usize = self.tables.iter().map(|(_, table)| table.len()).sum();
        write!(f, "an index of {count} k-mers")
    }
}

impl ListIndex for KmerIndex {
    fn scan(
        &self,
        _: Level,
        text: &[u8],
        scratch: &mut IndexScratch,
        out: &mut Vec<ScanCandidate>,
    ) {
        let IndexScratch { coded, suspects, .. } = scratch;
        Codes::default().encode(text, coded);
        for (len, table) in &self.tables {
            let mut key = 0;
            let mask = (1 << (2 * len)) - 1;
            let mut count = 0;
            suspects.resize(coded.len() + 1, (0, 0));
            // This loop has no branch, since whether a key is found cannot be predicted.
            for (end, &code) in (1..).zip(&coded.codes[MARGIN..][..coded.len()]) {
                key = (key << 2 | base_of(code) as u64) & mask;
                suspects[count] = (hash(key), end);
                count += usize::from(table.may_contain(hash(key)));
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

impl KmerExcerpt {
    /// Returns true if the excerpt matches within its edits near `codes[at]`, where its piece
    /// starts.
    #[inline(always)]
    fn may_lie_at(&self, codes: &[u8], at: usize) -> bool {
        let len = usize::from(self.len);
        let edits = usize::from(self.edits);
        let around = &codes[at - usize::from(self.position) - edits..][..len + 2 * edits];
        let mut block = MyersBlock::FIRST;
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
            check_index::<super::KmerIndexBuilder>("ACGT", typos, 20..=70, 5, Boundary::Anywhere);
        }
    }
}
