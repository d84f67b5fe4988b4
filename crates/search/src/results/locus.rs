//! Where a hit lies in a sequence of nucleotides, and the parts of the FASTA and FASTQ syntax that
//! are needed to tell.

use std::ops::Range;

use memchr::memchr_iter;
use neargrep_input::Continuation;
use neargrep_matcher::hits::{Hit, HitInternals, HitOf};
use neargrep_matcher::text::lines;

/// One of the two strands of DNA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strand {
    /// The strand that is stored: the sequence as it is written.
    Plus,
    /// The opposite strand: the reverse complement of the stored sequence.
    Minus,
}

/// The place of a hit in a sequence of nucleotides, from [`Passage::loci`](crate::Passage::loci).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Locus<'a> {
    name: &'a [u8],
    bases: Range<u64>,
    strand: Strand,
}

impl<'a> Locus<'a> {
    /// Returns the name of the sequence, which is the first word of its header. The name is empty
    /// if there is no header.
    pub fn name(&self) -> &'a [u8] {
        self.name
    }

    /// Returns the positions of the hit's bases, counted from 0 at the start of the sequence. They
    /// are positions on the plus strand, even for a hit on the minus strand. Line ends and other
    /// white space are not counted.
    pub fn bases(&self) -> Range<u64> {
        self.bases.clone()
    }

    /// Returns the strand on which the hit matches the pattern as it was given.
    pub fn strand(&self) -> Strand {
        self.strand
    }
}

/// Returns the name of a FASTA or FASTQ record, and the range of `record` that holds the lines of
/// its sequence. A text without a header has an empty name, and is all sequence.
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
        if let Some(plus) = later.find(|line| record[line.start] == b'+') {
            return (name, start..plus.start);
        }
    }
    (name, start..record.len())
}

/// Returns whether a byte in the lines of a sequence counts as a base. Every byte above the space
/// does, so white space is no part of a sequence.
pub fn is_base(byte: &u8) -> bool {
    *byte > b' '
}

/// Returns the FASTA comments that start within `range`, as ranges of `text`. A comment is a line
/// that starts with a semicolon.
pub fn comments(text: &[u8], range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let marks = memchr_iter(b';', &text[range.clone()]).map(move |at| range.start + at);
    marks.filter(|&at| at == 0 || text[at - 1] == b'\n').map(|at| at..lines::end(text, at))
}

/// Counts the bases in `text[range]`, leaving out white space and comments. The range must not
/// start or end inside a comment.
pub fn count_bases(text: &[u8], range: Range<usize>) -> u64 {
    let in_comments = comments(text, range.clone()).map(|line| count_visible(&text[line]));
    count_visible(&text[range]) - in_comments.sum::<u64>()
}

/// Counts the bytes of `text` that [`is_base`] accepts, including any in comments.
pub fn count_visible(text: &[u8]) -> u64 {
    // The compiler vectorises sums of bytes well, and the count of 128 bytes fits in a byte.
    let count = |part: &[u8]| part.iter().map(|byte| u8::from(is_base(byte))).sum::<u8>();
    text.chunks(128).map(count).map(u64::from).sum()
}

/// Returns the locus of each of `hits`, which must be in order and have offsets into `record`. If
/// the record is a later piece of a sequence, `continuation` gives the name and the earlier bases.
pub fn of_hits<'a>(
    record: &'a [u8],
    continuation: Option<&'a Continuation>,
    hits: &'a [Hit],
) -> impl Iterator<Item = Locus<'a>> {
    let (name, sequence) = sequence_of(record);
    let (name, mut position) = match continuation {
        Some(earlier) => (&*earlier.name, earlier.characters),
        None => (name, 0),
    };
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
