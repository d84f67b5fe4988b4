//! Sequences of nucleotides, in FASTA and FASTQ.
//!
//! The sequence of each record is copied out as one line. The minus strand is searched by looking
//! for the reverse complement of each pattern, which follows the patterns in their list.

use std::ops::Range;

use super::cutters::Backoff;
use super::fasta::{Format, headers};
use super::kind::{RecordKind, RecordSearcher, Request, keep_lowest};
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::hits::{Hit, HitOf};
use crate::input::{Chunk, Continuation, Cutter, Ending, Error, ErrorKind};
use crate::matcher::{Compiled, HitQuery, Line, Script, Searcher, Window};
use crate::pattern::PatternId;
use crate::pattern::{self, Syntax, nucleotides};
use crate::results::{Strand, count_bases, is_base, sequence_of};
use crate::search::options::Options;
use crate::search::selection::{Found, Selection};
use crate::text::lines;
use crate::text::reading::Rewritten;

/// A sequence of more bytes than this is cut into pieces, if that is allowed,
const PIECE_BYTES: usize = 192 << 10;
/// and of more than this even where a hit may be.
const LARGEST_PIECE_BYTES: usize = 64 << 20;

pub struct Sequences {
    /// With none, both.
    pub strand: Option<Strand>,
    pub splits: bool,
}

impl RecordKind for Sequences {
    fn adapt(&self, patterns: &Compiled) -> Result<Compiled, Error> {
        if patterns.options.syntax == Syntax::Regex || !patterns.readings.only_compose() {
            let why = "sequences are searched for nucleotides, not regexes or readings; use IUPAC codes such as N";
            return Err(Error::new(ErrorKind::Options, why));
        }
        let plus = patterns.sources.iter().filter(|_| self.strand != Some(Strand::Minus)).cloned();
        let minus = patterns.sources.iter().filter(|_| self.strand != Some(Strand::Plus));
        let sources = plus.chain(minus.map(|source| nucleotides::reverse_complement(source)));
        Ok(Compiled::new(
            sources.collect(),
            pattern::Options {
                alphabet: pattern::Alphabet::Nucleotides,
                ..patterns.options.clone()
            },
        )?)
    }

    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        let count = patterns.patterns.len();
        let forward = match self.strand {
            None => count / 2,
            Some(Strand::Plus) => count,
            Some(Strand::Minus) => 0,
        };
        let (searcher, (bases, lines, map)) = (Searcher::new(patterns, cancel), Default::default());
        Box::new(Strands { searcher, forward, reversed: count - forward, bases, lines, map })
    }

    fn cutter(&self, patterns: &Compiled, options: &Options) -> Box<dyn Cutter> {
        let splitter = self.splits.then(|| (patterns.clone(), None));
        let cutter =
            BetweenRecords { format: None, splitter, open: None, is_inside: false, lines: 0 };
        Backoff::boxed(cutter, options.line_limit)
    }

    fn split(&self, text: &[u8]) -> Vec<Range<usize>> {
        Format::of(text).into_iter().flat_map(|format| format.records(text)).collect()
    }
}

/// Appends the bases in some `lines`, with T for U.
fn append_bases(lines: &[u8], out: &mut Vec<u8>) {
    let first = out.len();
    for line in lines::within(lines, 0..lines.len()) {
        out.extend_from_slice(lines[line].trim_ascii_end());
    }
    if out[first..].iter().fold(false, |has_space, byte| has_space | !is_base(byte)) {
        let added = out.split_off(first);
        out.extend(added.into_iter().filter(is_base));
    }
    if memchr::memchr2(b'U', b'u', &out[first..]).is_some() {
        out[first..]
            .iter_mut()
            .filter(|base| matches!(base, b'U' | b'u'))
            .for_each(|base| *base = b'T');
    }
}

struct Strands {
    searcher: Searcher,
    /// How many of the patterns are as they were given, and how many after them are reversed.
    forward: usize,
    reversed: usize,
    bases: Vec<u8>,
    lines: Vec<Line>,
    map: Rewritten,
}

impl Strands {
    fn load(&mut self, record: &[u8]) -> Range<usize> {
        let (_, sequence) = sequence_of(record);
        self.bases.clear();
        append_bases(&record[sequence.clone()], &mut self.bases);
        sequence
    }
}

