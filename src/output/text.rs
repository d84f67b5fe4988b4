//! Matching lines as text, byte for byte as ripgrep prints them.

use std::io::Write;
use std::ops::{ControlFlow, Range};

use bstr::ByteSlice;

use super::label::Label;
use super::layout::{Layout, Separate, Unit};
use super::outlet::Turn;
use super::palette::paint;
use super::{Format, Hyperlink, alignment};
use crate::edit::Cost;
use crate::hits::Hit;
use crate::input::Subject;
use crate::search::{Outcome, Passage, Role};
use crate::text::lines;

pub struct Text<'a> {
    layout: &'a Layout,
    label: Label<'a>,
}

/// One line of output.
#[derive(Clone)]
struct Row<'a> {
    text: &'a [u8],
    shown: Range<usize>,
    hits: &'a [Hit],
    /// Of the whole line, even if only one is shown.
    hit_count: usize,
    role: Role,
    line_number: u64,
    column: Option<u64>,
    offset: u64,
    cost: Option<Cost>,
}

impl<'a> Text<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self { layout, label: Label::new(layout) }
    }

    fn passage_lines(&self, out: &mut Turn, passage: &Passage) {
        let (layout, text, mut rest) = (self.layout, passage.text, passage.hits);
        let could_have_hits = (passage.role == Role::Selected) != layout.is_inverted;
        for (line_number, line) in (passage.line_number..).zip(lines::within(text, 0..text.len())) {
            // A wrapped hit is on every line that it touches.
            let is_over = |hit: &Hit| hit.start < line.start && hit.end <= line.start;
            rest = &rest[rest.partition_point(is_over)..];
            let is_last = line.end == text.len();
            let hits = &rest[..rest.partition_point(|hit| is_last || hit.start < line.end)];
            let column_of = |hit: &Hit| hit.start.saturating_sub(line.start) as u64 + 1;
            let row = Row {
                text,
                shown: line.clone(),
                hits,
                hit_count: hits.len(),
                role: passage.role,
                line_number,
                column: hits.first().map(column_of).or(could_have_hits.then_some(1)),
                offset: passage.offset + line.start as u64,
                cost: passage.cost,
            };
            let is_per_hit = match layout.unit {
                Unit::Line => false,
                Unit::Hit => could_have_hits,
                Unit::LineOfHit => !passage.hits.is_empty(),
            };
            if !is_per_hit {
                self.row(out, &row);
            }
            for hit in if is_per_hit || layout.explains { hits } else { &[] } {
                let start = hit.start.max(line.start);
                if is_per_hit {
                    let content_end = line.start + lines::content(&text[line.clone()]).len();
                    let alone = start..hit.end.min(content_end).max(start);
                    let row = Row {
                        shown: if layout.unit == Unit::Hit { alone } else { line.clone() },
                        hits: std::slice::from_ref(hit),
                        column: Some(column_of(hit)),
                        offset: passage.offset + start as u64,
                        cost: Some(hit.cost),
                        ..row.clone()
                    };
                    self.row(out, &row);
                }
                if layout.explains && hit.end <= line.end {
                    alignment::explain(out.bytes(), layout, text, hit);
                }
                out.relieve();
            }
        }
    }

    fn row(&self, out: &mut Turn, row: &Row) {
        let (layout, out, mut shown) = (self.layout, out.bytes(), row.shown.clone());
        self.fields(out, row);
        if layout.trims {
            let content = lines::content(&row.text[shown.clone()]);
            let is_space = |byte: &&u8| matches!(byte, b' ' | b'\t'..=b'\r');
            shown.start += content.iter().take_while(is_space).count();
        }
        match layout.max_columns {
            Some(most) if shown.len() > most => self.long_line(out, row, shown, most),
            _ if self.is_plain(row) && row.text[shown.clone()].ends_with(b"\n") => {
                return out.extend_from_slice(&row.text[shown]);
            }
            _ => self.content(out, row, shown),
        }
        out.extend_from_slice(layout.line_end());
    }

    fn is_plain(&self, row: &Row) -> bool {
        let Layout { is_terminal, palette, .. } = self.layout;
        !is_terminal && (row.hits.is_empty() || !palette.shows_hits() && !palette.lights_lines())
    }

    /// Appends `shown` without its line end.
    fn content(&self, out: &mut Vec<u8>, row: &Row, mut shown: Range<usize>) {
        let (layout, line) = (self.layout, &row.text[shown.clone()]);
        shown.end -= if layout.uses_crlf || layout.is_terminal {
            line.len() - lines::content(line).len()
        } else {
            usize::from(line.ends_with(b"\n"))
        };
        let is_lit = row.role == Role::Selected && !row.hits.is_empty();
        let base = if is_lit { &layout.palette.highlight[..] } else { &[] };
        paint(out, layout, (row.text, shown), row.hits, base);
    }

    fn long_line(&self, out: &mut Vec<u8>, row: &Row, shown: Range<usize>, most: usize) {
        let _ = if self.layout.previews_long_lines {
            let graphemes = row.text[shown.clone()].grapheme_indices().take(most);
            let end = shown.start + graphemes.last().map_or(0, |(_, end, _)| end);
            self.content(out, row, shown.start..end);
            match row.hits.iter().filter(|hit| hit.start >= end).count() {
                _ if row.hits.is_empty() => write!(out, " [... omitted end of long line]"),
                1 => write!(out, " [... 1 more match]"),
                more => write!(out, " [... {more} more matches]"),
            }
        } else if !row.hits.is_empty() && self.layout.unit != Unit::Hit {
            write!(out, "[Omitted long line with {} matches]", row.hit_count)
        } else if row.role == Role::Context {
            write!(out, "[Omitted long context line]")
        } else {
            write!(out, "[Omitted long matching line]")
        };
    }

    /// Appends what goes before the text: path, line number, column, offset and cost.
    fn fields(&self, out: &mut Vec<u8>, row: &Row) {
        let (layout, palette) = (self.layout, &self.layout.palette);
        let separator = match row.role {
            Role::Selected => &layout.selected_separator[..],
            Role::Context => &layout.context_separator[..],
        };
        let line_number = layout.shows_line_number.then_some(row.line_number);
        let column = row.column.filter(|_| layout.shows_column);
        // Each separator is held back until the next field, because the last is outside the link.
        let mut pending: &[u8] = &[];
        let number = |out: &mut Vec<u8>, colour: &[u8], value: Option<u64>, pending: &mut _| {
            let Some(value) = value else { return };
            out.extend_from_slice(std::mem::replace(pending, separator));
            let digits = |out: &mut Vec<u8>| {
                out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
            };
            palette.wrap(out, colour, digits);
        };
        let has_path = layout.shows_path && !layout.has_headings;
        let mut place = |out: &mut Vec<u8>| {
            if has_path {
                self.label.append(out);
                pending = if layout.ends_path_with_nul { b"\0" } else { separator };
            }
            number(out, &palette.line, line_number, &mut pending);
            number(out, &palette.column, column, &mut pending);
            number(out, &palette.column, layout.shows_offset.then_some(row.offset), &mut pending);
        };
        let links_line = layout.hyperlink.as_ref().is_some_and(Hyperlink::tells_line);
        if has_path || layout.shows_path && links_line {
            self.label.link(out, (line_number.unwrap_or(1), row.column.unwrap_or(1)), place);
        } else {
            place(out);
        }
        number(out, &palette.cost, row.cost.filter(|_| layout.shows_cost), &mut pending);
        out.extend_from_slice(pending);
    }
}

