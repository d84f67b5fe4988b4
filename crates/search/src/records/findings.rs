//! The records and hits that have been found in one chunk.

use std::ops::Range;

use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::{Line, Window};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::lines;

use crate::results::EntryInfo;

/// The results for one chunk. A record searcher fills it, and `select` then filters the records and
/// adds their costs and hits.
#[derive(Default)]
pub struct Findings {
    /// The records, in the order of their starts.
    pub found: Vec<FoundRecord>,
    /// The hits of all the records. The offsets of each hit count from the start of its own record.
    pub hits: Vec<Hit>,
}

impl Findings {
    pub fn clear(&mut self) {
        self.found.clear();
        self.hits.clear();
    }

    /// Returns the hits of one record. The slice is empty if they have not been chosen yet.
    pub fn hits_of(&self, found: &FoundRecord) -> &[Hit] {
        &self.hits[found.hits.clone().unwrap_or_default()]
    }

    /// Appends a record together with its hits.
    pub fn push_with_hits(&mut self, found: FoundRecord, hits: impl IntoIterator<Item = Hit>) {
        let first = self.hits.len();
        self.hits.extend(hits);
        self.found.push(FoundRecord { hits: Some(first..self.hits.len()), ..found });
    }
}

/// A record that matches or has been selected. In wrapped text it is a run of lines.
#[derive(Clone)]
pub struct FoundRecord {
    /// The range of the record in the chunk's text.
    pub span: Range<usize>,
    /// The amount of text before the record that has been dropped from the chunk. It has to be
    /// added to get the record's true offset and line number.
    pub omitted: Omitted,
    /// The part of the record outside which nothing matches.
    pub window: Window,
    /// The lowest cost of a match in the record, once that has been worked out.
    pub cost: Option<Cost>,
    /// The pattern that the record is selected for, if each pattern is searched for on its own.
    pub pattern: Option<PatternId>,
    /// The record's range of [`Findings::hits`], or `None` until its hits have been chosen.
    pub hits: Option<Range<usize>>,
    /// The number of the record's hits that were only counted, and are not stored.
    pub counted_hits: u64,
    /// The log entry that the record starts in, as far as the search needs to know it.
    pub entry: EntryInfo,
}

/// The size of text that was dropped from a chunk because nothing in it is reported.
#[derive(Clone, Copy, Default)]
pub struct Omitted {
    pub bytes: u64,
    /// The number of line terminators, which stays 0 if the search does not count lines.
    pub lines: u64,
}

impl Omitted {
    /// Adds the size of `text`, which is being dropped.
    pub fn add(&mut self, text: &[u8], counts_lines: bool) {
        self.bytes += text.len() as u64;
        self.lines += if counts_lines { lines::count(text) } else { 0 };
    }
}

impl From<Range<usize>> for FoundRecord {
    fn from(span: Range<usize>) -> Self {
        Line::from(span).into()
    }
}

impl From<Line> for FoundRecord {
    fn from(Line { span, window }: Line) -> Self {
        Self {
            span,
            omitted: Omitted::default(),
            window,
            cost: None,
            pattern: None,
            hits: None,
            counted_hits: 0,
            entry: EntryInfo::default(),
        }
    }
}
