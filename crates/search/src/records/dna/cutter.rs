//! Choosing where a chunk of sequences ends, and checking the FASTQ records in it.

use std::ops::Range;

use neargrep_input::{Chunk, ChunkEnding, Continuation, Cutter, ErrorKind, ErrorKindInternals};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::matcher::{Compiled, Searcher};
use neargrep_matcher::text::lines;

use super::format::{SequenceFormat, headers};
use super::strands::append_bases;
use crate::results::{comments, count_bases, sequence_of};

/// The length beyond which a FASTA sequence is cut into pieces, if the search allows that.
const PIECE_BYTES: usize = 192 << 10;
/// The length beyond which a sequence is cut even at a place where a hit may lie, so that memory
/// stays bounded.
const MAX_PIECE_BYTES: usize = 64 << 20;

/// Cuts chunks between records, and ends the input with an error at a malformed FASTQ record. If
/// the search allows it, a long FASTA sequence is also cut inside, at a place where nothing
/// matches.
pub struct SequenceCutter {
    /// The format of the input, or `None` until some text has shown it.
    format: Option<SequenceFormat>,
    /// The patterns, and a searcher for them that is created when first needed. The field is `None`
    /// if sequences must stay whole.
    splitter: Option<(Compiled, Option<Searcher>)>,
    /// The name and the length so far of the sequence that the next chunk starts inside, if any.
    continuation: Option<Continuation>,
    /// Whether the last cut was inside a record.
    is_inside: bool,
    /// The number of lines before the next chunk, for error messages. It is counted only for FASTQ.
    lines: u64,
}

impl SequenceCutter {
    /// Creates a cutter. It cuts inside long sequences only if it is given the patterns, which it
    /// needs to avoid cutting through a match.
    pub fn new(patterns: Option<&Compiled>) -> Self {
        let splitter = patterns.map(|patterns| (patterns.clone(), None));
        Self { format: None, splitter, continuation: None, is_inside: false, lines: 0 }
    }

    /// Returns an offset near the end of `text` that no match crosses. The text must all belong to
    /// one record. Returns `None` if the text is short, must stay whole, or has no such place near
    /// its end.
    fn cut_inside(&mut self, text: &[u8]) -> Option<usize> {
        const MAX_TRIES: usize = 32;
        if text.len() <= PIECE_BYTES {
            return None;
        }
        let (patterns, searcher) = self.splitter.as_mut()?;
        let reach = patterns.patterns.iter().map(|pattern| pattern.longest_span()).max()?;
        let searcher = searcher.get_or_insert_with(|| Searcher::new(patterns, &Cancel::new()));
        let header_end = if text[0] == b'>' { lines::end(text, 0) } else { 0 };
        // Even with one base to a line, this many bytes hold the longest match.
        let step = reach.checked_mul(3)?.checked_add(3)?;
        let comments: Vec<_> = comments(text, 0..text.len()).collect();
        let mut bases = Vec::new();
        let mut cuts =
            (1..=MAX_TRIES).map_while(|tries| text.len().checked_sub(step.checked_mul(tries)?));
        cuts.find(|&at| {
            bases.clear();
            let Some(start) = at.checked_sub(step).filter(|&start| start >= header_end) else {
                return false;
            };
            let around = start..at + step;
            let overlaps = |line: &Range<usize>| line.start < around.end && around.start < line.end;
            if text[start] == b';' || comments.iter().any(overlaps) {
                return false;
            }
            append_bases(&text[around], &mut bases);
            text[at].is_ascii_alphabetic()
                && (text.len() > MAX_PIECE_BYTES || !searcher.is_match(&bases))
        })
    }
}

impl Cutter for SequenceCutter {
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        self.format = self.format.or_else(|| SequenceFormat::of(text));
        let Some(format) = self.format else { return 0 };
        let end = format.last_end(text);
        let inside = if format == SequenceFormat::Fasta && text[..end].trim_ascii().is_empty() {
            self.cut_inside(&text[end..])
        } else {
            None
        };
        self.is_inside = inside.is_some();
        end + inside.unwrap_or(0)
    }

    fn inspect(&mut self, chunk: &mut Chunk) {
        chunk.continuation = self.continuation.take();
        let text = chunk.text();
        if std::mem::take(&mut self.is_inside) {
            let record = &text[headers(text).next_back().unwrap_or(0)..];
            let (name, sequence) = sequence_of(record);
            let mut continuation = match &chunk.continuation {
                // A record with no header is the rest of the one that the chunk started in.
                Some(earlier) if sequence.start == 0 => earlier.clone(),
                _ => Continuation { name: name.into(), bytes: 0, characters: 0 },
            };
            continuation.bytes += record.len() as u64;
            continuation.characters += count_bases(record, sequence);
            self.continuation = Some(continuation);
        }
        let Some(SequenceFormat::Fastq) = self.format.or_else(|| SequenceFormat::of(text)) else {
            return;
        };
        match SequenceFormat::Fastq.fault(text) {
            Some(fault) => {
                let line = self.lines + lines::count(&text[..fault.at]) + 1;
                // If another error has already ended the input, that error probably cut the record
                // short, so it is the one to report.
                if !matches!(chunk.ending, ChunkEnding::Error(_)) {
                    let why = format!("line {line}: {}; searched up to that record", fault.what);
                    chunk.ending = ChunkEnding::Error(ErrorKind::Damaged.because(why));
                }
                chunk.keep(0..fault.record);
            }
            None => self.lines += lines::count(text),
        }
    }
}
