//! Searching one field of each record, with the hits placed where the field is stored.
//!
//! Parsing a record is slower than scanning it. So a chunk is first scanned as it is stored, and only
//! the records that match there, or whose escapes could hide a match, are parsed.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;
use neargrep_logs::fields::FieldReader;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals};
use neargrep_matcher::matcher::{Compiled, HitQuery, Script, Wanted, Window, keep_lowest};
use neargrep_matcher::pattern::{Boundary, PatternId};
use neargrep_matcher::text::lines;

use super::field_layout::FieldLayout;
use super::findings::{Findings, FoundRecord};
use super::kind::{FindRequest, RecordKind, RecordSearcher, script_of};

/// A searcher that applies another to the values of one field. With no field it applies the other to
/// whole records, which in a table may have several lines.
pub struct FieldSearcher {
    inner: Box<dyn RecordSearcher>,
    kind: Arc<dyn RecordKind>,
    /// Whether the records are lines in an input that is no table.
    has_line_records: bool,
    /// The reader of the field, or `None` if whole records are searched.
    reader: Option<FieldReader>,
    layout: FieldLayout,
    /// Whether a match in a value that has no escapes is sure to be a match in its record too.
    can_scan_first: bool,
}

impl FieldSearcher {
    /// `inner` must be a searcher of `kind` for `patterns`.
    pub fn new(
        inner: Box<dyn RecordSearcher>,
        kind: Arc<dyn RecordKind>,
        has_line_records: bool,
        field: Option<&str>,
        patterns: &Compiled,
    ) -> Self {
        let sees_only_its_hit = !patterns.has_anchor()
            && patterns.options.boundary != Boundary::Line
            && patterns.readings.only_compose();
        Self {
            inner,
            kind,
            has_line_records,
            reader: field.map(|name| FieldReader::new(vec![name.into()])),
            layout: FieldLayout::default(),
            can_scan_first: field.is_none() || sees_only_its_hit,
        }
    }

    /// Returns the records of `text` that hold any of the `offsets`, which are in order.
    fn records_at(
        &self,
        text: &[u8],
        request: FindRequest,
        offsets: &[usize],
    ) -> Vec<Range<usize>> {
        if self.has_line_records && self.layout.table().is_none() {
            let mut records: Vec<Range<usize>> = Vec::new();
            for &offset in offsets {
                if records.last().is_none_or(|last| last.end <= offset) {
                    records.push(lines::around(text, offset));
                }
            }
            return records;
        }
        let mut records = if offsets.is_empty() {
            Vec::new()
        } else {
            self.kind.split_in(&self.layout, text, request.edges)
        };
        records.retain(|record| {
            let later = offsets.partition_point(|&offset| offset < record.start);
            offsets.get(later).is_some_and(|&offset| offset < record.end)
        });
        records
    }

    /// Calls `search` with the inner searcher and each text of `record` that is to be searched. The last
    /// argument maps a span of that text to the span of `record` where it is stored.
    ///
    /// A broken record in which the field cannot be found is searched as text, so that no match is lost.
    fn for_each_value(
        &mut self,
        record: &[u8],
        mut search: impl FnMut(&mut dyn RecordSearcher, &[u8], &dyn Fn(Range<usize>) -> Range<usize>),
    ) {
        let Some(reader) = &mut self.reader else {
            search(&mut *self.inner, record, &|span| span);
            return;
        };
        let form = reader.read(record);
        if reader.values(0).is_empty() && self.layout.is_broken(record, form) {
            search(&mut *self.inner, record, &|span| span);
        }
        for value in reader.values(0) {
            let (text, offsets) = value.mapped_text(record);
            search(&mut *self.inner, &text, &|span| offsets.stored_span(span));
        }
    }
}

impl RecordSearcher for FieldSearcher {
    fn find(
        &mut self,
        text: &[u8],
        request: FindRequest,
        findings: &mut Findings,
    ) -> Option<Script> {
        if self.reader.is_none() && self.layout.table().is_none() {
            return self.inner.find(text, request, findings);
        }
        if request.is_volatile {
            return None;
        }
        let (script, candidates) = if self.can_scan_first {
            let script =
                self.inner.find(text, FindRequest { wanted: Wanted::All, ..request }, findings)?;
            let mut offsets: Vec<_> =
                findings.found.drain(..).map(|found| found.span.start).collect();
            match self.layout.table() {
                Some(_) => offsets.extend(memmem::find_iter(text, b"\"\"")),
                None => offsets.extend(memchr::memchr_iter(b'\\', text)),
            }
            offsets.sort();
            (script, self.records_at(text, request, &offsets))
        } else {
            (script_of(text), self.kind.split_in(&self.layout, text, request.edges))
        };
        let matching = candidates.into_iter().filter(|record| self.is_match(&text[record.clone()]));
        findings.found.extend(matching.map(FoundRecord::from));
        Some(script)
    }

    fn is_match(&mut self, record: &[u8]) -> bool {
        let mut is_match = false;
        self.for_each_value(record, |inner, value, _| is_match = is_match || inner.is_match(value));
        is_match
    }

    fn cost(&mut self, record: &[u8], window: Window) -> Option<Cost> {
        let mut lowest = None;
        self.for_each_value(record, |inner, value, _| {
            lowest = lowest.into_iter().chain(inner.cost(value, window)).min()
        });
        lowest
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        let first = costs.len();
        self.for_each_value(record, |inner, value, _| inner.cost_of_each(value, costs));
        keep_lowest(costs, first);
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let first = hits.len();
        self.for_each_value(record, |inner, value, stored_span| {
            let first_of_value = hits.len();
            inner.hits(value, query, hits);
            let mut floor = 0;
            for hit in &mut hits[first_of_value..] {
                hit.relocate(floor, stored_span);
                floor = hit.span().end;
            }
        });
        hits[first..].sort_by_key(|hit| hit.span().start);
    }

    fn set_field_layout(&mut self, layout: &FieldLayout) {
        self.layout = layout.clone();
        if let Some(reader) = &mut self.reader {
            reader.set_table(layout.table());
        }
    }

    fn read(&mut self, text: &[u8]) -> Vec<u8> {
        self.inner.read(text)
    }

    fn take_kernel_messages(&mut self) -> Vec<String> {
        self.inner.take_kernel_messages()
    }
}