impl RecordSearcher for Strands {
    fn find(&mut self, text: &[u8], request: Request, selection: &mut Selection) -> Option<Script> {
        if request.is_volatile {
            return None;
        }
        let format = if request.is_continuation { Some(Format::Fasta) } else { Format::of(text) };
        let mut records = Vec::new();
        self.bases.clear();
        for record in format.into_iter().flat_map(|format| format.records(text)) {
            let own = &text[record.clone()];
            records.push((self.bases.len(), record));
            append_bases(&own[sequence_of(own).1], &mut self.bases);
            self.bases.push(b'\n');
        }
        self.searcher.find_lines(&self.bases, request.wanted, &mut self.lines);
        let record_of =
            |line: &Line| &records[records.partition_point(|(at, _)| *at < line.span.start)].1;
        selection.found.extend(
            self.lines
                .iter()
                .map(|line| Found { window: line.window, ..record_of(line).clone().into() }),
        );
        // Headers are not searched, so their encoding does not matter.
        Some(Script::Ascii)
    }

    fn is_match(&mut self, record: &[u8]) -> bool {
        self.load(record);
        self.searcher.is_match(&self.bases)
    }

    fn cost(&mut self, record: &[u8], window: Window) -> Option<Cost> {
        self.load(record);
        self.searcher.cost(&self.bases, window)
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        let first = costs.len();
        self.load(record);
        self.searcher.cost_of_each(&self.bases, costs);
        for (pattern, _) in &mut costs[first..] {
            *pattern = pattern.index().checked_sub(self.forward).map_or(*pattern, PatternId::new);
        }
        keep_lowest(costs, first);
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let (first, sequence) = (hits.len(), self.load(record));
        let is_on_both = self.forward > 0 && self.reversed > 0;
        let both = query.patterns.filter(|_| is_on_both).map(|own| {
            let reversed = own.iter().map(|id| PatternId::new(id.index() + self.forward));
            own.iter().copied().chain(reversed).collect::<Vec<_>>()
        });
        let patterns = both.as_deref().or(query.patterns);
        self.searcher.hits(&self.bases, HitQuery { patterns, ..query }, hits);
        let Some(last) = hits[first..].last() else { return };

        let (stored, mut left) = (&record[sequence.clone()], last.end);
        self.map.clear();
        let mut at = 0;
        for run in stored.chunk_by(|a, b| is_base(a) == is_base(b)) {
            if !is_base(&run[0]) {
                self.map.replace(stored, at..at + run.len(), b"");
            } else if left <= run.len() {
                break;
            } else {
                left -= run.len();
            }
            at += run.len();
        }
        for hit in &mut hits[first..] {
            hit.relocate(0, |span| self.map.original_span(span));
            hit.shift(sequence.start);
            if let Some(index) = hit.pattern.index().checked_sub(self.forward) {
                hit.pattern = PatternId::new(index);
                hit.of = HitOf::ReverseComplement;
            }
        }
    }

    fn take_log(&mut self) -> Vec<String> {
        self.searcher.take_log()
    }
}

/// Cuts between records and checks them. If it may, it cuts a long sequence where no hit is.
struct BetweenRecords {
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
    /// A place near the end of `text`, which is all in one record, that no match crosses.
    fn cut_inside(&mut self, text: &[u8]) -> Option<usize> {
        const TRIES: usize = 32;
        let (patterns, searcher) = self.splitter.as_mut().filter(|_| text.len() > PIECE_BYTES)?;
        let reach = patterns.patterns.iter().map(|pattern| pattern.longest_span()).max()?;
        let searcher = searcher.get_or_insert_with(|| Searcher::new(patterns, &Cancel::new()));
        let first = if text[0] == b'>' { lines::end(text, 0) } else { 0 };
        // Even with one base to a line, this many bytes hold the longest match.
        let (step, mut bases) = (reach.checked_mul(3)?.checked_add(3)?, Vec::new());
        let mut cuts =
            (1..=TRIES).map_while(|tries| text.len().checked_sub(step.checked_mul(tries)?));
        cuts.find(|&at| {
            bases.clear();
            let Some(start) = at.checked_sub(step).filter(|&start| start >= first) else {
                return false;
            };
            append_bases(&text[start..at + step], &mut bases);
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
            open.characters += count_bases(&record[sequence]);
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
