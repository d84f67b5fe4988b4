//! Where one record of several lines ends and the next begins.

use std::ops::Range;

use neargrep_input::{Cutter, Edges, Error, ErrorInternals, ErrorKind};
use neargrep_matcher::text::lines;
use regex::bytes::{Regex, RegexBuilder};

use super::delimiter::Delimiter;
use super::first_line::FirstLine;

#[derive(Clone)]
pub enum Border {
    /// A record begins at each line that matches.
    Start(Box<FirstLine>),
    /// Records lie between the matches, which belong to none. Nor does a line end right after one.
    Delimiter(Delimiter),
    BlankLines,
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
        Ok(Self::Delimiter(Delimiter::new(regex)))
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
    pub fn next_gap(&self, text: &[u8], mut from: usize) -> Option<Range<usize>> {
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
                delimiter.gaps(text, edges).into_iter().for_each(|gap| close(gap.span))
            }
            _ => lines::within(text, 0..text.len())
                .filter_map(|line| self.gap_at(text, line))
                .for_each(&mut close),
        }
        close(text.len()..text.len());
        records
    }

    /// The record that holds `line`, and starts at `floor` or later. A blank line may be in none.
    pub fn record_around(
        &self,
        text: &[u8],
        floor: usize,
        line: Range<usize>,
    ) -> Option<Range<usize>> {
        let mut before = lines::backwards(&text[..line.end]).take_while(|line| line.start >= floor);
        let start = before.find_map(|line| self.gap_at(text, line)).map_or(floor, |gap| gap.end);
        if start > line.start {
            return None;
        }
        Some(start..self.next_gap(text, line.end).map_or(text.len(), |gap| gap.start))
    }
}

/// For the borders that are lines.
impl Cutter for Border {
    /// Cuts where the last record starts, as far as the whole lines of `text` tell.
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        let text = &text[..lines::start(text, text.len())];
        lines::backwards(text).find_map(|line| self.gap_at(text, line)).map_or(0, |gap| gap.end)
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
            let border = Border::delimiter(source).unwrap();
            let Border::Delimiter(delimiter) = &border else { unreachable!() };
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
