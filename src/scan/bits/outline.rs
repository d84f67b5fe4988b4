//! A quick look at the text around an exact piece, which rules out most that occur by chance.
//!
//! Each edit takes away at most one character of a needle, and moves the others by at most one place.
//! So within k edits, all but k characters are found at most k places from where the piece puts them.
//!
//! ```text
//! needle      r e c e i v e      within 1; the piece is "rec"
//! text        r e c e n t l y
//! found       ^ ^ ^ ^            three are missing, which is too many
//! ```

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u8x32;

use super::pack::ByteSet;

/// The most characters in an outline, and so in its piece.
pub const ROWS: usize = 32;

/// With more, nearly every character would be found somewhere.
const MOST_EDITS: usize = 6;

pub struct Outline {
    /// For each character, the bits in which all its bytes agree, and their values.
    masks: [u8; ROWS],
    values: [u8; ROWS],
    /// Where the piece starts, and a bit for each of its characters.
    piece_start: usize,
    piece: u32,
    /// How far characters may have moved, and how many may be missing.
    reach: usize,
    spare: u32,
}

impl Outline {
    /// Of the `sets` around `piece`, in a needle that may have `edits`.
    pub fn new(sets: &[ByteSet], piece: Range<usize>, edits: usize) -> Self {
        let centred = piece.start.saturating_sub((ROWS - piece.len()) / 2);
        let first = centred.min(sets.len().saturating_sub(ROWS));
        let (mut masks, mut values) = ([0; ROWS], [0; ROWS]);
        for (row, set) in sets[first..].iter().take(ROWS).enumerate() {
            let some = set.bytes().next().unwrap_or(0);
            masks[row] = set.bytes().fold(!0, |mask, byte| mask & !(byte ^ some));
            values[row] = some & masks[row];
        }
        let (reach, spare) = if edits <= MOST_EDITS { (edits, edits) } else { (0, ROWS) };
        Self {
            masks,
            values,
            piece_start: piece.start - first,
            piece: piece.clone().fold(0, |bits, row| bits | 1 << (row - first)),
            reach,
            spare: spare as u32,
        }
    }

    /// The vectors that are compared where the piece is.
    pub fn comparisons(&self) -> usize {
        2 * self.reach + 1
    }

    /// Whether the needle may lie around a piece that starts at `at`. It may, near the ends of `text`.
    #[inline(always)]
    pub fn may_lie_at<S: Simd>(&self, simd: S, text: &[u8], at: usize) -> bool {
        let rest = text.get(at.wrapping_sub(self.piece_start + self.reach)..);
        let Some(around) = rest.and_then(|rest| rest.get(..ROWS + 2 * self.reach)) else {
            return true;
        };
        let (masks, values) =
            (u8x32::from_slice(simd, &self.masks), u8x32::from_slice(simd, &self.values));
        let mut found =
            (u8x32::from_slice(simd, &around[self.reach..][..ROWS]) & masks).simd_eq(values);
        if !found.to_bitmask() as u32 & self.piece != 0 {
            return false;
        }
        for bytes in around.windows(ROWS) {
            found |= (u8x32::from_slice(simd, bytes) & masks).simd_eq(values);
        }
        (found.to_bitmask() as u32).count_zeros() <= self.spare
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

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
            let (needle, edits) = (random::text(rng, &letters, 30..=60), rng.usize(..=8));
            let spelling = random::with_typos(rng, &letters, &needle, edits);
            let sets: Vec<_> =
                needle.chars().map(|ch| ByteSet::of(&CharSet::any_case(ch))).collect();
            let pieces = pieces::split(needle.len(), edits, 0).unwrap();
            let margin = random::text(rng, &letters, 50..=50);
            let passes = |set: InstructionSet, middle: &str| {
                let text = format!("{margin}{middle}{margin}");
                pieces.iter().any(|piece| {
                    let rows = piece.range.start..piece.range.end.min(piece.range.start + ROWS);
                    let outline = Outline::new(&sets, rows.clone(), edits);
                    (50..50 + middle.len()).any(|at| {
                        text[at..].starts_with(&needle[rows.clone()])
                            && dispatch!(set.level, simd => outline.may_lie_at(simd, text.as_bytes(), at))
                    })
                })
            };
            let is_near = Costs::TYPO.distance_within(&needle, &spelling, edits as u64).is_some();
            for set in InstructionSet::available().into_iter().filter(|_| is_near) {
                assert!(
                    passes(set, &spelling),
                    "{needle} within {edits} of {spelling} on {}",
                    set.name
                );
            }
            if (2..=4).contains(&edits) {
                let alone = &needle[pieces[0].range.clone()];
                passed_by_chance += usize::from(passes(InstructionSet::available()[0], alone));
            }
        });
        assert!(passed_by_chance < 5, "{passed_by_chance} lone pieces passed");
    }
}
