//! Searching sequences on one strand or on both.
//!
//! The bases of each record are copied out as one line, and that line is searched. The minus strand
//! is never built. Instead the plus strand is searched for the reverse complement of each pattern,
//! and those complements follow the given patterns in the compiled list.

use std::ops::Range;

use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{AsRead, Hit, HitInternals, HitOf};
use neargrep_matcher::matcher::{Compiled, HitQuery, Line, Script, Searcher, Window, keep_lowest};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::lines;
use neargrep_matcher::text::reading::Rewritten;

use super::format::SequenceFormat;
use crate::records::findings::{Findings, FoundRecord};
use crate::records::kind::{FindRequest, RecordSearcher};
use crate::results::{Strand, comments, is_base, sequence_of};

/// Appends the bases in the lines of a sequence to `out`. White space and comments are left out,
/// and each U becomes a T.
pub fn append_bases(lines: &[u8], out: &mut Vec<u8>) {
    let first = out.len();
    for line in lines::within(lines, 0..lines.len()) {
        if !lines[line.clone()].starts_with(b";") {
            out.extend_from_slice(lines[line].trim_ascii_end());
        }
    }
    if out[first..].iter().fold(false, |has_space, byte| has_space | !is_base(byte)) {
        let added = out.split_off(first);
        out.extend(added.into_iter().filter(is_base));
    }
    if memchr::memchr2(b'U', b'u', &out[first..]).is_some() {
        for base in &mut out[first..] {
            if matches!(base, b'U' | b'u') {
                *base = b'T';
            }
        }
    }
}

/// Fills `map` so that it translates positions among the first `count` bases of a sequence to
/// offsets in `stored`, which is the sequence with its line ends and comments.
fn map_bases(stored: &[u8], count: usize, map: &mut Rewritten) {
    map.clear();
    let mut comments = comments(stored, 0..stored.len()).peekable();
    let mut at = 0;
    let mut mapped = 0;
    while mapped < count {
        let gap_start = at;
        loop {
            if let Some(comment) = comments.next_if(|line| line.start == at) {
                at = comment.end;
            } else if is_base(&stored[at]) {
                break;
            } else {
                at += 1;
            }
        }
        if at > gap_start {
            map.replace(stored, gap_start..at, b"");
        }
        let run = stored[at..].iter().take_while(|byte| is_base(byte)).count();
        at += run;
        mapped += run;
    }
}

/// The record searcher for sequences. It reports a match of a reverse complement under the index of
/// the pattern that was given.
pub struct StrandSearcher {
    searcher: Searcher,
    /// The number of patterns, at the start of the list, that are as they were given.
    forward: usize,
    /// The number of reverse complements, which make up the rest of the list.
    reversed: usize,
    /// The bases being searched: those of one record, or one line for each record of a chunk.
    bases: Vec<u8>,
    /// A buffer for the lines of `bases` that match.
    lines: Vec<Line>,
    /// A buffer for the map from `bases` back to the stored record.
    map: Rewritten,
}

impl StrandSearcher {
    /// Creates a searcher for patterns that `Sequences::adapt` has compiled for the same `strand`.
    pub fn new(patterns: &Compiled, strand: Option<Strand>, cancel: &Cancel) -> Self {
        let forward = match strand {
            None => patterns.len() / 2,
            Some(Strand::Plus) => patterns.len(),
            Some(Strand::Minus) => 0,
        };
        Self {
            searcher: Searcher::new(patterns, cancel),
            forward,
            reversed: patterns.len() - forward,
            bases: Vec::new(),
            lines: Vec::new(),
            map: Rewritten::default(),
        }
    }

    /// Copies the bases of `record` to `self.bases`, and returns the range of the record that holds
    /// its sequence.
    fn load(&mut self, record: &[u8]) -> Range<usize> {
        let (_, sequence) = sequence_of(record);
        self.bases.clear();
        append_bases(&record[sequence.clone()], &mut self.bases);
        sequence
    }
}

impl RecordSearcher for StrandSearcher {
    fn find(
        &mut self,
        text: &[u8],
        request: FindRequest,
        findings: &mut Findings,
    ) -> Option<Script> {
        if request.is_volatile {
            return None;
        }
        let format = if request.is_continuation {
            Some(SequenceFormat::Fasta)
        } else {
            SequenceFormat::of(text)
        };
        let mut records = Vec::new();
        self.bases.clear();
        for record in format.into_iter().flat_map(|format| format.records(text)) {
            let record_text = &text[record.clone()];
            records.push((self.bases.len(), record));
            append_bases(&record_text[sequence_of(record_text).1], &mut self.bases);
            self.bases.push(b'\n');
        }
        self.searcher.find_lines(&self.bases, request.wanted, &mut self.lines);
        let record_of =
            |line: &Line| &records[records.partition_point(|(at, _)| *at < line.span.start)].1;
        findings.found.extend(
            self.lines
                .iter()
                .map(|line| FoundRecord { window: line.window, ..record_of(line).clone().into() }),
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
            if let Some(index) = pattern.index().checked_sub(self.forward) {
                *pattern = PatternId::new(index);
            }
        }
        keep_lowest(costs, first);
    }

    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let first = hits.len();
        let sequence = self.load(record);
        let is_on_both = self.forward > 0 && self.reversed > 0;
        let both = match query.patterns {
            Some(given) if is_on_both => {
                let reversed = given.iter().map(|id| PatternId::new(id.index() + self.forward));
                Some(given.iter().copied().chain(reversed).collect::<Vec<_>>())
            }
            _ => None,
        };
        let patterns = both.as_deref().or(query.patterns);
        self.searcher.hits(&self.bases, HitQuery { patterns, ..query }, hits);
        let Some(last) = hits[first..].last() else { return };

        map_bases(&record[sequence.clone()], last.span().end, &mut self.map);
        for hit in &mut hits[first..] {
            if query.with_readings {
                let word: Box<[u8]> = self.bases[hit.span()].into();
                hit.set_as_read(AsRead { hit: 0..word.len(), word });
            }
            hit.relocate(0, |span| self.map.original_span(span));
            hit.shift(sequence.start);
            if let Some(index) = hit.pattern().checked_sub(self.forward) {
                hit.relabel(PatternId::new(index), HitOf::ReverseComplement);
            }
        }
    }

    fn read(&mut self, text: &[u8]) -> Vec<u8> {
        let mut bases = Vec::new();
        append_bases(text, &mut bases);
        bases
    }

    fn take_kernel_messages(&mut self) -> Vec<String> {
        self.searcher.take_kernel_messages()
    }
}
