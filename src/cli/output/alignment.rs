//! An alignment drawn as two rows with gaps, and a row of marks between them.

use std::io::Write;

use neargrep::Hit;
use neargrep::edit::EditKind;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::chars::{self, UNDECODABLE};
use super::layout::Layout;
use super::palette::Palette;
use crate::cli::console::harmless::stand_in;

/// The terminal cells of an alignment in one row.
pub const WIDTH: usize = 72;

#[derive(Default)]
pub struct Drawing {
    columns: Vec<Column>,
}

struct Column {
    upper: String,
    lower: String,
    mark: char,
}

const KINDS: [EditKind; 4] =
    [EditKind::Insert, EditKind::Delete, EditKind::Substitute, EditKind::Swap];

const SAME: char = '|';

impl Drawing {
    pub fn same(&mut self, upper: char, lower: char) {
        match self.columns.last_mut() {
            // A combining mark stays on its letter.
            Some(last) if last.mark == SAME && upper.width() == Some(0) => {
                last.upper.push(upper);
                last.lower.push(lower);
            }
            _ => self.push(&[upper], &[lower], SAME),
        }
    }

    /// `upper` and `lower` are the characters that the edit takes away and puts there.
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
        self.columns.push(Column { upper: visible(upper), lower: visible(lower), mark });
    }

    /// Appends the three rows, each after its label, in as many blocks as their width takes.
    pub fn append(&self, out: &mut Vec<u8>, palette: &Palette, labels: [&str; 3]) {
        let mut rest = &self.columns[..];
        while !rest.is_empty() {
            let mut used = 0;
            let fits = |column: &&Column| {
                used += column.width();
                used <= WIDTH
            };
            let block;
            (block, rest) = rest.split_at(rest.iter().take_while(fits).count().max(1));
            let rows: [fn(&Column) -> String; 3] = [
                |column| column.fill(&column.upper),
                |column| column.mark.to_string().repeat(column.width()),
                |column| column.fill(&column.lower),
            ];
            for (label, cell) in labels.into_iter().zip(rows) {
                out.extend_from_slice(label.as_bytes());
                for column in block {
                    let colour = if column.mark == SAME { &[] } else { &palette.edit[..] };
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

impl Column {
    fn width(&self) -> usize {
        self.upper.width().max(self.lower.width()).max(1)
    }

    fn fill(&self, text: &str) -> String {
        let filler = if text.is_empty() { "-" } else { " " };
        format!("{text}{}", filler.repeat(self.width() - text.width()))
    }
}

/// `chars` in a form that takes up room and leaves the terminal alone.
pub fn visible(chars: &[char]) -> String {
    let shown =
        |&ch: &char| if ch == UNDECODABLE { char::REPLACEMENT_CHARACTER } else { stand_in(ch) };
    let text: String = chars.iter().map(shown).collect();
    if !text.is_empty() && text.width() == 0 { format!("◌{text}") } else { text }
}

/// Appends the alignment of a hit with its pattern.
pub fn explain(out: &mut Vec<u8>, layout: &Layout, text: &[u8], hit: &Hit) {
    let chars_of = |start, end| chars::indices(&text[start..end]).map(|(_, ch)| ch);
    let mut drawing = Drawing::default();
    let mut drawn = hit.span().start;
    let mut kinds = Vec::new();
    for edit in hit.edits() {
        chars_of(drawn, edit.span().start).for_each(|ch| drawing.same(ch, ch));
        let found: Vec<_> = chars_of(edit.span().start, edit.span().end).collect();
        let expected: Vec<_> = match edit.kind() {
            EditKind::Swap => found.iter().rev().copied().collect(),
            _ => edit.expected().into_iter().collect(),
        };
        drawing.edit(edit.kind(), &expected, &found);
        kinds.push(edit.kind());
        drawn = edit.span().end;
    }
    chars_of(drawn, hit.span().end).for_each(|ch| drawing.same(ch, ch));
    drawing.append(out, &layout.palette, ["  pattern  ", "           ", "  text     "]);
    let counts = KINDS.into_iter().filter_map(|kind| {
        let count = kinds.iter().filter(|&&other| other == kind).count();
        (count > 0).then(|| format!("{count} {}", kind.name()))
    });
    let counts: Vec<_> = counts.collect();
    let counts = if counts.is_empty() { "exact".into() } else { counts.join(", ") };
    let _ = writeln!(out, "  cost     {} ({counts})", hit.cost());
}
