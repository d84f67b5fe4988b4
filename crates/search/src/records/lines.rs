//! Lines, which are the default kind of record.

use memchr::{memchr, memrchr};
use neargrep_input::Cutter;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals, HitMarks};
use neargrep_matcher::matcher::{Compiled, HitQuery, Line, Script, Searcher, Window, keep_lowest};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::lines;

use super::findings::{Findings, FoundRecord};
use super::kind::{CutterOptions, FindRequest, RecordKind, RecordSearcher};

/// The length in bytes beyond which a line is cut after a NUL. A disk image, or the hole that
/// rotation leaves in a log, can go on for gigabytes without a line end.
const MAX_LINE_WITH_NUL: usize = 4 << 20;
/// The limit that replaces [`MAX_LINE_WITH_NUL`] when NULs are searched as text.
const MAX_LINE_WITH_NUL_AS_TEXT: usize = 64 << 20;

/// The kind of record in which each line is a record.
pub struct LineRecords;

impl RecordKind for LineRecords {
    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        Box::new(LineByLineSearcher::new(patterns, cancel, true))
    }

    fn cutter(&self, _: &Compiled, cutting: &CutterOptions) -> Box<dyn Cutter> {
        let is_text = cutting.takes_nul_as_text;
        Box::new(LineCutter {
            max_line_with_nul: if is_text { MAX_LINE_WITH_NUL_AS_TEXT } else { MAX_LINE_WITH_NUL },
        })
    }

    fn can_divide(&self) -> bool {
        true
    }

    fn next_cut(&self, text: &[u8]) -> Option<usize> {
        memchr(b'\n', text).map(|at| at + 1)
    }
}

/// Cuts a chunk after its last line end, or after the last NUL of a very long line.
struct LineCutter {
    max_line_with_nul: usize,
}

impl Cutter for LineCutter {
    fn cut(&mut self, text: &[u8], old: usize) -> usize {
        let last = |byte| memrchr(byte, &text[old..]).map(|at| old + at + 1);
        match last(b'\n') {
            Some(end) => end,
            None if text.len() > self.max_line_with_nul => last(0).unwrap_or(0),
            None => 0,
        }
    }
}

/// A searcher that matches the patterns against each line of a record separately.
struct LineByLineSearcher {
    searcher: Searcher,
    /// Whether every record is known to be one line, so that line ends need not be looked for.
    is_single_line: bool,
    /// A buffer for the matching lines of a chunk.
    lines: Vec<Line>,
}

/// Creates a searcher for records that may have several lines, in which no hit crosses a line end.
pub fn by_line(patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
    Box::new(LineByLineSearcher::new(patterns, cancel, false))
}

impl LineByLineSearcher {
    fn new(patterns: &Compiled, cancel: &Cancel, is_single_line: bool) -> Self {
        Self { searcher: Searcher::new(patterns, cancel), is_single_line, lines: Vec::new() }
    }
}

/// Returns the offset of each line in `record`, and the line without its terminator. An empty
/// record has one empty line.
#[inline]
fn line_contents(record: &[u8], is_single_line: bool) -> impl Iterator<Item = (usize, &[u8])> {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let start = next?;
        let end = if is_single_line { record.len() } else { lines::end(record, start) };
        next = if end < record.len() { Some(end) } else { None };
        Some((start, lines::content(&record[start..end])))
    })
}

impl RecordSearcher for LineByLineSearcher {
    fn find(
        &mut self,
        text: &[u8],
        request: FindRequest,
        findings: &mut Findings,
    ) -> Option<Script> {
        let script = if request.is_volatile {
            self.searcher.find_lines_in_place(text, request.wanted, &mut self.lines)?
        } else {
            self.searcher.find_lines(text, request.wanted, &mut self.lines)
        };
        findings.found.extend(self.lines.drain(..).map(FoundRecord::from));
        Some(script)
    }

    fn is_match(&mut self, record: &[u8]) -> bool {
        line_contents(record, self.is_single_line).any(|(_, line)| self.searcher.is_match(line))
    }

    fn cost(&mut self, record: &[u8], window: Window) -> Option<Cost> {
        line_contents(record, self.is_single_line)
            .filter_map(|(_, line)| self.searcher.cost(line, window))
            .min()
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        let first = costs.len();
        for (_, line) in line_contents(record, self.is_single_line) {
            self.searcher.cost_of_each(line, costs);
        }
        if !self.is_single_line {
            keep_lowest(costs, first);
        }
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        for (start, line) in line_contents(record, self.is_single_line) {
            let first = hits.len();
            self.searcher.hits(line, query, hits);
            for hit in &mut hits[first..] {
                hit.shift(start);
            }
        }
    }

    fn mark_hits(&mut self, record: &[u8], query: HitQuery) -> HitMarks {
        let mut marks = HitMarks::new(record.len());
        for (start, line) in line_contents(record, self.is_single_line) {
            self.searcher.visit_spans(line, query, &mut |span| {
                marks.add(start + span.start..start + span.end)
            });
        }
        marks
    }

    fn read(&mut self, text: &[u8]) -> Vec<u8> {
        self.searcher.read(text).text().into()
    }

    fn take_kernel_messages(&mut self) -> Vec<String> {
        self.searcher.take_kernel_messages()
    }
}
