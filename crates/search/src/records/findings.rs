//! What has been found in a chunk.

use std::ops::Range;

use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::{Line, Window};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::lines;

#[derive(Default)]
pub struct Findings {
    /// In the order of their starts.
    pub found: Vec<Found>,
    /// With offsets from the start of their passage.
    pub hits: Vec<Hit>,
}

impl Findings {
    pub fn clear(&mut self) {
        self.found.clear();
        self.hits.clear();
    }

    pub fn hits_of(&self, found: &Found) -> &[Hit] {
        &self.hits[found.hits.clone().unwrap_or_default()]
    }

    /// Adds a passage whose hits are known.
    pub fn push_with_hits(&mut self, found: Found, hits: impl IntoIterator<Item = Hit>) {
        let first = self.hits.len();
        self.hits.extend(hits);
        self.found.push(Found { hits: Some(first..self.hits.len()), ..found });
    }
}

/// A selected passage.
#[derive(Clone)]
pub struct Found {
    pub span: Range<usize>,
    /// What the chunk lacks before it.
    pub omitted: Omitted,
    pub window: Window,
    pub cost: Option<Cost>,
    /// The one that it is selected for, if each is searched for on its own.
    pub pattern: Option<PatternId>,
    /// Into [`Findings::hits`], once they have been chosen.
    pub hits: Option<Range<usize>>,
    /// Those that were only counted.
    pub counted_hits: u64,
}

/// Text that was counted, and then dropped.
#[derive(Clone, Copy, Default)]
pub struct Omitted {
    pub bytes: u64,
    pub lines: u64,
}

impl Omitted {
    pub fn add(&mut self, text: &[u8], counts_lines: bool) {
        self.bytes += text.len() as u64;
        self.lines += if counts_lines { lines::count(text) } else { 0 };
    }
}

impl From<Range<usize>> for Found {
    fn from(span: Range<usize>) -> Self {
        Line::from(span).into()
    }
}

impl From<Line> for Found {
    fn from(Line { span, window }: Line) -> Self {
        Self {
            span,
            omitted: Omitted::default(),
            window,
            cost: None,
            pattern: None,
            hits: None,
            counted_hits: 0,
        }
    }
}
