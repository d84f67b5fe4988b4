//! The syntax of FASTA and FASTQ: where records lie, and whether they are well formed.

use std::ops::Range;

use memchr::memchr_iter;

use crate::text::lines;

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
        Some(match text.trim_ascii_start().first()? {
            b'>' => Self::Fasta,
            b'@' => Self::Fastq,
            _ => Self::Bare,
        })
    }

    /// The records of `text`. In FASTA, the first may lack its start.
    pub fn records(self, text: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let mut at = 0;
        std::iter::from_fn(move || {
            at += text[at..].iter().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
            let start = Some(at).filter(|&at| at < text.len())?;
            at = match self {
                Self::Fasta => {
                    headers(&text[start..]).find(|&at| at > 0).map_or(text.len(), |at| start + at)
                }
                Self::Fastq => (0..4).fold(start, |at, _| lines::end(text, at)),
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
                if lines::count(&text[last.clone()]) == 4 { last.end } else { last.start }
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
            let mut lines = lines::within(text, record.clone());
            let [header, bases, plus, qualities] =
                std::array::from_fn(|_| lines.next().unwrap_or(record.end..record.end));
            let len = |line: &Range<usize>| text[line.clone()].trim_ascii_end().len();
            let (at, what) = if text[header.start] != b'@' {
                (header.start, "a FASTQ record must start with @")
            } else if plus.is_empty() || qualities.is_empty() && len(&bases) > 0 {
                (header.start, "the last FASTQ record lacks some of its four lines")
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

/// Where the header lines of FASTA start.
pub fn headers(text: &[u8]) -> impl DoubleEndedIterator<Item = usize> {
    memchr_iter(b'>', text).filter(|&at| at == 0 || text[at - 1] == b'\n')
}
