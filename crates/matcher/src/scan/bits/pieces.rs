//! Cuts a factor into pieces so that some piece occurs with few edits, by the pigeonhole principle.
//!
//! If every piece had more edits than it is allowed, their sum would exceed the budget. One swap
//! could spoil two neighbouring pieces, so a character is left out between each two.

use std::ops::Range;

/// A part of a factor that can be sought with fewer edits than the whole.
pub struct FactorPiece {
    /// The characters of the factor that the piece covers.
    pub range: Range<usize>,
    /// The most edits that the piece may have. This is always less than its length.
    pub edits: usize,
}

/// Cuts a factor of `len` characters into pieces of at most `max_piece_edits` edits each. Wherever
/// the factor occurs with at most `edits` edits, some piece occurs within its own limit.
///
/// Returns `None` if the pieces would be so short that they occur everywhere.
pub fn split(len: usize, edits: usize, max_piece_edits: usize) -> Option<Vec<FactorPiece>> {
    let shares = edits.checked_add(1)?;
    let count = shares.div_ceil(max_piece_edits + 1);
    // Every piece first gets a character for each edit; the rest is shared out evenly.
    let spare = len.checked_sub(edits).filter(|&spare| spare >= count)?;
    let mut start = 0;
    let pieces = (0..count).map(|index| {
        let edits = (shares + index) / count - 1;
        let range = start..start + edits + (spare + index) / count;
        start = range.end + 1;
        FactorPiece { range, edits }
    });
    Some(pieces.collect())
}
