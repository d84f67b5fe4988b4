//! Where a hit lies in a sequence of nucleotides.

use std::ops::Range;

use memchr::memchr_iter;
use neargrep_input::Continuation;
use neargrep_matcher::hits::{Hit, HitInternals, HitOf};
use neargrep_matcher::text::lines;

/// One of the two strands of DNA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strand {
    /// The sequence as it is stored.
    Plus,
    /// Its reverse complement.
    Minus,
}

/// The place of a hit in a sequence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Locus<'a> {
    name: &'a [u8],
    bases: Range<u64>,
    strand: Strand,
}

impl<'a> Locus<'a> {
    /// The first word of the sequence's header. It is empty if there is no header.
    pub fn name(&self) -> &'a [u8] {
        self.name
    }

    /// The positions of its bases on the plus strand, counted from 0.
    pub fn bases(&self) -> Range<u64> {
        self.bases.clone()
    }

    /// The strand on which it reads like its pattern.
    pub fn strand(&self) -> Strand {
        self.strand
    }
}

/// The name in a FASTA or FASTQ record, and the lines of its sequence. Any other text is all sequence.
pub fn sequence_of(record: &[u8]) -> (&[u8], Range<usize>) {
    let Some(mark @ (b'>' | b'@')) = record.first() else { return (&[], 0..record.len()) };
    let start = lines::end(record, 0);
    let name = record[1..start]
        .trim_ascii_start()
        .split(u8::is_ascii_whitespace)
        .next()
        .unwrap_or_default();
    if *mark == b'@' {
        let mut later = lines::within(record, start..record.len());
        let plus = later.find(|line| record[line.start] == b'+');
        return (name, start..plus.map_or(record.len(), |line| line.start));
    }
    (name, start..record.len())
}

/// White space in a sequence is no part of it.
pub fn is_base(byte: &u8) -> bool {
    *byte > b' '
}

/// The lines of FASTA that start with a semicolon, of those that start in `range`.
pub fn comments(text: &[u8], range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let marks = memchr_iter(b';', &text[range.clone()]).map(move |at| range.start + at);
    marks.filter(|&at| at == 0 || text[at - 1] == b'\n').map(|at| at..lines::end(text, at))
}

/// Those in a `range` of a sequence, which ends in no comment.
pub fn count_bases(text: &[u8], range: Range<usize>) -> u64 {
    let in_comments = comments(text, range.clone()).map(|line| count_visible(&text[line]));
    count_visible(&text[range]) - in_comments.sum::<u64>()
}

/// The bytes that are not white space.
pub fn count_visible(text: &[u8]) -> u64 {
    // Sums that fit a byte are vectorised well.
    let count = |part: &[u8]| part.iter().map(|byte| u8::from(is_base(byte))).sum::<u8>();
    text.chunks(128).map(count).map(u64::from).sum()
}

pub fn of_hits<'a>(
    record: &'a [u8],
    continuation: Option<&'a Continuation>,
    hits: &'a [Hit],
) -> impl Iterator<Item = Locus<'a>> {
    let (name, sequence) = sequence_of(record);
    let (name, mut position) = continuation.map_or((name, 0), |it| (&it.name, it.characters));
    let mut counted = sequence.start;
    let mut position_of = move |at: usize| {
        if (counted..=record.len()).contains(&at) {
            position += count_bases(record, counted..at);
            counted = at;
        }
        position
    };
    hits.iter().map(move |hit| Locus {
        name,
        bases: position_of(hit.span().start)..position_of(hit.span().end),
        strand: if hit.of() == HitOf::ReverseComplement { Strand::Minus } else { Strand::Plus },
    })
}
