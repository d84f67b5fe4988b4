//! The default format: matching lines as text, byte for byte as ripgrep prints them.
//!
//! [`TextFormat`] handles headings, separators, binary files and replacements. It hands each
//! passage to a [`LineWriter`], which splits the passage into [`OutputRow`]s and writes them.

use std::io::Write;
use std::ops::Range;

use bstr::ByteSlice;
use neargrep::Hit;
use neargrep::edit::Cost;
use neargrep::locate::Quote;
use neargrep::search::{Input, Outcome, Passage, Role};

use super::alignment;
use super::chars::{self, content};
use super::format::OutputFormat;
use super::hyperlink::Hyperlink;
use super::label::Label;
use super::layout::{GapMarking, Layout, Unit};
use super::out::Out;
use super::paint::{Ink, inks, paint};
use super::place;

const ELLIPSIS: &[u8] = "…".as_bytes();

/// The format that prints lines as text.
pub struct TextFormat<'a> {
    layout: &'a Layout,
    /// The writer for the input or member whose lines were printed last. It is `None` until a
    /// file's first line is printed.
    lines: Option<LineWriter<'a>>,
    /// Whether a line with no hit and no shown path is printed as it is, with nothing between lines.
    copies_lines: bool,
}

/// Writes the lines of one input or member.
struct LineWriter<'a> {
    layout: &'a Layout,
    label: Label<'a>,
}

/// One line of output, before it is formatted.
#[derive(Clone)]
struct OutputRow<'a> {
    /// The text of the whole passage. `shown` and the spans of `hits` are byte ranges in it.
    text: &'a [u8],
    /// The part of `text` to print: a line with its terminator, or a single hit.
    shown: Range<usize>,
    /// The hits to colour.
    hits: &'a [Hit],
    /// The colours of the whole passage, if they mark words and not the edits of `hits`.
    word_inks: Option<&'a [(Range<usize>, Ink)]>,
    /// The number of hits in the whole line, even if this row shows only one of them.
    hit_count: usize,
    role: Role,
    line_number: u64,
    /// The column of the row's first hit, in bytes from 1, or `None` if the row has no column.
    column: Option<u64>,
    /// The byte offset in the input of the line, or of the hit if each hit has a row.
    offset: u64,
    cost: Option<Cost>,
    /// The index of the pattern that the row is reported for, under `--per-pattern`.
    pattern: Option<usize>,
}

