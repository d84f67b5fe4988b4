//! Lines that may turn out to be the rows of a table, in which a quoted cell can hold line ends.

use std::ops::Range;
use std::sync::Arc;

use neargrep_input::{Cutter, Edges};
use neargrep_logs::fields::Table;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::matcher::Compiled;

use super::backoff::Backoff;
use super::field_layout::FieldLayout;
use super::kind::{CutterOptions, RecordKind, RecordSearcher};
use super::lines::{LineRecords, by_line};

/// The kind of record of a search that reads fields. Its searcher finds lines, and a
/// `FieldSearcher` widens those to rows where an input is a table.
pub struct RowRecords;

impl RecordKind for RowRecords {
    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        by_line(patterns, cancel)
    }

    fn cutter(&self, patterns: &Compiled, cutting: &CutterOptions) -> Box<dyn Cutter> {
        match cutting.table {
            Some(table) => Backoff::boxed(RowCutter(Arc::clone(table)), cutting.line_limit),
            None => LineRecords.cutter(patterns, cutting),
        }
    }

    fn can_divide(&self) -> bool {
        true
    }

    fn next_cut(&self, text: &[u8]) -> Option<usize> {
        LineRecords.next_cut(text)
    }

    fn split_in(&self, layout: &FieldLayout, text: &[u8], edges: Edges) -> Vec<Range<usize>> {
        match layout.table() {
            Some(table) => table.rows(text, true),
            None => self.split(text, edges),
        }
    }
}

/// Cuts a chunk after the last whole row of a table.
struct RowCutter(Arc<Table>);

impl Cutter for RowCutter {
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        self.0.rows(text, false).last().map_or(0, |row| row.end)
    }
}
