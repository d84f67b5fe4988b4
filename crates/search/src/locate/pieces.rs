//! The phrases of a quote, which tell the files that are worth comparing with it first.

use foldhash::HashMap;
use neargrep_input::{Error, Input, InputInternals};
use neargrep_matcher::locate::{Quote, QuoteInternals};
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Budget, Options};
use neargrep_matcher::text::reading::{Ignore, ReadingOptions};

use crate::engine::FileSet;
use crate::query::Query;
use crate::rank::Stage;
use crate::results::{Passage, Sink};

/// A piece ends with the word in which it reaches this many letters and digits.
const PIECE_LETTERS: usize = 16;
/// A word is cut if it makes its piece longer than this, as text with no spaces would.
const MAX_PIECE_LETTERS: usize = 28;
/// What is left of a line is a piece if it has this many letters and digits.
const MIN_PIECE_LETTERS: usize = 10;
/// At most this many pieces are looked for. They must fit in the bits of a [`PieceSet`].
const MAX_PIECES: usize = 12;

/// A set with a bit for each piece.
type PieceSet = u16;

/// Returns the exact search for the pieces of `quote`, or `None` if the quote is too short for any.
pub fn probe(quote: &Quote) -> Option<Query> {
    let mut all: Vec<_> = quote.text().lines().flat_map(pieces_of).collect();
    // A short piece, such as `return -ENOMEM`, is in so many files that an index would save little.
    let is_long =
        |piece: &&str| piece.chars().filter(|ch| ch.is_alphanumeric()).count() >= PIECE_LETTERS;
    if all.iter().copied().filter(is_long).count() >= MAX_PIECES / 2 {
        all.retain(is_long);
    }
    let count = all.len().min(MAX_PIECES);
    let mut chosen: Vec<_> =
        (0..count).map(|index| all[index * all.len() / count].to_string()).collect();
    chosen.sort_unstable();
    chosen.dedup();
    if chosen.is_empty() {
        return None;
    }
    let given = &quote.compiled().options;
    let mut reading = ReadingOptions { join: None, drops_spaces: false, ..given.reading.clone() };
    reading.ignored.push(Ignore::Separators);
    let options =
        Options { case: given.case, budget: Budget::Cost(0), reading, ..Options::default() };
    Some(Query::new(Compiled::new(chosen.into(), options).ok()?))
}

/// Cuts `line` into pieces that start and end with a letter or a digit.
fn pieces_of(line: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    let mut piece = 0..0;
    let mut letters = 0;
    for (at, ch) in line.char_indices() {
        let is_letter = ch.is_alphanumeric();
        if letters >= if is_letter { MAX_PIECE_LETTERS } else { PIECE_LETTERS } {
            pieces.push(&line[piece.clone()]);
            letters = 0;
        }
        if is_letter {
            piece = if letters == 0 { at } else { piece.start }..at + ch.len_utf8();
            letters += 1;
        }
    }
    if letters >= MIN_PIECE_LETTERS {
        pieces.push(&line[piece]);
    }
    pieces
}

/// The stage that keeps the pieces that each file holds, and passes no results on.
#[derive(Default)]
pub struct PieceCounts(HashMap<Input, PieceSet>);

impl PieceCounts {
    /// Returns the files that hold at least a third as many pieces as the one with the most, or `None`
    /// if no file holds any.
    pub fn likely_files(self) -> Option<FileSet> {
        let most = self.0.values().map(|pieces| pieces.count_ones()).max()?;
        let likely = self.0.into_iter().filter(|(_, pieces)| 3 * pieces.count_ones() >= most);
        Some(likely.map(|(file, _)| file).collect())
    }
}

impl Stage for PieceCounts {
    fn passage(&mut self, passage: &Passage, _: &mut dyn Sink) {
        let pieces = self.0.entry(passage.input.file()).or_default();
        for hit in passage.hits() {
            *pieces |= 1 << hit.pattern();
        }
    }

    fn finish(&mut self, _: &mut dyn Sink) -> Result<(), Error> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_after_whole_words_and_a_short_rest_is_dropped() {
        let line = "  if (kettle.is_empty() && !kettle.is_leaking(water)) {";
        assert_eq!(pieces_of(line), ["if (kettle.is_empty() && !kettle", "is_leaking(water"]);
        assert_eq!(pieces_of("} else {"), [""; 0]);
        assert_eq!(pieces_of(&"水".repeat(60)).len(), 2);
    }
}
