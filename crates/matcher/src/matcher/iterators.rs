//! The iterators over hits and lines that a [`Matcher`](crate::Matcher) returns.

use std::fmt;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::vec;

use regex_automata::util::pool::Pool;

use super::finder::{Line, Wanted};
use super::searcher::Searcher;
use super::view_searcher::HitQuery;
use crate::hits::{Hit, HitInternals};
use crate::text::lines;

/// A pool of searchers. They hold caches, so a matcher keeps them between calls.
pub type Searchers = Arc<Pool<Searcher, Box<CreateSearcher>>>;

type CreateSearcher = dyn Fn() -> Searcher + Send + Sync + UnwindSafe + RefUnwindSafe;

/// The number of bytes that a lazy iterator searches at a time. Each part is extended to the end of
/// its last line.
const SCAN_AHEAD_BYTES: usize = 256 << 10;

/// Returns the lines of `text` that may match. A text of one line is returned unsearched, because
/// the caller verifies each line anyway.
pub fn lines_to_try(
    searcher: &mut Searcher,
    text: &[u8],
    wanted: Wanted,
) -> impl Iterator<Item = Line> + use<> {
    let mut single = None;
    let mut found = Vec::new();
    if lines::end(text, 0) == text.len() {
        single = Some(Line::from(0..text.len()));
    } else {
        searcher.find_lines(text, wanted, &mut found);
    }
    single.into_iter().chain(found)
}

/// An iterator over the matching lines of a text, which searches the text a part at a time.
pub struct LazyLines<'t> {
    searchers: Searchers,
    text: &'t [u8],
    /// The offset in `text` up to which it has been searched.
    scanned: usize,
    /// The lines of the latest part that have not been returned yet.
    found: vec::IntoIter<Line>,
}

impl<'t> LazyLines<'t> {
    pub fn new(searchers: &Searchers, text: &'t [u8]) -> Self {
        Self { searchers: Arc::clone(searchers), text, scanned: 0, found: Default::default() }
    }

    /// Works like [`new`](Self::new), except that a text of one line is returned unsearched,
    /// whether or not it matches.
    fn to_try(searchers: &Searchers, text: &'t [u8]) -> Self {
        let all = Self::new(searchers, text);
        if lines::end(text, 0) < text.len() {
            return all;
        }
        Self { scanned: text.len(), found: vec![Line::from(0..text.len())].into_iter(), ..all }
    }
}

impl Iterator for LazyLines<'_> {
    type Item = Line;

    fn next(&mut self) -> Option<Line> {
        while self.found.len() == 0 && self.scanned < self.text.len() {
            let start = self.scanned;
            let mut found = Vec::new();
            self.scanned = lines::end(self.text, self.text.len().min(start + SCAN_AHEAD_BYTES));
            let part = &self.text[start..self.scanned];
            self.searchers.get().find_lines(part, Wanted::All, &mut found);
            for Line { span, .. } in &mut found {
                *span = start + span.start..start + span.end;
            }
            self.found = found.into_iter();
        }
        self.found.next()
    }
}

/// Returns the hits of `line`, with offsets into the whole text. `text` holds only the bytes of
/// that line.
fn hits_of(searchers: &Searchers, line: &Line, text: &[u8]) -> vec::IntoIter<Hit> {
    let mut hits = Vec::new();
    let query = HitQuery { window: line.window, with_edits: true, ..HitQuery::SPANS };
    searchers.get().hits(lines::content(text), query, &mut hits);
    for hit in &mut hits {
        hit.shift(line.span.start);
    }
    hits.into_iter()
}

/// Returns the hits in `text` from left to right, searching as the iterator advances.
pub fn lazy_hits<'t>(searchers: &Searchers, text: &'t [u8]) -> impl Iterator<Item = Hit> + use<'t> {
    let searchers = Arc::clone(searchers);
    LazyLines::to_try(&searchers, text)
        .flat_map(move |line| hits_of(&searchers, &line, &text[line.span.clone()]))
}

/// An iterator over the hits in a text, from left to right.
///
/// It is returned by [`Matcher::hits`](crate::Matcher::hits). It owns a copy of the lines that
/// match, and so can outlive the text.
#[derive(Clone)]
pub struct Hits {
    searchers: Searchers,
    /// The lines whose hits have not been chosen yet, with their spans in the original text.
    lines: vec::IntoIter<Line>,
    /// The bytes of all the lines, one after the other.
    text: Vec<u8>,
    /// The offset in `text` of the next line of `lines`.
    used: usize,
    /// The hits of the current line that have not been returned yet.
    hits: vec::IntoIter<Hit>,
}

impl Hits {
    pub(super) fn new(searchers: &Searchers, text: &[u8]) -> Self {
        let lines: Vec<_> = LazyLines::to_try(searchers, text).collect();
        let mut copy = Vec::new();
        for line in &lines {
            copy.extend_from_slice(&text[line.span.clone()]);
        }
        let searchers = Arc::clone(searchers);
        let lines = lines.into_iter();
        Self { searchers, lines, text: copy, used: 0, hits: Default::default() }
    }
}

impl Iterator for Hits {
    type Item = Hit;

    fn next(&mut self) -> Option<Hit> {
        while self.hits.len() == 0 {
            let line = self.lines.next()?;
            self.hits = hits_of(&self.searchers, &line, &self.text[self.used..][..line.span.len()]);
            self.used += line.span.len();
        }
        self.hits.next()
    }
}

impl fmt::Debug for Hits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hits").finish_non_exhaustive()
    }
}

/// An iterator over the spans of the matching lines of a text, in order.
///
/// It is returned by [`Matcher::lines`](crate::Matcher::lines), and can outlive the text.
#[derive(Clone, Debug)]
pub struct Lines(pub(super) vec::IntoIter<Range<usize>>);

impl Iterator for Lines {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}
