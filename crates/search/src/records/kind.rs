//! The traits that each kind of record implements.

use std::ops::Range;
use std::sync::Arc;

use neargrep_input::{Cutter, Edges, Error};
use neargrep_logs::fields::Table;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitMarks};
use neargrep_matcher::matcher::{Compiled, HitQuery, Script, Wanted, Window};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::lines;

use super::field_layout::FieldLayout;
use super::findings::Findings;

/// One way of dividing text into records. A search has one value, which all its threads share.
pub trait RecordKind: Send + Sync {
    /// Returns the patterns compiled as this kind of record needs them. By default they are
    /// unchanged.
    fn adapt(&self, patterns: &Compiled) -> Result<Compiled, Error> {
        Ok(patterns.clone())
    }

    /// Creates a searcher for one thread. The patterns must have come from [`adapt`](Self::adapt).
    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher>;

    /// Creates the cutter for one input, which ends each chunk at a place where the cut changes no
    /// result.
    fn cutter(&self, patterns: &Compiled, cutting: &CutterOptions) -> Box<dyn Cutter>;

    /// Returns whether [`next_cut`](Self::next_cut) is implemented. If so, each thread can read its
    /// own part of a file, without knowing the text before that part.
    fn can_divide(&self) -> bool {
        false
    }

    /// Returns the first offset after the start of `text` at which a record is sure to be able to
    /// start, or `None` if there is none. The text may begin anywhere in a line.
    fn next_cut(&self, _text: &[u8]) -> Option<usize> {
        None
    }

    /// Returns the ranges of all the records of a chunk, whether they match or not. By default
    /// these are the chunk's lines.
    fn split(&self, text: &[u8], _edges: Edges) -> Vec<Range<usize>> {
        lines::all(text)
    }

    /// Does what [`split`](Self::split) does, for an input that stores its fields in this `layout`.
    fn split_in(&self, _layout: &FieldLayout, text: &[u8], edges: Edges) -> Vec<Range<usize>> {
        self.split(text, edges)
    }
}

/// The facts about a search that a cutter needs.
pub struct CutterOptions<'a> {
    /// The most bytes that a line or record may have.
    pub line_limit: usize,
    /// Whether NUL bytes are searched like any others, and do not mark an input as binary.
    pub takes_nul_as_text: bool,
    /// Whether a long sequence may be reported in pieces.
    pub splits_sequences: bool,
    /// Whether each pattern has hits of its own, which may overlap the hits of other patterns.
    pub is_per_pattern: bool,
    /// Whether a ranking wants the closest records with no budget. Results are then reported only
    /// at the end of the search.
    pub is_unbounded: bool,
    /// Whether each record is reported as soon as it is found, so that someone may be waiting for it.
    pub reports_at_once: bool,
    /// The table that the input holds, if the search reads fields and has found one.
    pub table: Option<&'a Arc<Table>>,
    pub cancel: &'a Cancel,
}

/// What [`RecordSearcher::find`] is asked to find, and the facts that it needs about the chunk.
#[derive(Clone, Copy)]
pub struct FindRequest {
    pub wanted: Wanted,
    /// Whether the text may change while it is read, as the text of a mapped file can.
    pub is_volatile: bool,
    /// Whether the chunk starts inside a record.
    pub is_continuation: bool,
    /// The characters just before and after the chunk.
    pub edges: Edges,
}

/// One thread's search for the patterns in one kind of record.
///
/// [`find`](Self::find) scans a whole chunk. The other methods then answer questions about single
/// records, as far as the search needs them.
pub trait RecordSearcher: Send {
    /// Fills `findings`, which must be empty, with the records of a chunk that match, in order.
    /// Wrapped text has no records, so there the findings are the runs of lines that may hold hits.
    ///
    /// Returns whether the searched text was all ASCII, or `None` if the text is volatile and the
    /// caller has to copy it and try again.
    fn find(
        &mut self,
        text: &[u8],
        request: FindRequest,
        findings: &mut Findings,
    ) -> Option<Script>;

    /// Returns whether any pattern matches `record` within its budget.
    fn is_match(&mut self, record: &[u8]) -> bool;

    /// Returns the lowest cost of a match in `record`, or `None` if nothing matches. `window` is
    /// the part of the record that may match, as `find` reported it.
    fn cost(&mut self, record: &[u8], window: Window) -> Option<Cost>;

    /// Appends each pattern that matches `record`, once, with its lowest cost.
    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>);

    /// Appends the hits from left to right, with offsets into `record`.
    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>);

    /// Returns the places of the hits that [`hits`](Self::hits) would find. An implementation can
    /// override this to avoid holding all the hits of a long record at once.
    fn mark_hits(&mut self, record: &[u8], query: HitQuery) -> HitMarks {
        let mut hits = Vec::new();
        self.hits(record, query, &mut hits);
        let mut marks = HitMarks::new(record.len());
        for hit in &hits {
            marks.add(hit.span());
        }
        marks
    }

    /// Appends the hits that decide which lines of wrapped `text` are selected together. By default
    /// these are the ordinary hits. A search for words in any order gives the hits of each word,
    /// whether or not the other words are near.
    fn connecting_hits(&mut self, text: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        self.hits(text, query, hits);
    }

    /// Takes note of how the input of the next chunk stores its fields. Only a searcher of fields
    /// has a use for that.
    fn set_field_layout(&mut self, _layout: &FieldLayout) {}

    /// Returns `text` as the patterns see it, after the readings have rewritten it.
    fn read(&mut self, text: &[u8]) -> Vec<u8>;

    /// Returns the messages about the choice of kernel that have been logged since the last call.
    fn take_kernel_messages(&mut self) -> Vec<String>;
}

/// Returns whether `text` is all ASCII, as a [`Script`].
pub fn script_of(text: &[u8]) -> Script {
    if text.is_ascii() { Script::Ascii } else { Script::Other }
}
