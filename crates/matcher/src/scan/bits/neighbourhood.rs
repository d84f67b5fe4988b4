//! A quick check of the text around an exact piece, which rules out most chance occurrences.
//!
//! Each edit takes away at most one character of a needle, and moves the others by at most one
//! place. So in a match with k edits, all but k characters are found at most k places from where
//! the piece's position predicts them.
//!
//! ```text
//! needle      r e c e i v e      within 1; the piece is "rec"
//! text        r e c e n t l y
//! found       ^ ^ ^ ^            three are missing, which is too many
//! ```

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{mask8x32, u8x32};

use super::pack::Agreement;

/// The number of characters that are compared at once, which is also the longest piece.
pub const ROWS: usize = 32;

/// The most characters in a neighbourhood.
const MAX_LEN: usize = 4 * ROWS;

/// Up to this many edits, one block of [`ROWS`] characters is enough for the check.
const FEW_EDITS: usize = 6;
/// Beyond [`FEW_EDITS`], the check is made only with at least this many characters for each edit.
/// With fewer, too much text would pass by chance.
const ROWS_PER_EDIT: usize = 6;

/// An exact piece and the characters of its needle around it, prepared for vector comparisons.
pub struct Neighbourhood {
    piece: AgreementBlock,
    /// Whether `piece` accepts only bytes that really are in the piece's sets.
    is_exact: bool,
    /// The number of characters of the neighbourhood that come before the piece.
    before: usize,
    /// The characters of the neighbourhood, including the piece. The list is empty if the check
    /// would rule out too little.
    blocks: Vec<AgreementBlock>,
    /// The most edits that the whole needle may have.
    edits: usize,
}

/// The [`Agreement`]s of up to [`ROWS`] consecutive characters. Unused rows match any byte.
struct AgreementBlock {
    masks: [u8; ROWS],
    values: [u8; ROWS],
}

impl AgreementBlock {
    fn new(sets: &[Agreement]) -> Self {
        let mut masks = [0; ROWS];
        let mut values = [0; ROWS];
        for (row, set) in sets.iter().enumerate() {
            masks[row] = set.mask;
            values[row] = set.value;
        }
        Self { masks, values }
    }

    /// Lays the block on every window of [`ROWS`] bytes of `text`, and returns the number of rows
    /// that match in none of the windows.
    #[inline(always)]
    fn missing<S: Simd>(&self, simd: S, text: &[u8]) -> usize {
        let masks = u8x32::from_slice(simd, &self.masks);
        let values = u8x32::from_slice(simd, &self.values);
        let mut found = mask8x32::splat(simd, false);
        for bytes in text.windows(ROWS) {
            found |= (u8x32::from_slice(simd, bytes) & masks).simd_eq(values);
        }
        (found.to_bitmask() as u32).count_zeros() as usize
    }
}

impl Neighbourhood {
    /// Creates the neighbourhood of the rows `piece`, in a needle that has the characters `sets`
    /// and may have `edits` edits.
    pub fn new(sets: &[Agreement], piece: Range<usize>, edits: usize) -> Self {
        let len = sets.len().min(if edits <= FEW_EDITS { ROWS } else { MAX_LEN });
        let first = piece.start.saturating_sub((len - piece.len()) / 2).min(sets.len() - len);
        let is_useful = len > piece.len() + edits && edits <= FEW_EDITS.max(len / ROWS_PER_EDIT);
        let blocks = if is_useful {
            sets[first..first + len].chunks(ROWS).map(AgreementBlock::new).collect()
        } else {
            Vec::new()
        };
        Self {
            is_exact: sets[piece.clone()].iter().all(|set| set.is_exact),
            piece: AgreementBlock::new(&sets[piece.clone()]),
            before: piece.start - first,
            blocks,
            edits,
        }
    }

    /// Returns the number of vectors that [`may_lie_around`](Self::may_lie_around) compares.
    pub fn comparisons(&self) -> usize {
        self.blocks.len() * (2 * self.edits + 1)
    }

    /// Returns whether the piece starts at `text[at]`, or `None` if one vector comparison cannot
    /// tell. That happens near the end of `text`, and when the comparison passes but is not exact.
    #[inline(always)]
    pub fn has_piece_at<S: Simd>(&self, simd: S, text: &[u8], at: usize) -> Option<bool> {
        let is_alike = self.piece.missing(simd, text.get(at..at + ROWS)?) == 0;
        (self.is_exact || !is_alike).then_some(is_alike)
    }

    /// Returns false if the needle cannot match around a piece that starts at `text[at]`. A block
    /// that would reach beyond either end of `text` is assumed to match.
    #[inline(always)]
    pub fn may_lie_around<S: Simd>(&self, simd: S, text: &[u8], at: usize) -> bool {
        let Some(around) = text.get(at.wrapping_sub(self.before + self.edits)..) else {
            return true;
        };
        let mut missing = 0;
        for (index, block) in self.blocks.iter().enumerate() {
            let Some(part) = around.get(index * ROWS..(index + 1) * ROWS + 2 * self.edits) else {
                break;
            };
            missing += block.missing(simd, part);
        }
        missing <= self.edits
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::super::pack::ByteSet;
    use super::super::pieces;
    use super::*;
    use crate::edit::Costs;
    use crate::pattern::CharSet;
    use crate::random;
    use crate::simd::InstructionSet;

    #[test]
    fn some_exact_piece_of_a_misspelling_passes_and_few_of_other_text() {
        let (letters, mut passed_by_chance): (Vec<_>, _) = (('a'..='z').collect(), 0);
        random::cases(500, |rng| {
            let needle = random::text(rng, &letters, 30..=150);
            let edits = rng.usize(..=12);
            let spelling = random::with_typos(rng, &letters, &needle, edits);
            let sets: Vec<_> =
                needle.chars().map(|ch| ByteSet::of(&CharSet::any_case(ch)).agreement()).collect();
            let pieces = pieces::split(needle.len(), edits, 0).unwrap();
            let margin = random::text(rng, &letters, 170..=170);
            let passes = |set: InstructionSet, middle: &str| {
                let text = format!("{margin}{middle}{margin}");
                pieces.iter().any(|piece| {
                    let rows = piece.range.start..piece.range.end.min(piece.range.start + ROWS);
                    let neighbourhood = Neighbourhood::new(&sets, rows.clone(), edits);
                    (170..170 + middle.len()).any(|at| {
                        text[at..].starts_with(&needle[rows.clone()])
                            && dispatch!(set.level, simd => neighbourhood.may_lie_around(simd, text.as_bytes(), at))
                    })
                })
            };
            let is_near = Costs::TYPO.distance_within(&needle, &spelling, edits as u64).is_some();
            if is_near {
                for set in InstructionSet::available() {
                    assert!(
                        passes(set, &spelling),
                        "{needle} within {edits} of {spelling} on {}",
                        set.name
                    );
                }
            }
            if (2..=4).contains(&edits) && pieces[0].range.len() <= ROWS / 2 {
                let alone = &needle[pieces[0].range.clone()];
                passed_by_chance += usize::from(passes(InstructionSet::available()[0], alone));
            }
        });
        assert!(passed_by_chance < 5, "{passed_by_chance} lone pieces passed");
    }
}
