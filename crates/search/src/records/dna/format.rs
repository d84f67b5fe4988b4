//! The syntax of FASTA and FASTQ: where records lie, and whether they are well formed.

use std::ops::Range;

use memchr::memchr_iter;
use neargrep_matcher::text::lines;

use crate::results::count_visible;

/// The format of an input of sequences.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SequenceFormat {
    Fasta,
    Fastq,
    /// Neither FASTA nor FASTQ: there are no headers, and each line is a sequence.
    Bare,
}

/// A malformed FASTQ record. Both offsets count from the start of the text that was checked.
pub struct FastqFault {
    /// The offset at which the record starts.
    pub record: usize,
    /// The offset of the line that is at fault.
    pub at: usize,
    /// A description of the fault for the user.
    pub what: &'static str,
}

impl SequenceFormat {
    /// Detects the format from the first line that is neither blank nor a comment, or returns
    /// `None` if there is no such line. The text must start at a place where a record may start.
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

    /// Returns the ranges of the records of `text`. In FASTA, the first may be the rest of a record
    /// that began in an earlier chunk.
    pub fn records(self, text: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let mut at = 0;
        std::iter::from_fn(move || {
            while let Some(&byte @ (b'\n' | b'\r' | b';')) = text.get(at) {
                at = if byte == b';' { lines::end(text, at) } else { at + 1 };
            }
            if at >= text.len() {
                return None;
            }
            let start = at;
            at = match self {
                Self::Fasta => match headers(&text[start..]).find(|&at| at > 0) {
                    Some(next) => start + next,
                    None => text.len(),
                },
                Self::Fastq => FastqParts::parse(text, start).qualities.end,
                Self::Bare => lines::end(text, start),
            };
            Some(start..at)
        })
    }

    /// Returns the offset at which the records that are sure to be complete end, or 0 if there are
    /// none. A FASTA record is known to be complete only when the next header has begun.
    pub fn last_end(self, text: &[u8]) -> usize {
        let whole_lines = &text[..lines::start(text, text.len())];
        match self {
            Self::Fasta => headers(text).next_back().unwrap_or(0),
            Self::Fastq => match self.records(whole_lines).last() {
                Some(last) if FastqParts::parse(whole_lines, last.start).is_complete => last.end,
                Some(last) => last.start,
                None => 0,
            },
            Self::Bare => whole_lines.len(),
        }
    }

    /// Returns the first malformed record of `text`, which must end at the end of a record or of
    /// the input. Only FASTQ can be malformed.
    pub fn fault(self, text: &[u8]) -> Option<FastqFault> {
        if self != Self::Fastq {
            return None;
        }
        self.records(text).find_map(|record| {
            let FastqParts { bases, plus, qualities, is_complete } =
                FastqParts::parse(text, record.start);
            let len = |lines: &Range<usize>| count_visible(&text[lines.clone()]);
            let (at, what) = if text[record.start] != b'@' {
                (record.start, "a FASTQ record must start with @")
            } else if plus.is_empty() || qualities.is_empty() && !is_complete && len(&bases) > 0 {
                (record.start, "the last FASTQ record lacks some of its four lines")
            } else if text[plus.start] != b'+' {
                (plus.start, "the third line of a FASTQ record must start with +")
            } else if len(&qualities) != len(&bases) {
                (qualities.start, "the qualities are not as long as the sequence")
            } else {
                return None;
            };
            Some(FastqFault { record: record.start, at, what })
        })
    }
}

/// The parts of a FASTQ record after its header, as ranges of the text. The bases and the qualities
/// may each be wrapped over several lines.
struct FastqParts {
    bases: Range<usize>,
    /// The line that separates the bases from the qualities, and should start with `+`.
    plus: Range<usize>,
    qualities: Range<usize>,
    /// Whether the text holds the whole record.
    is_complete: bool,
}

impl FastqParts {
    /// Finds the parts of the record whose header starts at the offset `start`. A part that the
    /// text lacks is empty, and nothing is checked.
    fn parse(text: &[u8], start: usize) -> Self {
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
        // If the lines of bases are not followed by a `+` line, the record is taken to be
        // unwrapped, so that the fault is reported in its third line.
        let end = if text.get(end).is_none_or(|&byte| byte == b'+') { end } else { first_end };
        let plus = end..lines::end(text, end);
        let mut qualities = plus.end..lines::end(text, plus.end);
        let mut is_complete = !qualities.is_empty();
        if end > first_end {
            // A line of qualities may start with any character, even `@`. So the qualities end only
            // when there are as many as there are bases.
            let mut lacking = count_visible(&text[first..end])
                .saturating_sub(count_visible(&text[qualities.clone()]));
            while lacking > 0 && qualities.end < text.len() {
                let line = qualities.end..lines::end(text, qualities.end);
                lacking = lacking.saturating_sub(count_visible(&text[line.clone()]));
                qualities.end = line.end;
            }
            is_complete &= lacking == 0;
        }
        Self { bases: first..end, plus, qualities, is_complete }
    }
}

/// Returns the offsets at which the FASTA header lines of `text` start.
pub fn headers(text: &[u8]) -> impl DoubleEndedIterator<Item = usize> {
    memchr_iter(b'>', text).filter(|&at| at == 0 || text[at - 1] == b'\n')
}
