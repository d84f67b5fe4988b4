//! The syntax of FASTA and FASTQ: where records lie, and whether they are well formed.

use std::ops::Range;

use memchr::memchr_iter;
use neargrep_matcher::text::lines;

use crate::results::count_visible;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Fasta,
    Fastq,
    /// Neither: each line is a sequence.
    Bare,
}

/// What is wrong with the record that starts at `record`, and where.
pub struct Fault {
    pub record: usize,
    pub at: usize,
    pub what: &'static str,
}

impl Format {
    /// That of a text that starts where a record may, unless it is blank.
    pub fn of(text: &[u8]) -> Option<Self> {
        let is_comment = |line: &&[u8]| line.starts_with(b";");
        let mut lines = text
            .split(|&byte| byte == b'\n')
            .map(<[u8]>::trim_ascii_start)
            .filter(|line| !is_comment(line));
        Some(match lines.find_map(<[u8]>::first)? {
            b'>' => Self::Fasta,
            b'@' => Self::Fastq,
            _ => Self::Bare,
        })
    }

    /// The records of `text`. In FASTA, the first may lack its start.
    pub fn records(self, text: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let mut at = 0;
        std::iter::from_fn(move || {
            while let Some(&byte @ (b'\n' | b'\r' | b';')) = text.get(at) {
                at = if byte == b';' { lines::end(text, at) } else { at + 1 };
            }
            let start = Some(at).filter(|&at| at < text.len())?;
            at = match self {
                Self::Fasta => {
                    headers(&text[start..]).find(|&at| at > 0).map_or(text.len(), |at| start + at)
                }
                Self::Fastq => Fastq::at(text, start).qualities.end,
                Self::Bare => lines::end(text, start),
            };
            Some(start..at)
        })
    }

    /// Where the last record of `text` that is sure to be whole ends.
    pub fn last_end(self, text: &[u8]) -> usize {
        let whole_lines = &text[..lines::start(text, text.len())];
        match self {
            Self::Fasta => headers(text).next_back().unwrap_or(0),
            Self::Fastq => self.records(whole_lines).last().map_or(0, |last| {
                if Fastq::at(whole_lines, last.start).is_whole { last.end } else { last.start }
            }),
            Self::Bare => whole_lines.len(),
        }
    }

    /// The first fault in `text`, which holds whole records.
    pub fn fault(self, text: &[u8]) -> Option<Fault> {
        if self != Self::Fastq {
            return None;
        }
        self.records(text).find_map(|record| {
            let Fastq { bases, plus, qualities, is_whole } = Fastq::at(text, record.start);
            let len = |lines: &Range<usize>| count_visible(&text[lines.clone()]);
            let (at, what) = if text[record.start] != b'@' {
                (record.start, "a FASTQ record must start with @")
            } else if plus.is_empty() || qualities.is_empty() && !is_whole && len(&bases) > 0 {
                (record.start, "the last FASTQ record lacks some of its four lines")
            } else if text[plus.start] != b'+' {
                (plus.start, "the third line of a FASTQ record must start with +")
            } else if len(&qualities) != len(&bases) {
                (qualities.start, "the qualities are not as long as the sequence")
            } else {
                return None;
            };
            Some(Fault { record: record.start, at, what })
        })
    }
}

/// The parts of a FASTQ record after its header. Its bases and its qualities may be wrapped.
struct Fastq {
    bases: Range<usize>,
    plus: Range<usize>,
    qualities: Range<usize>,
    /// Whether the text does not end before the record does.
    is_whole: bool,
}

impl Fastq {
    fn at(text: &[u8], start: usize) -> Self {
        let first = lines::end(text, start);
        let first_end = lines::end(text, first);
        let mut end = first_end;
        let is_bases = |line: &[u8]| {
            !line.is_empty()
                && line.iter().all(|byte| byte.is_ascii_alphabetic() || b".-*\r\n".contains(byte))
        };
        while text.get(end) != Some(&b'+') && is_bases(&text[end..lines::end(text, end)]) {
            end = lines::end(text, end);
        }
        // Without its plus line it is no wrapped record, and the fault is in its third line.
        let end = if text.get(end).is_none_or(|&byte| byte == b'+') { end } else { first_end };
        let plus = end..lines::end(text, end);
        let mut qualities = plus.end..lines::end(text, plus.end);
        let mut is_whole = !qualities.is_empty();
        if end > first_end {
            // A line of qualities may start with anything, so only their number tells where they end.
            let mut lacking = count_visible(&text[first..end])
                .saturating_sub(count_visible(&text[qualities.clone()]));
            while lacking > 0 && qualities.end < text.len() {
                let line = qualities.end..lines::end(text, qualities.end);
                lacking = lacking.saturating_sub(count_visible(&text[line.clone()]));
                qualities.end = line.end;
            }
            is_whole &= lacking == 0;
        }
        Self { bases: first..end, plus, qualities, is_whole }
    }
}

/// Where the header lines of FASTA start.
pub fn headers(text: &[u8]) -> impl DoubleEndedIterator<Item = usize> {
    memchr_iter(b'>', text).filter(|&at| at == 0 || text[at - 1] == b'\n')
}
