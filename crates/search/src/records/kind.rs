//! What a kind of record has to provide.

use std::ops::Range;

use neargrep_input::{Cutter, Edges, Error};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, Marks};
use neargrep_matcher::matcher::{Compiled, HitQuery, Script, Wanted, Window};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::lines;

use super::findings::Findings;

pub trait RecordKind: Send + Sync {
    /// `patterns` as they have to be compiled for these records.
    fn adapt(&self, patterns: &Compiled) -> Result<Compiled, Error> {
        Ok(patterns.clone())
    }

    /// One thread's search for `patterns`, which have been adapted.
    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher>;

    /// Ends chunks where no result depends on it.
    fn cutter(&self, patterns: &Compiled, cutting: &Cutting) -> Box<dyn Cutter>;

    /// Whether [`next_cut`](Self::next_cut) works, so that threads can read a file on their own.
    fn can_divide(&self) -> bool {
        false
    }

    /// The first place after the start of `text`, which is anywhere in a line, where a record starts.
    fn next_cut(&self, _text: &[u8]) -> Option<usize> {
        None
    }

    /// All the records of a chunk.
    fn split(&self, text: &[u8], _edges: Edges) -> Vec<Range<usize>> {
        lines::within(text, 0..text.len()).collect()
    }
}

/// What a cutter has to know of the search.
pub struct Cutting<'a> {
    pub line_limit: usize,
    pub takes_nul_as_text: bool,
    /// Whether a long sequence may be reported in pieces.
    pub splits_sequences: bool,
    /// Whether each pattern has hits of its own, which may overlap those of the others.
    pub is_per_pattern: bool,
    /// Whether the closest passages are wanted however far they are, and only at the end.
    pub is_unbounded: bool,
    pub cancel: &'a Cancel,
}

/// What is wanted of a chunk.
#[derive(Clone, Copy)]
pub struct Request {
    pub wanted: Wanted,
    /// Whether the text may change while it is read, as a mapped file's can.
    pub is_volatile: bool,
    /// Whether it starts inside a record.
    pub is_continuation: bool,
    pub edges: Edges,
}

pub trait RecordSearcher: Send {
    /// Fills empty `findings` with the records of a chunk that match, in order. Wrapped text has no
    /// records, so of that it finds the runs of lines that may hold hits.
    ///
    /// Returns `None` if the text is volatile and has to be copied first.
    fn find(&mut self, text: &[u8], request: Request, findings: &mut Findings) -> Option<Script>;

    fn is_match(&mut self, record: &[u8]) -> bool;

    fn cost(&mut self, record: &[u8], window: Window) -> Option<Cost>;

    /// Appends each pattern that matches, once, with its cost.
    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>);

    /// Appends the hits from left to right, with offsets into `record`.
    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>);

    /// Where those hits are. It need not hold them all at once.
    fn mark_hits(&mut self, record: &[u8], query: HitQuery) -> Marks {
        let mut hits = Vec::new();
        self.hits(record, query, &mut hits);
        let mut marks = Marks::new(record.len());
        hits.iter().for_each(|hit| marks.add(hit.span()));
        marks
    }

    /// Appends the hits that tie the lines of wrapped `text` into passages.
    fn tying_hits(&mut self, text: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        self.hits(text, query, hits);
    }

    /// `text` as the patterns see it.
    fn read(&mut self, text: &[u8]) -> Vec<u8>;

    /// What is new about the choice of kernel, in words.
    fn take_log(&mut self) -> Vec<String>;
}

pub fn script_of(text: &[u8]) -> Script {
    if text.is_ascii() { Script::Ascii } else { Script::Other }
}