impl LineWriter<'_> {
    /// Appends a row for each line of `passage`, or for each hit if the layout asks for that.
    ///
    /// `text` and `all_hits` are the passage's own, or the result of `--replace` on them.
    fn passage(
        &self,
        out: &mut Out,
        passage: &Passage,
        text: &[u8],
        all_hits: &[Hit],
        word_inks: Option<&[(Range<usize>, Ink)]>,
    ) {
        let layout = self.layout;
        let mut rest = all_hits;
        // In an inverted search, the lines that match are the context, not the selected ones.
        let could_have_hits = (passage.role() == Role::Selected) != layout.is_inverted;
        for (line_number, line) in (passage.line_number().unwrap_or(1)..).zip(chars::lines(text)) {
            // A wrapped hit belongs to every line that it touches, so it stays in `rest` until its
            // last line is done.
            let is_over = |hit: &Hit| hit.span().start < line.start && hit.span().end <= line.start;
            rest = &rest[rest.partition_point(is_over)..];
            let is_last = line.end == text.len();
            let hits = &rest[..rest.partition_point(|hit| is_last || hit.span().start < line.end)];
            let column_of = |hit: &Hit| hit.span().start.saturating_sub(line.start) as u64 + 1;
            let column = match hits.first() {
                Some(first) => Some(column_of(first)),
                None if could_have_hits => Some(1),
                None => None,
            };
            let row = OutputRow {
                text,
                shown: line.clone(),
                hits,
                word_inks,
                hit_count: hits.len(),
                role: passage.role(),
                line_number,
                column,
                offset: passage.offset() + line.start as u64,
                cost: passage.cost(),
                pattern: passage.pattern(),
            };
            let is_per_hit = match layout.unit {
                Unit::Line => false,
                Unit::Hit => could_have_hits,
                Unit::LineOfHit => !all_hits.is_empty(),
            };
            if !is_per_hit {
                self.row(out, &row);
            }
            for hit in if is_per_hit || layout.explains { hits } else { &[] } {
                let start = hit.span().start.max(line.start);
                // A hit in a DNA sequence is printed once and whole, for the line on which it
                // starts.
                let is_whole = layout.is_dna && layout.unit == Unit::Hit;
                if is_per_hit && (!is_whole || start == hit.span().start) {
                    let content_end = line.start + content(&text[line.clone()]).len();
                    let end =
                        if is_whole { hit.span().end } else { hit.span().end.min(content_end) };
                    let alone = start..end.max(start);
                    let row = OutputRow {
                        shown: if layout.unit == Unit::Hit { alone } else { line.clone() },
                        hits: std::slice::from_ref(hit),
                        column: Some(column_of(hit)),
                        offset: passage.offset() + start as u64,
                        cost: Some(hit.cost()),
                        ..row.clone()
                    };
                    self.row(out, &row);
                }
                if layout.explains && hit.span().end <= line.end {
                    alignment::explain(out.bytes(), layout, text, hit);
                }
                out.flush_if_full();
            }
        }
    }

    /// Appends a passage of `--locate` with the words marked that differ from `quote`. On a terminal a
    /// note on each place follows.
    fn place(&self, out: &mut Out, passage: &Passage, quote: &Quote) {
        let layout = self.layout;
        let mut word_inks = Vec::new();
        let mut notes = Vec::new();
        for hit in passage.hits() {
            // The hits of conditions have the numbers after that of the quote.
            let differences = if hit.pattern() == 0 {
                quote.differences(passage.text(), hit)
            } else {
                Vec::new()
            };
            word_inks.extend(place::inks(hit, &differences));
            if layout.is_terminal && hit.pattern() == 0 {
                notes.push(place::note(quote, passage.text(), hit, &differences));
            }
        }
        let word_inks = if layout.palette.edit.is_empty() { None } else { Some(&word_inks[..]) };
        self.passage(out, passage, passage.text(), passage.hits(), word_inks);
        for note in notes {
            layout
                .palette
                .wrap(out.bytes(), &layout.palette.cost, |out| layout.append(out, note.as_bytes()));
            out.bytes().extend_from_slice(layout.line_end());
        }
    }

    /// Appends one row: its fields, its text and a line end.
    fn row(&self, out: &mut Out, row: &OutputRow) {
        let layout = self.layout;
        let out = out.bytes();
        let mut shown = row.shown.clone();
        self.fields(out, row);
        if layout.trims {
            let own = content(&row.text[shown.clone()]);
            let is_space = |byte: &&u8| matches!(byte, b' ' | b'\t'..=b'\r');
            shown.start += own.iter().take_while(is_space).count();
        }
        match layout.max_columns {
            _ if layout.is_dna && layout.unit == Unit::Hit => {
                for line in chars::lines(&row.text[shown.clone()]) {
                    let start = shown.start + line.start;
                    let len = content(&row.text[shown.start..][line]).len();
                    self.content(out, row, start..start + len);
                }
            }
            _ if let Some(reach) = layout.excerpt => self.excerpt(out, row, shown, reach),
            Some(max_columns) if shown.len() > max_columns => {
                self.long_line(out, row, shown, max_columns)
            }
            _ if self.is_plain(row) && row.text[shown.clone()].ends_with(b"\n") => {
                out.extend_from_slice(&row.text[shown]);
                return;
            }
            _ => self.content(out, row, shown),
        }
        out.extend_from_slice(layout.line_end());
    }

    /// Returns whether the text of `row` can be copied as it is, with no colours and no stand-ins
    /// for control characters.
    fn is_plain(&self, row: &OutputRow) -> bool {
        let Layout { is_terminal, palette, .. } = self.layout;
        !is_terminal
            && (row.hits.is_empty() || !palette.shows_hits() && !palette.highlights_lines())
    }

    /// Appends the range `shown` of the row's text in colour, without its line end.
    fn content(&self, out: &mut Vec<u8>, row: &OutputRow, mut shown: Range<usize>) {
        let layout = self.layout;
        let line = &row.text[shown.clone()];
        shown.end -= if layout.uses_crlf || layout.is_terminal {
            line.len() - content(line).len()
        } else {
            usize::from(line.ends_with(b"\n"))
        };
        let is_highlighted = row.role == Role::Selected && !row.hits.is_empty();
        let base = if is_highlighted { &layout.palette.highlight[..] } else { &[] };
        match row.word_inks {
            Some(parts) => paint(out, layout, row.text, shown, parts.iter().cloned(), base),
            None => {
                let shows_edits = !layout.palette.edit.is_empty();
                let parts = row.hits.iter().flat_map(|hit| inks(row.text, hit, shows_edits));
                paint(out, layout, row.text, shown, parts, base);
            }
        }
    }

    /// Appends the hits in `shown`, each with `reach` characters on both sides, and an ellipsis
    /// wherever text is left out. Excerpts that touch are merged. Of a row with no hits, the first
    /// `2 * reach` characters are appended.
    fn excerpt(&self, out: &mut Vec<u8>, row: &OutputRow, mut shown: Range<usize>, reach: usize) {
        shown.end = shown.start + content(&row.text[shown.clone()]).len();
        let around = |span: Range<usize>| {
            let [start, end] = [span.start, span.end].map(|at| at.clamp(shown.start, shown.end));
            start - chars::last(&row.text[shown.start..start], reach)
                ..end + chars::first(&row.text[end..shown.end], reach)
        };
        let mut done = shown.start;
        let mut rest = row.hits;
        while let Some(first) = rest.first() {
            let mut part = around(first.span());
            let mut count = 1;
            while let Some(hit) = rest.get(count) {
                let next = around(hit.span());
                if next.start > part.end {
                    break;
                }
                part.end = next.end;
                count += 1;
            }
            out.extend_from_slice(if done < part.start { ELLIPSIS } else { b"" });
            self.content(out, &OutputRow { hits: &rest[..count], ..row.clone() }, part.clone());
            done = part.end;
            rest = &rest[count..];
        }
        if row.hits.is_empty() {
            done += chars::first(&row.text[shown.clone()], reach.saturating_mul(2));
            self.content(out, row, shown.start..done);
        }
        out.extend_from_slice(if done < shown.end { ELLIPSIS } else { b"" });
    }

    /// Appends what stands in for a line that is longer than `max_columns`: a message, after the
    /// start of the line if previews are on.
    fn long_line(
        &self,
        out: &mut Vec<u8>,
        row: &OutputRow,
        shown: Range<usize>,
        max_columns: usize,
    ) {
        let _ = if self.layout.previews_long_lines {
            let graphemes = row.text[shown.clone()].grapheme_indices().take(max_columns);
            let end = match graphemes.last() {
                Some((_, len, _)) => shown.start + len,
                None => shown.start,
            };
            self.content(out, row, shown.start..end);
            match row.hits.iter().filter(|hit| hit.span().start >= end).count() {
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

    /// Appends the fields that go before the text: pattern name, path, line number, column, offset
    /// and cost, as far as the layout shows them.
    fn fields(&self, out: &mut Vec<u8>, row: &OutputRow) {
        let layout = self.layout;
        let palette = &self.layout.palette;
        let separator = match row.role {
            Role::Selected => &layout.selected_separator[..],
            _ => &layout.context_separator[..],
        };
        if let Some(pattern) = row.pattern {
            layout.append_pattern(out, pattern);
            out.push(b'\t');
        }
        let line_number = if layout.shows_line_number { Some(row.line_number) } else { None };
        let column = if layout.shows_column { row.column } else { None };
        // Each separator is held back until the next field is written, because the last one must
        // come after the end of the hyperlink.
        let mut pending: &[u8] = &[];
        let number = |out: &mut Vec<u8>, colour: &[u8], value: Option<u64>, pending: &mut _| {
            let Some(value) = value else { return };
            out.extend_from_slice(std::mem::replace(pending, separator));
            let digits = |out: &mut Vec<u8>| {
                out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
            };
            palette.wrap(out, colour, digits);
        };
        let has_path = self.label.is_shown() && !layout.has_headings;
        let mut place = |out: &mut Vec<u8>| {
            if has_path && layout.unit == Unit::LineOfHit && !self.label.input.members().is_empty()
            {
                // An editor can open the file but not the member. So it is given line 1 and column
                // 1 of the file, and the position in the member follows as if it were text.
                self.label.append_coloured(out, &self.label.path());
                pending = if layout.ends_path_with_nul { b"\0" } else { separator };
                for _ in 0..2 {
                    number(out, &palette.line, Some(1), &mut pending);
                }
                out.extend_from_slice(pending);
                self.label.append_coloured(out, &self.label.members());
            } else if has_path {
                self.label.append(out);
                pending = if layout.ends_path_with_nul { b"\0" } else { separator };
            }
            number(out, &palette.line, line_number, &mut pending);
            number(out, &palette.column, column, &mut pending);
            if layout.shows_offset {
                number(out, &palette.column, Some(row.offset), &mut pending);
            }
        };
        let links_line = layout.hyperlink.as_ref().is_some_and(Hyperlink::has_line_number);
        if has_path || self.label.is_shown() && links_line {
            self.label.link(out, line_number.unwrap_or(1), row.column.unwrap_or(1), place);
        } else {
            place(out);
        }
        if layout.shows_cost {
            number(out, &palette.cost, row.cost, &mut pending);
        }
        out.extend_from_slice(pending);
    }
}

impl<'a> TextFormat<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let has_separators = layout.has_headings || layout.separate != GapMarking::Never;
        Self { layout, lines: None, copies_lines: layout.copies_lines() && !has_separators }
    }

    /// Appends the line that reports a match in a binary input, whose NUL byte is at `offset`.
    fn append_binary_message(&self, out: &mut Vec<u8>, input: &Input, what: &str, offset: u64) {
        if self.layout.shows_path(input) {
            Label::new(self.layout, input).append_linked(out);
            out.extend_from_slice(b": ");
        }
        let _ = writeln!(out, "{what} (found \"\\0\" byte around offset {offset})");
    }
}

