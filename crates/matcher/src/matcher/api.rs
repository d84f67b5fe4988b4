//! The search of text in memory, as the caller sees it.

use std::borrow::Cow;
use std::fmt;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use regex_automata::util::pool::Pool;

use super::compiled::Compiled;
use super::finder::Wanted;
use super::iterators::{Hits, LazyLines, Lines, Searchers, lazy_hits, lines_to_try};
use super::searcher::Searcher;
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::hits::Hit;
use crate::text::lines;

/// One or more compiled patterns.
///
/// A text is any bytes, read as UTF-8, and may hold many lines; a match stays within one. Spans are
/// byte offsets into the text. A matcher can be shared between threads, and is cheap to clone.
#[derive(Clone)]
pub struct Matcher {
    pub(crate) compiled: Compiled,
    searchers: Searchers,
}

/// The operations on a [`Matcher`] that the other crates of the workspace need.
pub trait MatcherInternals {
    /// Makes a matcher for patterns that are compiled already.
    fn from_compiled(compiled: Compiled) -> Self;

    /// Returns the compiled patterns.
    fn compiled(&self) -> &Compiled;
}

impl MatcherInternals for Matcher {
    fn from_compiled(compiled: Compiled) -> Self {
        let shared = compiled.clone();
        let create = move || Searcher::new(&shared, &Cancel::new());
        Self { compiled, searchers: Arc::new(Pool::new(Box::new(create))) }
    }

    fn compiled(&self) -> &Compiled {
        &self.compiled
    }
}

impl Matcher {
    /// Whether any line of `text` matches. An empty text is one empty line.
    pub fn is_match(&self, text: impl AsRef<[u8]>) -> bool {
        let text = text.as_ref();
        let searcher = &mut self.searchers.get();
        lines_to_try(searcher, text, Wanted::Any)
            .any(|line| searcher.is_match(lines::content(&text[line.span])))
    }

    /// The cost of the cheapest match in `text`. An empty text is one empty line.
    pub fn cost(&self, text: impl AsRef<[u8]>) -> Option<Cost> {
        let text = text.as_ref();
        let searcher = &mut self.searchers.get();
        lines_to_try(searcher, text, Wanted::All)
            .filter_map(|line| searcher.cost(lines::content(&text[line.span]), line.window))
            .min()
    }

    /// The hits in `text`, from left to right. They are not empty and do not overlap, so a line that
    /// matches only by an empty span has none.
    ///
    /// The text is read only as far as the iterator is.
    pub fn find_hits<'t, T>(&self, text: &'t T) -> impl Iterator<Item = Hit> + use<'t, T>
    where
        T: AsRef<[u8]> + ?Sized,
    {
        lazy_hits(&self.searchers, text.as_ref())
    }

    /// The spans of the lines of `text` that match, with their terminators, in order. This is the
    /// fastest way through a large text.
    ///
    /// The text is read only as far as the iterator is.
    pub fn find_lines<'t, T>(&self, text: &'t T) -> impl Iterator<Item = Range<usize>> + use<'t, T>
    where
        T: AsRef<[u8]> + ?Sized,
    {
        LazyLines::new(&self.searchers, text.as_ref()).map(|line| line.span)
    }

    /// As [`find_hits`](Self::find_hits), for an iterator that has to outlive the text. The lines
    /// that match are found and copied at once, and their hits are chosen as they are asked for.
    pub fn hits(&self, text: impl AsRef<[u8]>) -> Hits {
        Hits::new(&self.searchers, text.as_ref())
    }

    /// As [`find_lines`](Self::find_lines), for an iterator that has to outlive the text. The lines
    /// are found at once.
    pub fn lines(&self, text: impl AsRef<[u8]>) -> Lines {
        Lines(self.find_lines(&text).collect::<Vec<_>>().into_iter())
    }

    /// `line` as it is compared with the patterns: composed, and without what is to be ignored.
    pub fn read<'t>(&self, line: &'t [u8]) -> Cow<'t, [u8]> {
        let mut searcher = self.searchers.get();
        let view = searcher.read(line);
        if view.is_stored() { line.into() } else { view.text().to_vec().into() }
    }

    /// The lowest and the highest budget of its patterns, if it has any.
    pub fn budgets(&self) -> Option<RangeInclusive<Cost>> {
        let lowest = self.compiled.patterns.iter().map(|pattern| pattern.budget).min()?;
        Some(lowest..=self.compiled.highest_budget())
    }

    /// Whether a budget pays for deleting all of its pattern, so that every line matches.
    pub fn matches_everything(&self) -> bool {
        !self.compiled.needs_borders()
            && self.compiled.patterns.iter().any(|pattern| pattern.matches_everything())
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matcher").field("patterns", &self.compiled.patterns).finish_non_exhaustive()
    }
}
