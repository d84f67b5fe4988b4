//! The results in a text, worked out as they are asked for.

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

/// Searchers hold caches, so they are kept between calls.
pub type Searchers = Arc<Pool<Searcher, Box<Create>>>;

type Create = dyn Fn() -> Searcher + Send + Sync + UnwindSafe + RefUnwindSafe;

/// A text is scanned this many bytes ahead of its iterator, and to the end of that line.
const STEP: usize = 256 << 10;

/// The lines of `text` that may match. A single line is not worth a scan.
pub fn lines_to_try(
    searcher: &mut Searcher,
    text: &[u8],
    wanted: Wanted,
) -> impl Iterator<Item = Line> + use<> {
    let is_single = lines::end(text, 0) == text.len();
    let mut found = Vec::new();
    if !is_single {
        searcher.find_lines(text, wanted, &mut found);
    }
    is_single.then(|| Line::from(0..text.len())).into_iter().chain(found)
}

pub struct LazyLines<'t> {
    searchers: Searchers,
    text: &'t [u8],
    scanned: usize,
    found: vec::IntoIter<Line>,
}

impl<'t> LazyLines<'t> {
    pub fn new(searchers: &Searchers, text: &'t [u8]) -> Self {
        Self { searchers: Arc::clone(searchers), text, scanned: 0, found: Default::default() }
    }

    /// The same, but a single line is given whether or not it matches.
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
            self.scanned = lines::end(self.text, self.text.len().min(start + STEP));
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

/// The hits of `line`, whose bytes are `text`.
fn hits_of(searchers: &Searchers, line: &Line, text: &[u8]) -> vec::IntoIter<Hit> {
    let mut hits = Vec::new();
    let query = HitQuery { window: line.window, with_edits: true, ..HitQuery::SPANS };
    searchers.get().hits(lines::content(text), query, &mut hits);
    hits.iter_mut().for_each(|hit| hit.shift(line.span.start));
    hits.into_iter()
}

/// The hits in `text`, from left to right.
pub fn lazy_hits<'t>(searchers: &Searchers, text: &'t [u8]) -> impl Iterator<Item = Hit> + use<'t> {
    let searchers = Arc::clone(searchers);
    LazyLines::to_try(&searchers, text)
        .flat_map(move |line| hits_of(&searchers, &line, &text[line.span.clone()]))
}

/// The iterator of [`Matcher::hits`](crate::Matcher::hits).
#[derive(Clone)]
pub struct Hits {
    searchers: Searchers,
    lines: vec::IntoIter<Line>,
    /// The bytes of the lines, one after the other, and how many have been used.
    text: Vec<u8>,
    used: usize,
    hits: vec::IntoIter<Hit>,
}

impl Hits {
    pub(super) fn new(searchers: &Searchers, text: &[u8]) -> Self {
        let lines: Vec<_> = LazyLines::to_try(searchers, text).collect();
        let mut copy = Vec::new();
        lines.iter().for_each(|line| copy.extend_from_slice(&text[line.span.clone()]));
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

/// The iterator of [`Matcher::lines`](crate::Matcher::lines).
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
