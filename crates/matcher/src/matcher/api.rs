//! The public [`Matcher`], which searches text in memory.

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

/// One or more compiled patterns, ready to search text in memory.
///
/// Make a matcher with [`Matcher::new`], or with [`Matcher::builder`] to choose its options.
///
/// A text is any sequence of bytes. It is decoded as UTF-8, and a byte that cannot be decoded
/// counts as one character. A text may hold many lines, each ended by `\n` or `\r\n`, and a match
/// never crosses from one line into the next. All spans are byte offsets from the start of the
/// text.
///
/// A matcher can be shared between threads, and is cheap to clone.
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
    /// Returns whether any line of `text` matches. An empty text counts as one empty line.
    pub fn is_match(&self, text: impl AsRef<[u8]>) -> bool {
        let text = text.as_ref();
        let searcher = &mut self.searchers.get();
        lines_to_try(searcher, text, Wanted::Any)
            .any(|line| searcher.is_match(lines::content(&text[line.span])))
    }

    /// Returns the lowest cost of any match in `text`, or `None` if no line matches. An empty text
    /// counts as one empty line.
    pub fn cost(&self, text: impl AsRef<[u8]>) -> Option<Cost> {
        let text = text.as_ref();
        let searcher = &mut self.searchers.get();
        lines_to_try(searcher, text, Wanted::All)
            .filter_map(|line| searcher.cost(lines::content(&text[line.span]), line.window))
            .min()
    }

    /// Returns the hits in `text`, from left to right.
    ///
    /// Hits are never empty and never overlap. So a line that matches only by an empty span has no
    /// hit, although [`is_match`](Self::is_match) is true of it.
    ///
    /// The iterator is lazy: it searches the text a part at a time, as hits are asked for.
    pub fn find_hits<'t, T>(&self, text: &'t T) -> impl Iterator<Item = Hit> + use<'t, T>
    where
        T: AsRef<[u8]> + ?Sized,
    {
        lazy_hits(&self.searchers, text.as_ref())
    }

    /// Returns the spans of the lines of `text` that match, in order. Each span includes the
    /// terminator of its line.
    ///
    /// This is the fastest way through a large text, because no hits are chosen. The iterator is
    /// lazy: it searches the text a part at a time, as lines are asked for.
    pub fn find_lines<'t, T>(&self, text: &'t T) -> impl Iterator<Item = Range<usize>> + use<'t, T>
    where
        T: AsRef<[u8]> + ?Sized,
    {
        LazyLines::new(&self.searchers, text.as_ref()).map(|line| line.span)
    }

    /// Returns the same hits as [`find_hits`](Self::find_hits), in an iterator that does not borrow
    /// the text.
    ///
    /// The call searches the whole text and copies the lines that match. The hits of each line are
    /// chosen when the iterator reaches it.
    pub fn hits(&self, text: impl AsRef<[u8]>) -> Hits {
        Hits::new(&self.searchers, text.as_ref())
    }

    /// Returns the same spans as [`find_lines`](Self::find_lines), in an iterator that does not
    /// borrow the text. The call searches the whole text.
    pub fn lines(&self, text: impl AsRef<[u8]>) -> Lines {
        Lines(self.find_lines(&text).collect::<Vec<_>>().into_iter())
    }

    /// Returns `line` as it is compared with the patterns: in Unicode's composed form (NFC), and
    /// rewritten to remove the differences that the matcher ignores. Case is not folded.
    ///
    /// The result borrows `line` if nothing had to change.
    pub fn read<'t>(&self, line: &'t [u8]) -> Cow<'t, [u8]> {
        let mut searcher = self.searchers.get();
        let view = searcher.read(line);
        if view.is_stored() { line.into() } else { view.text().to_vec().into() }
    }

    /// Returns the range from the lowest to the highest budget of the patterns, or `None` if the
    /// list of patterns is empty.
    pub fn budgets(&self) -> Option<RangeInclusive<Cost>> {
        let lowest = self.compiled.patterns.iter().map(|pattern| pattern.budget).min()?;
        Some(lowest..=self.compiled.highest_budget())
    }

    /// Returns whether the budget of some pattern pays for deleting that whole pattern, so that
    /// every line matches. Such a budget is usually a mistake, which a caller may want to warn
    /// about.
    ///
    /// The result is false for an empty pattern, and when only whole words or lines may match.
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