impl Format for Text<'_> {
    fn begin(&mut self, subject: &Subject) {
        self.label.set(subject);
    }

    fn passage(&mut self, out: &mut Turn, passage: &Passage) -> ControlFlow<()> {
        let layout = self.layout;
        let is_binary = passage.binary_offset.is_some();
        if is_binary && passage.role == Role::Context {
            return ControlFlow::Continue(());
        }
        let is_separate = match layout.separate {
            Separate::Nothing => false,
            Separate::Gaps => passage.follows_gap,
            Separate::Passages => true,
        };
        if out.printed() == 0 {
            if layout.has_headings && layout.shows_path && !is_binary {
                self.label.append_with(out.bytes(), layout.line_end());
            }
        } else if let Some(marker) = layout.gap_marker.as_ref().filter(|_| is_separate) {
            out.bytes().extend(marker.iter().chain(layout.line_end()));
        }
        if is_binary {
            return ControlFlow::Break(());
        }
        match layout.replacement.as_ref().filter(|_| !passage.hits.is_empty()) {
            Some(replacement) => {
                let (mut text, hits) = replace(passage.text, passage.hits, replacement);
                // A line that was replaced by nothing is still a line.
                if !text.ends_with(b"\n") {
                    text.extend_from_slice(layout.line_end());
                }
                self.passage_lines(out, &Passage { text: &text, hits: &hits, ..*passage });
            }
            None => self.passage_lines(out, passage),
        }
        ControlFlow::Continue(())
    }

    fn end(&mut self, out: &mut Turn, outcome: &Outcome) {
        let Some(offset) = outcome.binary_offset.filter(|_| outcome.selected > 0) else { return };
        if self.layout.is_serial && out.printed() == 0 {
            out.omit_separator();
        }
        let out = out.bytes();
        if self.layout.shows_path {
            self.label.append_linked(out);
            out.extend_from_slice(b": ");
        }
        let what = if outcome.is_cut_short {
            "WARNING: stopped searching binary file after match"
        } else {
            "binary file matches"
        };
        let _ = writeln!(out, "{what} (found \"\\0\" byte around offset {offset})");
    }
}

/// `text` with each of its hits replaced, and where the replacements are.
pub fn replace(text: &[u8], hits: &[Hit], replacement: &[u8]) -> (Vec<u8>, Vec<Hit>) {
    let (mut replaced, mut copied) = (Vec::with_capacity(text.len()), 0);
    let place = |hit: &Hit| {
        replaced.extend_from_slice(&text[copied..hit.start]);
        replaced.extend_from_slice(replacement);
        copied = hit.end;
        Hit::new(replaced.len() - replacement.len()..replaced.len(), hit.cost, hit.pattern)
    };
    let places = hits.iter().map(place).collect();
    replaced.extend_from_slice(&text[copied..]);
    (replaced, places)
}
