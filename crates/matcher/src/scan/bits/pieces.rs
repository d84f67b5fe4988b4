//! The pigeonhole principle: cutting a factor so that some piece has few edits.
//!
//! If each piece had more edits than it is allowed, together they would exceed the budget. A swap
//! could spoil two neighbouring pieces at the price of one, so one character is left between them.

use std::ops::Range;

pub struct Piece {
    pub range: Range<usize>,
    /// Always fewer than its length.
    pub edits: usize,
}

/// Pieces of at most `most` edits, one of which occurs wherever `len` characters occur with
/// `edits`. `None` if they would be so short that they occur everywhere.
pub fn split(len: usize, edits: usize, most: usize) -> Option<Vec<Piece>> {
    let shares = edits.checked_add(1)?;
    let count = shares.div_ceil(most + 1);
    // Every piece first gets a character for each edit; the rest is shared out evenly.
    let spare = len.checked_sub(edits).filter(|&spare| spare >= count)?;
    let mut start = 0;
    let pieces = (0..count).map(|index| {
        let edits = (shares + index) / count - 1;
        let range = start..start + edits + (spare + index) / count;
        start = range.end + 1;
        Piece { range, edits }
    });
    Some(pieces.collect())
}
