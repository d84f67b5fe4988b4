//! Finding where one record of several lines ends and the next begins.
//!
//! The text between two records is called a *gap*. A gap is a blank line or the match of a
//! delimiter, or it is empty and lies just before the first line of a record.

use std::ops::Range;

use neargrep_input::{Cutter, Edges, Error, ErrorInternals, ErrorKind};
use neargrep_logs::entry::Header;
use neargrep_matcher::text::lines;
use regex::bytes::{Regex, RegexBuilder};

use super::delimiter::Delimiter;
use super::first_line::FirstLine;

/// The rule that separates records.
#[derive(Clone)]
pub enum RecordBorder {
    /// A record begins at each line that matches a regex.
    Start(Box<FirstLine>),
    /// Records lie between the matches of a regex. A match, and a line end right after it, belong
    /// to no record.
    Delimiter(Delimiter),
    /// Records lie between lines that have only white space.
    BlankLines,
    /// A record begins at each line of a log that has a time or a level of its own.
    Entries,
}

/// Compiles the regex of a border, with `^` and `$` matching at the ends of each line.
fn compile(source: &str) -> Result<Regex, Error> {
    let built = RegexBuilder::new(source).multi_line(true).crlf(true).build();
    built.map_err(|error| {
        Error::with_source(ErrorKind::Options, format!("in the border of records: {error}"), error)
    })
}

impl RecordBorder {
    /// Creates a border before each line that the regex `source` matches. Fails if the regex is not
    /// valid.
    pub fn start(source: &str) -> Result<Self, Error> {
        Ok(Self::Start(FirstLine::new(compile(source)?).into()))
    }

    /// Creates a border at each match of the regex `source`. Fails if the regex is not valid, or
    /// matches the empty string between any two characters.
    pub fn delimiter(source: &str) -> Result<Self, Error> {
        let regex = compile(source)?;
        if regex.find_at(b"\x01\x01", 1).is_some_and(|found| found.is_empty()) {
            let why =
                format!("the delimiter '{source}' matches between any two characters; use + for *");
            return Err(Error::new(ErrorKind::Options, why));
        }
        Ok(Self::Delimiter(Delimiter::new(regex)))
    }

    /// Returns the gap that `line` makes, or `None` if the line is no border. A delimiter does not
    /// work by lines, so for a delimiter the result is always `None`.
    fn gap_at(&self, text: &[u8], line: Range<usize>) -> Option<Range<usize>> {
        match self {
            Self::Start(first_line) if first_line.is_match(lines::content(&text[line.clone()])) => {
                Some(line.start..line.start)
            }
            Self::BlankLines if is_blank(&text[line.clone()]) => Some(line),
            Self::Entries if Header::starts_entry(lines::content(&text[line.clone()])) => {
                Some(line.start..line.start)
            }
            Self::Start(_) | Self::BlankLines | Self::Entries | Self::Delimiter(_) => None,
        }
    }

    /// Returns the first gap that is made by a line at or after `from`, which must be the start of
    /// a line. Finds no gap of a delimiter.
    pub fn next_gap(&self, text: &[u8], mut from: usize) -> Option<Range<usize>> {
        loop {
            if let Self::Start(first_line) = self {
                from = first_line.skip(text, from.min(text.len()));
            }
            if from >= text.len() {
                return None;
            }
            let line = from..lines::end(text, from);
            from = line.end;
            if let Some(gap) = self.gap_at(text, line) {
                return Some(gap);
            }
        }
    }

    /// Returns the ranges of the records of `text`, none of them empty. The text must start at a
    /// place where a record may start.
    pub fn split(&self, text: &[u8], edges: Edges) -> Vec<Range<usize>> {
        let mut records = Vec::new();
        let mut start = 0;
        let mut close = |gap: Range<usize>| {
            if start < gap.start {
                records.push(start..gap.start);
            }
            start = start.max(gap.end);
        };
        match self {
            Self::Delimiter(delimiter) => {
                for gap in delimiter.gaps(text, edges) {
                    close(gap.span);
                }
            }
            _ => {
                for line in lines::all(text) {
                    if let Some(gap) = self.gap_at(text, line) {
                        close(gap);
                    }
                }
            }
        }
        close(text.len()..text.len());
        records
    }

    /// Returns the range of the record that holds `line`, looking back no further than the offset
    /// `floor`. Returns `None` if the line is itself a gap, as a blank line between paragraphs is.
    pub fn record_around(
        &self,
        text: &[u8],
        floor: usize,
        line: Range<usize>,
    ) -> Option<Range<usize>> {
        let mut before = lines::backwards(&text[..line.end]).take_while(|line| line.start >= floor);
        let start = match before.find_map(|line| self.gap_at(text, line)) {
            Some(gap) => gap.end,
            None => floor,
        };
        if start > line.start {
            return None;
        }
        match self.next_gap(text, line.end) {
            Some(gap) => Some(start..gap.start),
            None => Some(start..text.len()),
        }
    }
}

/// This cutter serves the borders that are lines. A delimiter has its own, from
/// [`Delimiter::cutter`].
impl Cutter for RecordBorder {
    /// Cuts at the end of the last gap. An unfinished last line is ignored, since it is not yet
    /// known whether that line is a border.
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        let text = &text[..lines::start(text, text.len())];
        match lines::backwards(text).find_map(|line| self.gap_at(text, line)) {
            Some(gap) => gap.end,
            None => 0,
        }
    }
}

fn is_blank(line: &[u8]) -> bool {
    line.iter().rev().all(u8::is_ascii_whitespace)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;
    use neargrep_input::Chunk;

    #[test]
    fn delimited_records_do_not_depend_on_where_a_pipe_pauses() {
        let sources = ["^--", "-$", r"\b-", r"-\B", "--?", "-+", "^$", "^", r"\n\n", "é-"];
        random::cases(3000, |rng| {
            let source = random::pick(rng, &sources);
            let border = RecordBorder::delimiter(source).unwrap();
            let RecordBorder::Delimiter(delimiter) = &border else { unreachable!() };
            let text = random::text(rng, &['a', '-', '-', '\n', 'é', ' '], 0..=40).into_bytes();
            let records = |text: &[u8], edges| -> Vec<Vec<u8>> {
                border.split(text, edges).into_iter().map(|span| text[span].into()).collect()
            };
            let mut cutter = delimiter.cutter();
            let mut chunk = Chunk::default();
            let mut piecewise = Vec::new();
            let mut start = 0;
            for end in (1..=text.len()).filter(|&end| end == text.len() || rng.bool()) {
                let is_last = end == text.len();
                let cut = if is_last { end - start } else { cutter.cut(&text[start..end], 0) };
                if cut > 0 {
                    chunk.set(&text[start..start + cut]);
                    cutter.inspect(&mut chunk);
                    piecewise.extend(records(chunk.text(), chunk.edges));
                    start += cut;
                }
            }
            let shown = String::from_utf8_lossy(&text);
            assert_eq!(piecewise, records(&text, Edges::default()), "{source} in {shown:?}");
        });
    }
}
