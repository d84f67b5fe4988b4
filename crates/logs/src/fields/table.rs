//! CSV, TSV and their like: recognising a table by its first lines, and splitting it into rows and cells.

use std::ops::Range;

use bstr::ByteSlice;
use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};
use memchr::memchr;
use neargrep_matcher::text::lines;

use super::json;
use super::logfmt::{self, Pairs};
use super::value::{Escaping, FieldValue};

const SEPARATORS: [u8; 4] = *b",\t;|";

/// The cells that each of the [`SEPARATORS`] splits a row into.
type SplitRow = [Vec<String>; SEPARATORS.len()];

/// The header is looked for in this many lines, so that titles and notes may stand above it.
const MAX_LINES_BEFORE_HEADER: usize = 20;

/// A quoted cell that is still open after this many bytes is taken for a stray quote. Otherwise one such
/// quote would turn all the rows after it into one cell.
const MAX_ROW_BYTES: usize = 256 << 10;

/// The layout of an input that is a table.
#[derive(Clone, Debug)]
pub struct Table {
    /// The names of the columns. It is empty if columns are asked for only by number.
    names: Vec<String>,
    /// The header and the lines above it. Rows that equal one of them hold no data, wherever they are.
    preamble: Vec<Vec<u8>>,
    separator: u8,
}

/// What the first lines of an input say about its being a table.
pub enum TableSearch {
    /// The input is this table.
    Found(Box<Table>),
    /// The input is JSON lines or logfmt, so a line with no fields is a broken record.
    Keyed,
    /// The input is no table, or has none of the wanted columns. These are the names in the line that
    /// looks most like a header, if one does.
    NotFound(Vec<String>),
    /// More lines are needed to tell.
    Undecided,
}

impl Table {
    /// Looks for a table with one of the `wanted` columns in `head`, the first whole lines of an input.
    /// The answer does not change when `head` grows, once it is not [`TableSearch::Undecided`].
    pub fn find(head: &[u8], wanted: &[String], is_whole_input: bool) -> TableSearch {
        let has_numbers = wanted.iter().any(|name| column_number(name).is_some());
        let rows: Vec<_> = head.lines().take(MAX_LINES_BEFORE_HEADER).collect();
        let mut parsers = SEPARATORS.map(|separator| Self::new(separator).parser());
        // Each row is split by each separator.
        let mut splits = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            let split = parsers.each_mut().map(|parser| names_in(parser, row));
            if let Some(table) = Self::with_header(&split, wanted) {
                let preamble = rows[..=index].iter().map(|row| row.to_vec()).collect();
                return TableSearch::Found(Box::new(Self { preamble, ..table }));
            }
            splits.push(split);
            // Excel puts such a line above a table whose separator is not the usual one.
            if matches!(row, [b's', b'e', b'p', b'=', _]) {
                continue;
            }
            if json::starts_object(row) || !has_numbers && logfmt::starts_with_pair(row) {
                return TableSearch::Keyed;
            }
            if !has_numbers && logfmt::visit(row, &mut |_, _| {}) != Pairs::None {
                return TableSearch::NotFound(Vec::new());
            }
        }
        if rows.len() < MAX_LINES_BEFORE_HEADER && !is_whole_input {
            return TableSearch::Undecided;
        }
        let filled_rows = rows.iter().filter(|row| !row.is_empty()).count();
        match most_regular(&splits, filled_rows) {
            Some((separator, _)) if has_numbers => {
                TableSearch::Found(Box::new(Self::new(separator)))
            }
            Some((_, header)) => TableSearch::NotFound(header.to_vec()),
            None => TableSearch::NotFound(Vec::new()),
        }
    }

    fn new(separator: u8) -> Self {
        Self { names: Vec::new(), preamble: Vec::new(), separator }
    }

    /// Returns the table whose header is the row with this `split`, if it names one of the `wanted` columns.
    fn with_header(split: &SplitRow, wanted: &[String]) -> Option<Self> {
        let (separator, names) =
            SEPARATORS.into_iter().zip(split).rev().max_by_key(|(_, names)| names.len())?;
        let table = Self { names: names.clone(), ..Self::new(separator) };
        let has_wanted = wanted.iter().any(|name| table.named_columns(name).next().is_some());
        if has_wanted { Some(table) } else { None }
    }

    /// Returns the names of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Returns the indexes of the columns that `name` stands for: by their header in any case, or else by
    /// their number from 1.
    pub(super) fn columns(&self, name: &str) -> Vec<usize> {
        let named: Vec<_> = self.named_columns(name).collect();
        if named.is_empty() { column_number(name).into_iter().collect() } else { named }
    }

    fn named_columns(&self, name: &str) -> impl Iterator<Item = usize> {
        let name = name.to_lowercase();
        (0..self.names.len()).filter(move |&index| self.names[index].to_lowercase() == name)
    }

    /// Returns whether `row` is the header, or a line above it.
    pub(super) fn is_preamble(&self, row: &[u8]) -> bool {
        let row = lines::content(row);
        self.preamble.iter().any(|line| line == row)
    }

    /// Returns a parser for [`visit_cells`]. Each user builds its own, because a clone of a `csv_core::Reader`
    /// lacks some of the tables of the original.
    pub(super) fn parser(&self) -> Reader {
        ReaderBuilder::new().delimiter(self.separator).terminator(Terminator::Any(b'\n')).build()
    }

    /// Returns the rows of `text`, which starts at a row. A quoted cell may hold line ends.
    ///
    /// If more text may follow, set `is_final` to false. The rows then end before the first one whose end
    /// depends on that text.
    pub fn rows(&self, text: &[u8], is_final: bool) -> Vec<Range<usize>> {
        let mut parser = self.parser();
        let mut rows = Vec::new();
        let mut start = 0;
        while start < text.len() {
            let mut end = lines::end(text, start);
            if memchr(b'"', &text[start..end]).is_some() {
                let within_limit = &text[start..end.max(text.len().min(start + MAX_ROW_BYTES))];
                let mut is_sound = true;
                let len = visit_cells(&mut parser, within_limit, |_, cell| {
                    // A cell of several lines must end with its closing quote, or that quote is a stray one.
                    let stored = &within_limit[cell.span];
                    let has_lone_quote =
                        || stored.split(|&byte| byte != b'"').any(|quotes| quotes.len() % 2 == 1);
                    is_sound &= !stored.contains(&b'\n')
                        || cell.escaping == Escaping::DoubledQuote && !has_lone_quote();
                });
                let is_cut_by_limit = start + within_limit.len() < text.len();
                match len {
                    Some(len) if is_sound && !(is_cut_by_limit && len == within_limit.len()) => {
                        end = end.max(start + len)
                    }
                    None if !is_final && !is_cut_by_limit => break,
                    _ => {}
                }
            }
            if !is_final && text[end - 1] != b'\n' {
                break;
            }
            rows.push(start..end);
            start = end;
        }
        rows
    }
}