impl OutputFormat for TextFormat<'_> {
    fn passage(&mut self, out: &mut Out, passage: &Passage) {
        let layout = self.layout;
        let input = passage.input();
        let is_binary = passage.binary_offset().is_some();
        let is_bare = passage.hits().is_empty() && passage.pattern().is_none() && !is_binary;
        if self.copies_lines
            && is_bare
            && passage.text().ends_with(b"\n")
            && !layout.shows_path(input)
        {
            return out.bytes().extend_from_slice(passage.text());
        }
        if is_binary && passage.role() == Role::Context {
            return;
        }
        let is_separate = match layout.separate {
            GapMarking::Never => false,
            GapMarking::Gaps => passage.follows_gap(),
            GapMarking::Passages => true,
        };
        if self.lines.take_if(|lines| !lines.label.input.is_same(input)).is_some() {
            out.bytes().extend(layout.file_separator());
        } else if let Some(marker) = &layout.gap_marker
            && is_separate
            && out.printed() > 0
        {
            out.bytes().extend(marker.iter().chain(layout.line_end()));
        }
        if let Some(offset) = passage.binary_offset() {
            // The message for a binary file is printed by `end`. That is not called for members
            // here, so a member's message has to be printed now.
            if layout.is_by_file && !input.members().is_empty() {
                self.append_binary_message(out.bytes(), input, "binary file matches", offset);
            }
            return;
        }
        let lines = self.lines.get_or_insert_with(|| {
            let label = Label::new(layout, input);
            if layout.has_headings && label.is_shown() {
                label.append_with(out.bytes(), layout.line_end());
            }
            LineWriter { layout, label }
        });
        let replacement = match &layout.replacement {
            Some(replacement) if !passage.hits().is_empty() => replacement,
            _ => {
                match &layout.quote {
                    Some(quote) if layout.is_terminal || layout.palette.shows_hits() => {
                        lines.place(out, passage, quote)
                    }
                    _ => lines.passage(out, passage, passage.text(), passage.hits(), None),
                }
                return;
            }
        };
        let (mut text, hits) = replacement.apply(passage.text(), passage.hits());
        // A line whose whole text was replaced by nothing must still be printed.
        if !text.ends_with(b"\n") {
            text.extend_from_slice(layout.line_end());
        }
        lines.passage(out, passage, &text, &hits, None);
    }

    fn end(&mut self, out: &mut Out, input: &Input, outcome: &Outcome) {
        self.lines = None;
        let Some(offset) = outcome.binary_offset() else { return };
        if outcome.selected() == 0 {
            return;
        }
        if self.layout.is_serial && out.printed() == 0 {
            out.omit_separator();
        }
        let what = if outcome.is_cut_short() {
            "WARNING: stopped searching binary file after match"
        } else {
            "binary file matches"
        };
        self.append_binary_message(out.bytes(), input, what, offset);
    }
}
