//! Records of several lines: log entries, paragraphs, and whatever a delimiter separates.
//!
//! The chunk is searched as if for lines, and borders are looked for only around those that match.

use std::ops::Range;

use regex::bytes::{Regex, RegexBuilder};

use super::cutters::Backoff;
use super::first_line::FirstLine;
use super::kind::{RecordKind, RecordSearcher, Request};
use super::lines::ByLine;
use super::wrapped::{Unwrapped, joined};
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::hits::Hit;
use crate::input::{Cutter, Error, ErrorKind};
use crate::matcher::{Compiled, HitQuery, Script, Wanted, Window};
use crate::pattern::PatternId;
use crate::search::options::Options;
use crate::search::selection::{Found, Selection};
use crate::text::lines;

pub struct Blocks {
    pub border: Border,
    /// Whether the patterns see a record as one line.
    pub is_wrapped: bool,
}

#[derive(Clone)]
pub enum Border {
    /// A record begins at each line that matches.
    Start(Box<FirstLine>),
    /// Records lie between the matches, which belong to none. Nor does a line end right after one.
    Delimiter(Regex),
    BlankLines,
}

impl RecordKind for Blocks {
    fn adapt(&self, patterns: &Compiled) -> Result<Compiled, Error> {
        if self.is_wrapped { joined(patterns) } else { Ok(patterns.clone()) }
    }

    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        let inner: Box<dyn RecordSearcher> = if self.is_wrapped {
            Box::new(Unwrapped::new(patterns, cancel, true))
        } else {
            Box::new(ByLine::new(patterns, cancel, false))
        };
        Box::new(BlockSearcher { border: self.border.clone(), is_wrapped: self.is_wrapped, inner })
    }

    fn cutter(&self, _: &Compiled, options: &Options) -> Box<dyn Cutter> {
        Backoff::boxed(self.border.clone(), options.line_limit)
    }

    fn can_divide(&self) -> bool {
        !matches!(self.border, Border::Delimiter(_))
    }

    fn next_cut(&self, text: &[u8]) -> Option<usize> {
        let whole_lines = &text[..lines::start(text, text.len())];
        Some(self.border.next_gap(whole_lines, lines::end(text, 0))?.end)
    }

    fn split(&self, text: &[u8]) -> Vec<Range<usize>> {
        self.border.split(text)
    }
}

fn compile(source: &str) -> Result<Regex, Error> {
    let built = RegexBuilder::new(source).multi_line(true).crlf(true).build();
    built.map_err(|error| {
        Error::new(ErrorKind::Options, format_args!("in the border of records: {error}"))
    })
}

impl Border {
    pub fn start(source: &str) -> Result<Self, Error> {
        Ok(Self::Start(FirstLine::new(compile(source)?).into()))
    }

    pub fn delimiter(source: &str) -> Result<Self, Error> {
        let regex = compile(source)?;
        if regex.find_at(b"\x01\x01", 1).is_some_and(|found| found.is_empty()) {
            let why =
                format!("the delimiter '{source}' matches between any two characters; use + for *");
            return Err(Error::new(ErrorKind::Options, why));
        }
        Ok(Self::Delimiter(regex))
    }

    /// What lies between two records at this `line`, if it is a border. A delimiter has no lines.
    fn gap_at(&self, text: &[u8], line: Range<usize>) -> Option<Range<usize>> {
        match self {
            Self::Start(first_line) => first_line
                .is_match(lines::content(&text[line.clone()]))
                .then_some(line.start..line.start),
            Self::BlankLines => is_blank(&text[line.clone()]).then_some(line),
            Self::Delimiter(_) => None,
        }
    }

    /// The first gap at a line that starts at `from` or later.
    fn next_gap(&self, text: &[u8], mut from: usize) -> Option<Range<usize>> {
        loop {
            if let Self::Start(first_line) = self {
                from = first_line.skip(text, from.min(text.len()));
            }
            let line = from..(from < text.len()).then(|| lines::end(text, from))?;
            from = line.end;
            if let Some(gap) = self.gap_at(text, line) {
                return Some(gap);
            }
        }
    }

