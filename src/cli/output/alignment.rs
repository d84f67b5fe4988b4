//! Draws an alignment as two rows of text, with a row of marks between them.
//!
//! ```text
//! receive
//! |||><||
//! recieve
//! ```
//!
//! The marks are `|` for a match, `+` for an insertion, `-` for a deletion, `*` for a substitution
//! and `><` for a swap. Where one row has no character, it shows a `-`.

use std::io::Write;

use neargrep::Hit;
use neargrep::edit::EditKind;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::chars::{self, UNDECODABLE};
use super::layout::Layout;
use super::palette::Palette;
use crate::cli::console::harmless::stand_in;

/// The number of terminal cells after which an alignment wraps, not counting the labels.
pub const MAX_ROW_WIDTH: usize = 72;

/// An alignment that is built from left to right, and then appended to the output.
#[derive(Default)]
pub struct Drawing {
    columns: Vec<AlignmentColumn>,
}

/// One position of an alignment. `upper` or `lower` is empty where that text has a gap.
struct AlignmentColumn {
    upper: String,
    lower: String,
    mark: char,
}

/// The kinds of edit, in the order in which [`explain`] lists their counts.
const KINDS: [EditKind; 4] =
    [EditKind::Insert, EditKind::Delete, EditKind::Substitute, EditKind::Swap];

const MATCH_MARK: char = '|';

impl Drawing {
    /// Adds two characters that match. They may still differ, as when case is ignored.
    pub fn same(&mut self, upper: char, lower: char) {
        match self.columns.last_mut() {
            // A combining mark has no width, so it joins the column of its letter.
            Some(last) if last.mark == MATCH_MARK && upper.width() == Some(0) => {
                last.upper.push(upper);
                last.lower.push(lower);
            }
            _ => self.push(&[upper], &[lower], MATCH_MARK),
        }
    }

    /// Adds an edit that turns the characters `upper` into the characters `lower`.
    pub fn edit(&mut self, kind: EditKind, upper: &[char], lower: &[char]) {
        match kind {
            EditKind::Insert => self.push(upper, lower, '+'),
            EditKind::Delete => self.push(upper, lower, '-'),
            EditKind::Swap => {
                let (upper_left, upper_right) = upper.split_at(upper.len() / 2);
                let (lower_left, lower_right) = lower.split_at(lower.len() / 2);
                self.push(upper_left, lower_left, '>');
                self.push(upper_right, lower_right, '<');
            }
            _ => self.push(upper, lower, '*'),
        }
    }

    fn push(&mut self, upper: &[char], lower: &[char], mark: char) {
        self.columns.push(AlignmentColumn { upper: visible(upper), lower: visible(lower), mark });
    }

    /// Appends the upper text, the marks and the lower text, each after its label. An alignment
    /// that is wider than [`MAX_ROW_WIDTH`] is split into blocks, with an empty line between them.
    pub fn append(&self, out: &mut Vec<u8>, palette: &Palette, labels: [&str; 3]) {
        let mut rest = &self.columns[..];
        while !rest.is_empty() {
            let mut used = 0;
            let fits = |column: &&AlignmentColumn| {
                used += column.width();
                used <= MAX_ROW_WIDTH
            };
            let block;
            (block, rest) = rest.split_at(rest.iter().take_while(fits).count().max(1));
            let rows: [fn(&AlignmentColumn) -> String; 3] = [
                |column| column.fill(&column.upper),
                |column| column.mark.to_string().repeat(column.width()),
                |column| column.fill(&column.lower),
            ];
            for (label, cell) in labels.into_iter().zip(rows) {
                out.extend_from_slice(label.as_bytes());
                for column in block {
                    let colour = if column.mark == MATCH_MARK { &[] } else { &palette.edit[..] };
                    palette.wrap(out, colour, |out| out.extend(cell(column).bytes()));
                }
                out.push(b'\n');
            }
            if !rest.is_empty() {
                out.push(b'\n');
            }
        }
    }
}

impl AlignmentColumn {
    fn width(&self) -> usize {
        self.upper.width().max(self.lower.width()).max(1)
    }

    /// Pads `text` to the width of this column: with dashes if it is a gap, or else with spaces.
    fn fill(&self, text: &str) -> String {
        let filler = if text.is_empty() { "-" } else { " " };
        format!("{text}{}", filler.repeat(self.width() - text.width()))
    }
}

/// Returns `chars` in a form that is safe on a terminal and takes up at least one cell, unless
/// there are none. Characters with no width are put on a dotted circle.
pub fn visible(chars: &[char]) -> String {
    let shown =
        |&ch: &char| if ch == UNDECODABLE { char::REPLACEMENT_CHARACTER } else { stand_in(ch) };
    let text: String = chars.iter().map(shown).collect();
    if !text.is_empty() && text.width() == 0 { format!("◌{text}") } else { text }
}

/// Appends the alignment of `hit` with its pattern, and a line with its cost and the number of
/// edits of each kind. `text` is the text that the hit's span points into.
pub fn explain(out: &mut Vec<u8>, layout: &Layout, text: &[u8], hit: &Hit) {
    let chars_of = |start, end| chars::indices(&text[start..end]).map(|(_, ch)| ch);
    let mut drawing = Drawing::default();
    let mut drawn = hit.span().start;
    let mut kinds = Vec::new();
    for edit in hit.edits() {
        for ch in chars_of(drawn, edit.span().start) {
            drawing.same(ch, ch);
        }
        let found: Vec<_> = chars_of(edit.span().start, edit.span().end).collect();
        let expected: Vec<_> = match edit.kind() {
            EditKind::Swap => found.iter().rev().copied().collect(),
            _ => edit.expected().into_iter().collect(),
        };
        drawing.edit(edit.kind(), &expected, &found);
        kinds.push(edit.kind());
        drawn = edit.span().end;
    }
    for ch in chars_of(drawn, hit.span().end) {
        drawing.same(ch, ch);
    }
    drawing.append(out, &layout.palette, ["  pattern  ", "           ", "  text     "]);
    let mut counts = Vec::new();
    for kind in KINDS {
        let count = kinds.iter().filter(|&&other| other == kind).count();
        if count > 0 {
            counts.push(format!("{count} {}", kind.name()));
        }
    }
    let counts = if counts.is_empty() { "exact".into() } else { counts.join(", ") };
    let _ = writeln!(out, "  cost     {} ({counts})", hit.cost());
}
