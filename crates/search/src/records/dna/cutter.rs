//! Where a chunk of sequences ends.

use std::ops::Range;

use neargrep_input::{Chunk, Continuation, Cutter, Ending, ErrorKind, ErrorKindInternals};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::matcher::{Compiled, Searcher};
use neargrep_matcher::text::lines;

use super::format::{Format, headers};
use super::strands::append_bases;
use crate::results::{comments, count_bases, sequence_of};

/// A sequence of more bytes than this is cut into pieces, if that is allowed,
const PIECE_BYTES: usize = 192 << 10;
/// and of more than this even where a hit may be.
const LARGEST_PIECE_BYTES: usize = 64 << 20;

/// Cuts between records and checks them. If it may, it cuts a long sequence where no hit is.
pub struct BetweenRecords {
    format: Option<Format>,
    /// The patterns, and a searcher for them once one is needed.
    splitter: Option<(Compiled, Option<Searcher>)>,
    /// What the next chunk lacks of its first record.
    open: Option<Continuation>,
    /// Whether the last cut was inside a record.
    is_inside: bool,
    /// The number of lines before the next chunk.
    lines: u64,
}

impl BetweenRecords {
    /// With `patterns`, it may split a long sequence.
    pub fn new(patterns: Option<&Compiled>) -> Self {
        let splitter = patterns.map(|patterns| (patterns.clone(), None));
        Self { format: None, splitter, open: None, is_inside: false, lines: 0 }
    }

    /// A place near the end of `text`, which is all in one record, that no match crosses.
    fn cut_inside(&mut self, text: &[u8]) -> Option<usize> {
        const TRIES: usize = 32;
        let (patterns, searcher) = self.splitter.as_mut().filter(|_| text.len() > PIECE_BYTES)?;
        let reach = patterns.patterns.iter().map(|pattern| pattern.longest_span()).max()?;
        let searcher = searcher.get_or_insert_with(|| Searcher::new(patterns, &Cancel::new()));
        let header_end = if text[0] == b'>' { lines::end(text, 0) } else { 0 };
        // Even with one base to a line, this many bytes hold the longest match.
        let step = reach.checked_mul(3)?.checked_add(3)?;
        let comments: Vec<_> = comments(text, 0..text.len()).collect();
        let mut bases = Vec::new();
        let mut cuts =
            (1..=TRIES).map_while(|tries| text.len().checked_sub(step.checked_mul(tries)?));
        cuts.find(|&at| {
            bases.clear();
            let Some(start) = at.checked_sub(step).filter(|&start| start >= header_end) else {
                return false;
            };
            let around = start..at + step;
            let meets = |line: &Range<usize>| line.start < around.end && around.start < line.end;
            if text[start] == b';' || comments.iter().any(meets) {
                return false;
            }
            append_bases(&text[around], &mut bases);
            text[at].is_ascii_alphabetic()
                && (text.len() > LARGEST_PIECE_BYTES || !searcher.is_match(&bases))
        })
    }
}

impl Cutter for BetweenRecords {
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        self.format = self.format.or_else(|| Format::of(text));
        let Some(format) = self.format else { return 0 };
        let end = format.last_end(text);
        let inside = (format == Format::Fasta && text[..end].trim_ascii().is_empty())
            .then(|| self.cut_inside(&text[end..]))
            .flatten();
        self.is_inside = inside.is_some();
        end + inside.unwrap_or(0)
    }

    fn inspect(&mut self, chunk: &mut Chunk) {
        chunk.continuation = self.open.take();
        let text = chunk.text();
        if std::mem::take(&mut self.is_inside) {
            let record = &text[headers(text).next_back().unwrap_or(0)..];
            let (name, sequence) = sequence_of(record);
            let before = chunk.continuation.clone().filter(|_| sequence.start == 0);
            let mut open = before.unwrap_or_else(|| Continuation {
                name: name.into(),
                bytes: 0,
                characters: 0,
            });
            open.bytes += record.len() as u64;
            open.characters += count_bases(record, sequence);
            self.open = Some(open);
        }
        let Some(Format::Fastq) = self.format.or_else(|| Format::of(text)) else { return };
        match Format::Fastq.fault(text) {
            // What was cut off by another error is not this record's fault.
            Some(fault) => {
                let line = self.lines + lines::count(&text[..fault.at]) + 1;
                if !matches!(chunk.ending, Ending::Error(_)) {
                    let why = format!("line {line}: {}; searched up to that record", fault.what);
                    chunk.ending = Ending::Error(ErrorKind::Damaged.because(why));
                }
                chunk.keep(0..fault.record);
            }
            None => self.lines += lines::count(text),
        }
    }
}