    /// The records of `text`, which starts where a record may.
    fn split(&self, text: &[u8]) -> Vec<Range<usize>> {
        let (mut records, mut start) = (Vec::new(), 0);
        let mut close = |gap: Range<usize>| {
            if start < gap.start {
                records.push(start..gap.start);
            }
            start = start.max(gap.end);
        };
        match self {
            Self::Delimiter(regex) => gaps(regex, text).for_each(|(gap, _)| close(gap)),
            _ => lines::within(text, 0..text.len())
                .filter_map(|line| self.gap_at(text, line))
                .for_each(&mut close),
        }
        close(text.len()..text.len());
        records
    }

    /// The record that holds `line`, and starts at `floor` or later. A blank line may be in none.
    fn record_around(&self, text: &[u8], floor: usize, line: Range<usize>) -> Option<Range<usize>> {
        let mut before = lines::backwards(&text[..line.end]).take_while(|line| line.start >= floor);
        let start = before.find_map(|line| self.gap_at(text, line)).map_or(floor, |gap| gap.end);
        if start > line.start {
            return None;
        }
        Some(start..self.next_gap(text, line.end).map_or(text.len(), |gap| gap.start))
    }
}

impl Cutter for Border {
    /// Cuts where the last record starts, as far as the whole lines of `text` tell for certain.
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        let text = &text[..lines::start(text, text.len())];
        let gap = match &*self {
            // A match that reaches the end might go on.
            Self::Delimiter(regex) => gaps(regex, text)
                .filter(|&(_, match_end)| match_end < text.len())
                .last()
                .map(|(gap, _)| gap),
            _ => lines::backwards(text).find_map(|line| self.gap_at(text, line)),
        };
        gap.map_or(0, |gap| gap.end)
    }
}

fn is_blank(line: &[u8]) -> bool {
    line.iter().rev().all(u8::is_ascii_whitespace)
}

/// What lies between records, each with the end of the delimiter's match.
fn gaps(regex: &Regex, text: &[u8]) -> impl Iterator<Item = (Range<usize>, usize)> {
    regex.find_iter(text).map(|found| {
        let line_end = match &text[found.end()..] {
            _ if found.as_bytes().ends_with(b"\n") => 0,
            [b'\r', b'\n', ..] => 2,
            [b'\n', ..] => 1,
            _ => 0,
        };
        (found.start()..found.end() + line_end, found.end())
    })
}

struct BlockSearcher {
    border: Border,
    is_wrapped: bool,
    inner: Box<dyn RecordSearcher>,
}

impl RecordSearcher for BlockSearcher {
    fn find(&mut self, text: &[u8], request: Request, selection: &mut Selection) -> Option<Script> {
        let is_by_line = !self.is_wrapped && !matches!(self.border, Border::Delimiter(_));
        if request.is_volatile && !is_by_line {
            return None;
        }
        let script =
            self.inner.find(text, Request { wanted: Wanted::All, ..request }, selection)?;
        let parts: Vec<_> = selection.found.drain(..).map(|found| found.span).collect();
        if is_by_line {
            for line in parts {
                let floor = selection.found.last().map_or(0, |last| last.span.end);
                if line.start >= floor {
                    selection
                        .found
                        .extend(self.border.record_around(text, floor, line).map(Found::from));
                }
            }
        } else if !self.is_wrapped || !parts.is_empty() {
            let is_line_edge = |at| at == 0 || at == text.len() || text[at - 1] == b'\n';
            let matching = self.border.split(text).into_iter().filter(|record| {
                let later = parts.partition_point(|part| part.end <= record.start);
                let is_touched = parts.get(later).is_some_and(|part| part.start < record.end);
                match (self.is_wrapped, is_line_edge(record.start) && is_line_edge(record.end)) {
                    (false, true) => is_touched,
                    // A part of a line can match where all of it does not, as with a whole word.
                    (false, false) => self.inner.is_match(&text[record.clone()]),
                    (true, _) => is_touched && self.inner.is_match(&text[record.clone()]),
                }
            });
            selection.found.extend(matching.map(Found::from));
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

    fn take_log(&mut self) -> Vec<String> {
        self.inner.take_log()
    }
}
