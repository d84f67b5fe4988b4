//! Records of several lines: log entries, paragraphs, and whatever a delimiter separates.
//!
//! A chunk is first searched as if its records were lines. Where the borders are lines too, they
//! are then looked for only around the lines that match. With a delimiter or wrapped text, the
//! whole chunk is split into records, and each is compared with what the first search found.

use std::ops::Range;

use neargrep_input::{Cutter, Edges, Error};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::{Compiled, HitQuery, Script, Wanted, Window};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::lines;
use neargrep_matcher::text::reading::Join;

use super::backoff::Backoff;
use super::border::RecordBorder;
use super::findings::{Findings, FoundRecord};
use super::kind::{CutterOptions, FindRequest, RecordKind, RecordSearcher};
use super::lines::by_line;
use super::wrapped::WrappedSearcher;

/// The kind of record whose ends a [`RecordBorder`] defines.
pub struct BlockRecords {
    pub border: RecordBorder,
    /// Whether the patterns see each record as one line, so that a hit may cross line ends.
    pub is_wrapped: bool,
}

impl RecordKind for BlockRecords {
    fn adapt(&self, patterns: &Compiled) -> Result<Compiled, Error> {
        if !self.is_wrapped {
            return Ok(patterns.clone());
        }
        Ok(patterns.with(|options| {
            options.reading.join = Some(Join::Space);
            options.reading.trims = true;
        })?)
    }

    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        let inner: Box<dyn RecordSearcher> = if self.is_wrapped {
            Box::new(WrappedSearcher::new(patterns, cancel))
        } else {
            by_line(patterns, cancel)
        };
        Box::new(BlockSearcher { border: self.border.clone(), is_wrapped: self.is_wrapped, inner })
    }

    fn cutter(&self, _: &Compiled, cutting: &CutterOptions) -> Box<dyn Cutter> {
        match &self.border {
            RecordBorder::Delimiter(delimiter) => {
                Backoff::boxed(delimiter.cutter(), cutting.line_limit)
            }
            RecordBorder::Entries if cutting.reports_at_once => {
                Backoff::boxed(LiveEntryCutter, cutting.line_limit)
            }
            border => Backoff::boxed(border.clone(), cutting.line_limit),
        }
    }

    fn can_divide(&self) -> bool {
        !matches!(self.border, RecordBorder::Delimiter(_))
    }

    fn next_cut(&self, text: &[u8]) -> Option<usize> {
        let whole_lines = &text[..lines::start(text, text.len())];
        Some(self.border.next_gap(whole_lines, lines::end(text, 0))?.end)
    }

    fn split(&self, text: &[u8], edges: Edges) -> Vec<Range<usize>> {
        self.border.split(text, edges)
    }
}

/// A cutter of log entries that does not let the last one wait for the next.
struct LiveEntryCutter;

impl Cutter for LiveEntryCutter {
    fn cut(&mut self, text: &[u8], old: usize) -> usize {
        RecordBorder::Entries.cut(text, old)
    }

    fn cuts_at_pause(&self) -> bool {
        true
    }
}

/// A searcher that widens the lines that `inner` finds to whole records.
struct BlockSearcher {
    border: RecordBorder,
    is_wrapped: bool,
    inner: Box<dyn RecordSearcher>,
}

impl RecordSearcher for BlockSearcher {
    fn find(
        &mut self,
        text: &[u8],
        request: FindRequest,
        findings: &mut Findings,
    ) -> Option<Script> {
        let is_by_line = !self.is_wrapped && !matches!(self.border, RecordBorder::Delimiter(_));
        if request.is_volatile && !is_by_line {
            return None;
        }
        let script =
            self.inner.find(text, FindRequest { wanted: Wanted::All, ..request }, findings)?;
        let parts: Vec<_> = findings.found.drain(..).map(|found| found.span).collect();
        if is_by_line {
            for line in parts {
                let floor = match findings.found.last() {
                    Some(last) => last.span.end,
                    None => 0,
                };
                if line.start >= floor
                    && let Some(record) = self.border.record_around(text, floor, line)
                {
                    findings.found.push(record.into());
                }
            }
        } else if !self.is_wrapped || !parts.is_empty() {
            let is_line_edge = |at| at == 0 || at == text.len() || text[at - 1] == b'\n';
            let matching = self.border.split(text, request.edges).into_iter().filter(|record| {
                let later = parts.partition_point(|part| part.end <= record.start);
                let is_touched = parts.get(later).is_some_and(|part| part.start < record.end);
                match (self.is_wrapped, is_line_edge(record.start) && is_line_edge(record.end)) {
                    (false, true) => is_touched,
                    // This record starts or ends within a line. A part of a line can match where
                    // the whole line does not, as when the pattern must be a whole word.
                    (false, false) => self.inner.is_match(&text[record.clone()]),
                    (true, _) => is_touched && self.inner.is_match(&text[record.clone()]),
                }
            });
            findings.found.extend(matching.map(FoundRecord::from));
        }
        Some(script)
    }

    fn is_match(&mut self, record: &[u8]) -> bool {
        self.inner.is_match(record)
    }

    fn cost(&mut self, record: &[u8], window: Window) -> Option<Cost> {
        self.inner.cost(record, window)
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        self.inner.cost_of_each(record, costs);
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        self.inner.hits(record, query, hits);
    }

    fn read(&mut self, text: &[u8]) -> Vec<u8> {
        self.inner.read(text)
    }

    fn take_kernel_messages(&mut self) -> Vec<String> {
        self.inner.take_kernel_messages()
    }
}