/// Visits each cell of the row that `text` starts with, with the index of its column. Returns the
/// length of the row, or `None` if `text` ends inside a quoted cell.
pub(super) fn visit_cells(
    parser: &mut Reader,
    text: &[u8],
    mut on_cell: impl FnMut(usize, FieldValue),
) -> Option<usize> {
    parser.reset();
    // Only the borders of cells are wanted, so their unescaped text is thrown away.
    let mut scratch = [0; 256];
    let mut column = 0;
    let mut start = 0;
    let mut at = 0;
    loop {
        // The last row of an input may lack its line end, and the parser is then given one.
        let is_at_end = at == text.len();
        let (result, read, _) =
            parser.read_field(if is_at_end { b"\n" } else { &text[at..] }, &mut scratch);
        match result {
            ReadFieldResult::Field { record_end } => {
                let end = if is_at_end { at } else { at + read - 1 };
                on_cell(column, cell_at(text, start..end));
                start = text.len().min(end + 1);
                at = start;
                column += 1;
                if record_end {
                    return Some(at);
                }
            }
            _ if is_at_end => {
                return if text.trim_ascii().is_empty() { Some(at) } else { None };
            }
            _ => at += read,
        }
    }
}

fn names_in(parser: &mut Reader, row: &[u8]) -> Vec<String> {
    let mut names = Vec::new();
    visit_cells(parser, row, |_, cell| names.push(cell.text(row).to_str_lossy().trim().into()));
    names
}

/// Returns the separator that splits the most rows into the same number of cells, and the first such row.
/// Those must be more than half of the `filled_rows`.
fn most_regular(rows: &[SplitRow], filled_rows: usize) -> Option<(u8, &[String])> {
    let mut best = None;
    let mut best_score = (filled_rows / 2, usize::MAX);
    for (index, separator) in SEPARATORS.into_iter().enumerate() {
        for cells in rows.iter().map(|row| &row[index]) {
            let score = (
                rows.iter().filter(|other| other[index].len() == cells.len()).count(),
                cells.len(),
            );
            if cells.len() > 1 && score > best_score {
                best = Some((separator, &cells[..]));
                best_score = score;
            }
        }
    }
    best
}

/// Returns the value of the cell that is stored at `span`, which may have quotes and a carriage return.
fn cell_at(text: &[u8], mut span: Range<usize>) -> FieldValue {
    if text[span.clone()].ends_with(b"\r") {
        span.end -= 1;
    }
    match text[span.clone()] {
        [b'"', .., b'"'] => {
            FieldValue { span: span.start + 1..span.end - 1, escaping: Escaping::DoubledQuote }
        }
        _ => FieldValue { span, escaping: Escaping::None },
    }
}

fn column_number(name: &str) -> Option<usize> {
    name.parse::<usize>().ok()?.checked_sub(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &str, is_final: bool) -> Vec<&str> {
        Table::new(b',').rows(text.as_bytes(), is_final).into_iter().map(|row| &text[row]).collect()
    }

    #[test]
    fn a_quoted_cell_may_hold_line_ends() {
        assert_eq!(
            rows("a,\"b\n\"\"c\"\r\n5\" disk,d\ne", true),
            ["a,\"b\n\"\"c\"\r\n", "5\" disk,d\n", "e"]
        );
        assert_eq!(rows("a,b\nc,\"d\ne", false), ["a,b\n"]);
    }

    #[test]
    fn a_stray_quote_costs_only_its_own_row() {
        assert_eq!(rows("a,\"b\nc,d\n", true), ["a,\"b\n", "c,d\n"]);
        assert_eq!(rows("a,\"b\nc,d\ne,\"f\"\n", true), ["a,\"b\n", "c,d\n", "e,\"f\"\n"]);
    }

    #[test]
    fn the_header_may_follow_a_title_and_use_any_separator() {
        let TableSearch::Found(table) =
            Table::find(b"Sales, 2031\r\n\r\nName;City\r\n", &["city".into()], false)
        else {
            panic!("no table");
        };
        assert_eq!((table.columns("CITY"), table.columns("1")), (vec![1], vec![0]));
        assert!(table.is_preamble(b"Sales, 2031\r\n"));
    }
}
