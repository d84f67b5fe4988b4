//! What a kind of record has to provide.

use std::ops::Range;

use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::hits::Hit;
use crate::input::{Cutter, Error};
pub use crate::matcher::keep_lowest;
use crate::matcher::{Compiled, HitQuery, Script, Wanted, Window};
use crate::pattern::PatternId;
use crate::search::options::Options;
use crate::search::selection::Selection;
use crate::text::lines;

pub trait RecordKind: Send + Sync {
    /// `patterns` as they have to be compiled for these records.
    fn adapt(&self, patterns: &Compiled) -> Result<Compiled, Error> {
        Ok(patterns.clone())
    }

    /// One thread's search for `patterns`, which have been adapted.
    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher>;

    /// Ends chunks where no result depends on it.
    fn cutter(&self, patterns: &Compiled, options: &Options) -> Box<dyn Cutter>;

    /// Whether [`next_cut`](Self::next_cut) works, so that threads can read a file on their own.
    fn can_divide(&self) -> bool {
        false
    }

    /// The first place after the start of `text`, which is anywhere in a line, where a record starts.
    fn next_cut(&self, _text: &[u8]) -> Option<usize> {
        None
    }

    /// All the records of a chunk, for an inverted search.
    fn split(&self, text: &[u8]) -> Vec<Range<usize>> {
        lines::within(text, 0..text.len()).collect()
    }
}

/// What is wanted of a chunk.
#[derive(Clone, Copy)]
pub struct Request {
    pub wanted: Wanted,
    /// Whether the text may change while it is read, as a mapped file's can.
    pub is_volatile: bool,
    /// Whether it starts inside a record.
    pub is_continuation: bool,
    pub is_ranked: bool,
    pub with_edits: bool,
}

pub trait RecordSearcher: Send {
    /// Fills an empty `selection` with the records of a chunk that match, in order. Returns `None`
    /// if the text is volatile and has to be copied first.
    fn find(&mut self, text: &[u8], request: Request, selection: &mut Selection) -> Option<Script>;

    fn is_match(&mut self, record: &[u8]) -> bool;

    fn cost(&mut self, record: &[u8], window: Window) -> Option<Cost>;

    /// Appends each pattern that matches, once, with its cost.
    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>);

    /// Appends the hits from left to right, with offsets into `record`.
    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>);

    /// The number of those hits. `scratch` is left as it was.
    fn count_hits(&mut self, record: &[u8], query: HitQuery, scratch: &mut Vec<Hit>) -> u64 {
        let first = scratch.len();
        self.hits(record, query, scratch);
        scratch.drain(first..).len() as u64
    }

    /// What is new about the choice of kernel, in words.
    fn take_log(&mut self) -> Vec<String>;
}

pub fn script_of(text: &[u8]) -> Script {
    if text.is_ascii() { Script::Ascii } else { Script::Other }
}
