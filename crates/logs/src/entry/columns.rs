//! The time and the level of a row, in a table whose header names columns for them.

use std::sync::Arc;

use super::header::Header;
use super::level;
use super::stamp::Stamp;
use crate::fields::{FieldReader, RecordForm, Table, TableSearch};

/// The headers of the columns, in the order in which they are tried. The first two may hold the two
/// halves of one time.
const TIME_COLUMNS: [&str; 7] =
    ["date", "time", "timestamp", "@timestamp", "datetime", "ts", "created_at"];
const LEVEL_COLUMNS: [&str; 4] = ["level", "severity", "loglevel", "log_level"];

/// One thread's reader of the headers of the rows of one table.
pub struct ColumnReader {
    cells: FieldReader,
}

impl ColumnReader {
    fn names() -> Vec<String> {
        TIME_COLUMNS.into_iter().chain(LEVEL_COLUMNS).map(String::from).collect()
    }

    /// Returns the table whose header is `line`, if it has several columns and one of them is for the
    /// time or the level.
    pub fn table_of(line: &[u8]) -> Option<Arc<Table>> {
        match Table::find(line, &Self::names(), true) {
            TableSearch::Found(table) if table.names().len() > 1 => Some(table.into()),
            _ => None,
        }
    }

    /// Makes a reader of the rows of `table`.
    pub fn new(table: &Arc<Table>) -> Self {
        let mut cells = FieldReader::new(Self::names());
        cells.set_table(Some(table));
        Self { cells }
    }

    /// Returns the header of `row`. A part that has no column is looked for as it is in any line.
    pub fn header_of(&mut self, row: &[u8]) -> Header {
        if self.cells.read(row) == RecordForm::Preamble {
            return Header::default();
        }
        let cell = |index: usize| {
            self.cells.values(index).first().map(|value| value.text(row).trim_ascii().to_vec())
        };
        let mut times: Vec<_> = (0..TIME_COLUMNS.len()).filter_map(cell).collect();
        if let (Some(date), Some(time)) = (cell(0), cell(1)) {
            times.insert(0, [date, time].join(&b' '));
        }
        let stamp_of = |text: &[u8]| Some(Stamp::parse(text)?.0);
        // A date with no time of day is the midnight at its start.
        let midnight_of = |date: &Vec<u8>| stamp_of(&[date, &b" 00:00:00"[..]].concat());
        let stamp = times
            .iter()
            .find_map(|time| stamp_of(time))
            .or_else(|| times.iter().find_map(midnight_of));
        let level_cell =
            (TIME_COLUMNS.len()..TIME_COLUMNS.len() + LEVEL_COLUMNS.len()).find_map(cell);
        Header {
            stamp: if times.is_empty() { Header::stamp_of(row) } else { stamp },
            level: match level_cell {
                Some(name) => level::from_word(&name),
                None => Header::of(row).level,
            },
        }
    }
}
