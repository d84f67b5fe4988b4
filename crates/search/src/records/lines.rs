//! Lines, the usual records.

use memchr::{memchr, memrchr};
use neargrep_input::Cutter;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals, Marks};
use neargrep_matcher::matcher::{Compiled, HitQuery, Line, Script, Searcher, Window, keep_lowest};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::lines;

use super::findings::{Findings, Found};
use super::kind::{Cutting, RecordKind, RecordSearcher, Request};

/// A disk image, or the hole that rotation leaves in a log, can go on for gigabytes without a line
/// end. So a line of more bytes than this ends at a NUL,
const LONGEST_WITH_NUL: usize = 4 << 20;
/// or than this, if NULs are searched as text.
const LONGEST_WITH_NUL_AS_TEXT: usize = 64 << 20;

pub struct Lines;

impl RecordKind for Lines {
    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        Box::new(ByLine::new(patterns, cancel, true))
    }

    fn cutter(&self, _: &Compiled, cutting: &Cutting) -> Box<dyn Cutter> {
        let is_text = cutting.takes_nul_as_text;
        Box::new(AfterLine {
            longest_with_nul: if is_text { LONGEST_WITH_NUL_AS_TEXT } else { LONGEST_WITH_NUL },
        })
    }

    fn can_divide(&self) -> bool {
        true
    }

    fn next_cut(&self, text: &[u8]) -> Option<usize> {
        memchr(b'\n', text).map(|at| at + 1)
    }
}

struct AfterLine {
    longest_with_nul: usize,
}

impl Cutter for AfterLine {
    fn cut(&mut self, text: &[u8], old: usize) -> usize {
        let last = |byte| memrchr(byte, &text[old..]).map(|at| old + at + 1);
        last(b'\n').or_else(|| (text.len() > self.longest_with_nul).then(|| last(0))?).unwrap_or(0)
    }
}

/// Shows the patterns each line of a record on its own.
struct ByLine {
    searcher: Searcher,
    /// Whether a record is known to be one line.
    is_single: bool,
    lines: Vec<Line>,
}

/// A search of each line of a record on its own.
pub fn by_line(patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
    Box::new(ByLine::new(patterns, cancel, false))
}

impl ByLine {
    fn new(patterns: &Compiled, cancel: &Cancel, is_single: bool) -> Self {
        Self { searcher: Searcher::new(patterns, cancel), is_single, lines: Vec::new() }
    }
}

/// The start of each line of `record`, and its content.
#[inline]
fn contents(record: &[u8], is_single: bool) -> impl Iterator<Item = (usize, &[u8])> {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let start = next?;
        let end = if is_single { record.len() } else { lines::end(record, start) };
        next = (end < record.len()).then_some(end);
        Some((start, lines::content(&record[start..end])))
    })
}

impl RecordSearcher for ByLine {
    fn find(&mut self, text: &[u8], request: Request, findings: &mut Findings) -> Option<Script> {
        let script = if request.is_volatile {
            self.searcher.find_lines_in_place(text, request.wanted, &mut self.lines)?
        } else {
            self.searcher.find_lines(text, request.wanted, &mut self.lines)
        };
        findings.found.extend(self.lines.drain(..).map(Found::from));
        Some(script)
    }

    fn is_match(&mut self, record: &[u8]) -> bool {
        contents(record, self.is_single).any(|(_, line)| self.searcher.is_match(line))
    }

    fn cost(&mut self, record: &[u8], window: Window) -> Option<Cost> {
        contents(record, self.is_single)
            .filter_map(|(_, line)| self.searcher.cost(line, window))
            .min()
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        let first = costs.len();
        for (_, line) in contents(record, self.is_single) {
            self.searcher.cost_of_each(line, costs);
        }
        if !self.is_single {
            keep_lowest(costs, first);
        }
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        for (start, line) in contents(record, self.is_single) {
            let first = hits.len();
            self.searcher.hits(line, query, hits);
            hits[first..].iter_mut().for_each(|hit| hit.shift(start));
        }
    }

    fn mark_hits(&mut self, record: &[u8], query: HitQuery) -> Marks {
        let mut marks = Marks::new(record.len());
        for (start, line) in contents(record, self.is_single) {
            self.searcher.visit_spans(line, query, &mut |span| {
                marks.add(start + span.start..start + span.end)
            });
        }
        marks
    }

    fn read(&mut self, text: &[u8]) -> Vec<u8> {
        self.searcher.read(text).text().into()
    }

    fn take_log(&mut self) -> Vec<String> {
        self.searcher.take_log()
    }
}
