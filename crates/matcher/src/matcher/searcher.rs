//! The search of one thread, over all the ways in which the text is read.
//!
//! A line is matched as the readings leave it. If making spellings equal could lose a match, the
//! line is also matched without those readings, and the lower cost counts.

use std::ops::Range;
use std::sync::Arc;

use super::compiled::Compiled;
use super::finder::{Line, Script, Wanted, Window};
use super::view_searcher::{HitQuery, ViewSearcher};
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::hits::{AsRead, Hit, merge_by_lowest_cost};
use crate::pattern::{PatternId, Syntax};
use crate::text::lines;
use crate::text::reading::TextView;

/// The buffers and caches with which one thread searches for a [`Compiled`] list of patterns.
///
/// The methods that take a `line` expect it without its terminator. All offsets in results refer to
/// the text as it was passed in, not as the readings rewrite it.
pub struct Searcher {
    /// The searcher for text under all the readings.
    main: ViewSearcher,
    /// The searcher for [`Compiled::unequated`], if there is such a list.
    unequated: Option<Box<ViewSearcher>>,
    /// Whether `unequated` has to scan whole buffers too. It need not if the patterns are literals
    /// and `main` has a prefilter, which passes every line in which a literal matches the stored
    /// text, unless the literal starts with a combining mark.
    scans_unequated: bool,
}

impl Searcher {
    /// Makes a searcher. Once `cancel` is cancelled, its methods may return incomplete results.
    pub fn new(compiled: &Compiled, cancel: &Cancel) -> Self {
        let main = ViewSearcher::new(compiled, cancel);
        Self {
            unequated: compiled
                .unequated
                .as_ref()
                .map(|unequated| ViewSearcher::new(unequated, cancel).into()),
            scans_unequated: compiled.options.syntax == Syntax::Regex
                || compiled.projected.is_none()
                || compiled.starts_with_mark(),
            main,
        }
    }

    /// Returns messages that describe the choices of kernel made since the last call.
    pub fn take_kernel_messages(&mut self) -> Vec<String> {
        self.main.take_kernel_messages()
    }

    /// Replaces the contents of `found` with the lines of `text` that match, in order. Returns
    /// whether the text is ASCII.
    pub fn find_lines(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Line>) -> Script {
        let script = self.main.find_lines(text, wanted, found);
        let mut needs_verifying = self.main.has_false_positives();
        if self.scans_unequated
            && let Some(unequated) = &mut self.unequated
        {
            let mut more = Vec::new();
            unequated.find_lines(text, wanted, &mut more);
            needs_verifying |= unequated.has_false_positives();
            found.append(&mut more);
            found.sort_by_key(|line| line.span.start);
            found.dedup_by_key(|line| line.span.start);
            for line in found.iter_mut() {
                line.window = Window::WHOLE;
            }
        }
        if needs_verifying {
            let mut is_enough = false;
            found.retain(|line| {
                let is_match =
                    !is_enough && self.is_match(lines::content(&text[line.span.clone()]));
                is_enough |= is_match && wanted == Wanted::Any;
                is_match
            });
        }
        script
    }

    /// Works like [`find_lines`](Self::find_lines), for a text that may change during the call, as
    /// a mapped file can.
    ///
    /// Returns `None` if the text cannot be searched safely in place. The caller must then ignore
    /// `found`, copy the text and call `find_lines`.
    pub fn find_lines_in_place(
        &mut self,
        text: &[u8],
        wanted: Wanted,
        found: &mut Vec<Line>,
    ) -> Option<Script> {
        if self.unequated.is_some() {
            return None;
        }
        self.main.find_lines_in_place(text, wanted, found)
    }

    /// Appends ranges of `text` such that every span that matches lies in one of them. The whole
    /// text is taken as one line. The ranges are in no particular order, and may overlap.
    pub fn find_stretches(&mut self, text: &[u8], stretches: &mut Vec<Range<usize>>) {
        self.main.find_stretches(text, stretches);
        if self.scans_unequated
            && let Some(unequated) = &mut self.unequated
        {
            unequated.find_stretches(text, stretches);
        }
    }

    /// Returns an offset in `text` after which at least `count` characters remain once the readings
    /// have rewritten it.
    ///
    /// Returns `None` if the text may be too short for that. Only a searcher that has a prefilter,
    /// as one for wrapped text does, can tell; any other returns `None`.
    pub fn before_end(&mut self, text: &[u8], count: usize) -> Option<usize> {
        self.main.before_end(text, count)
    }

    /// Returns `text` as the readings rewrite it, with the map back to its offsets.
    pub fn read<'a>(&'a mut self, text: &'a [u8]) -> TextView<'a> {
        self.main.read(text)
    }

    /// Returns whether `line` matches.
    pub fn is_match(&mut self, line: &[u8]) -> bool {
        self.main.is_match(line)
            || self.unequated.as_mut().is_some_and(|unequated| unequated.is_match(line))
    }

    /// Returns the lowest cost of a span of `line`, or `None` if the line does not match. `window`
    /// is the one that `find_lines` gave for the line, or [`Window::WHOLE`].
    pub fn cost(&mut self, line: &[u8], window: Window) -> Option<Cost> {
        let cost = self.main.cost(line, window);
        match &mut self.unequated {
            Some(unequated) if cost != Some(0) => {
                cost.into_iter().chain(unequated.cost(line, Window::WHOLE)).min()
            }
            _ => cost,
        }
    }

    /// Appends each pattern that matches `line` with its lowest cost there, in the order of the
    /// list.
    pub fn cost_of_each(&mut self, line: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        let first = costs.len();
        self.main.cost_of_each(line, costs);
        if let Some(unequated) = &mut self.unequated {
            unequated.cost_of_each(line, costs);
        }
        keep_lowest(costs, first);
    }

    /// Appends the hits of `line` from left to right, with offsets from the start of the line.
    pub fn hits(&mut self, line: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let first = hits.len();
        self.main.hits(line, query, hits);
        let Some(unequated) = &mut self.unequated else { return };
        let first_unequated = hits.len();
        unequated.hits(line, HitQuery { window: Window::WHOLE, ..query }, hits);
        if hits.len() == first_unequated {
            return;
        }
        if query.with_readings {
            for hit in &mut hits[first_unequated..] {
                let word: Box<[u8]> = self.main.read(&line[hit.span()]).text().into();
                hit.as_read = Some(Arc::new(AsRead { hit: 0..word.len(), word }));
            }
        }
        let all = hits.split_off(first);
        hits.extend(merge_by_lowest_cost(all));
    }

    /// Calls `visit` with the span of each hit of `line`, in no particular order.
    ///
    /// Where possible the hits are not collected, which saves memory on a long line. Two spans may
    /// then share a character that the readings turned into several.
    pub fn visit_spans(
        &mut self,
        line: &[u8],
        query: HitQuery,
        visit: &mut dyn FnMut(Range<usize>),
    ) {
        if self.unequated.is_none() && query.patterns.is_none() {
            self.main.visit_spans(line, query, visit);
            return;
        }
        let mut hits = Vec::new();
        self.hits(line, query, &mut hits);
        for hit in &hits {
            visit(hit.span());
        }
    }
}

/// Sorts `costs[first..]` by pattern, and keeps only the lowest cost of each.
pub fn keep_lowest(costs: &mut Vec<(PatternId, Cost)>, first: usize) {
    if costs[first..].is_sorted_by(|a, b| a.0 < b.0) {
        return;
    }
    let mut own = costs.split_off(first);
    own.sort_unstable();
    own.dedup_by_key(|&mut (pattern, _)| pattern);
    costs.append(&mut own);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::{Budget, Options};
    use crate::text::reading::{Accents, Ignore};

    fn searcher(sources: &[&str], options: Options) -> Searcher {
        let sources = sources.iter().map(|&source| source.into()).collect();
        Searcher::new(&Compiled::new(sources, options).unwrap(), &Cancel::new())
    }

    fn ignoring_accents(syntax: Syntax) -> Options {
        let mut options = Options { syntax, budget: Budget::Cost(0), ..Options::default() };
        options.reading.accents = Accents::Ignored;
        options
    }

    fn hits(searcher: &mut Searcher, line: &str, query: HitQuery) -> Vec<(Range<usize>, Cost)> {
        let mut hits = Vec::new();
        searcher.hits(line.as_bytes(), query, &mut hits);
        hits.iter().map(|hit| (hit.span(), hit.cost())).collect()
    }

    #[test]
    fn a_ceiling_leaves_out_the_hits_of_higher_cost() {
        let searcher = &mut searcher(&["government"], Options::default());
        let line = "a goverment of governments";
        assert_eq!(hits(searcher, line, HitQuery::SPANS), [(2..11, 1), (15..25, 0)]);
        assert_eq!(hits(searcher, line, HitQuery { ceiling: 0, ..HitQuery::SPANS }), [(15..25, 0)]);
    }

    #[test]
    fn spans_count_the_bytes_of_the_stored_text() {
        let searcher = &mut searcher(&["cafe"], ignoring_accents(Syntax::Literal));
        assert_eq!(hits(searcher, "un café noir", HitQuery::SPANS), [(3..8, 0)]);
    }

    #[test]
    fn a_regex_that_needs_an_accent_still_matches_when_accents_are_ignored() {
        let searcher = &mut searcher(&["caf[^a-z]"], ignoring_accents(Syntax::Regex));
        assert_eq!(hits(searcher, "café", HitQuery::SPANS), [(0..5, 0)]);
        assert_eq!(searcher.cost("café".as_bytes(), Window::WHOLE), Some(0));
        assert_eq!(searcher.cost(b"cafe", Window::WHOLE), None);
    }

    #[test]
    fn a_mark_that_starts_a_pattern_is_still_found_on_a_letter_when_accents_are_ignored() {
        let text = "plain\nv\u{308}\u{343} x\nplain\n".as_bytes();
        for syntax in [Syntax::Literal, Syntax::Regex] {
            for ignored in [None, Some(Ignore::Numbers), Some(Ignore::Separators)] {
                let mut options = ignoring_accents(syntax);
                options.reading.ignored.extend(ignored);
                let mut found = Vec::new();
                searcher(&["\u{343}"], options).find_lines(text, Wanted::All, &mut found);
                let starts: Vec<_> = found.iter().map(|line| line.span.start).collect();
                assert_eq!(starts, [6], "{syntax:?} {ignored:?}");
            }
        }
    }

    #[test]
    fn a_repeated_pattern_gets_a_cost_of_its_own() {
        let mut searcher = searcher(&["receive", "nothing", "receive"], Options::default());
        let mut costs = Vec::new();
        searcher.cost_of_each(b"we recieve it", &mut costs);
        assert_eq!(costs, [(PatternId::new(0), 1), (PatternId::new(2), 1)]);
    }

    #[test]
    fn keeping_the_lowest_costs_leaves_earlier_entries_alone() {
        let entry = |(index, cost): (usize, Cost)| (PatternId::new(index), cost);
        let mut costs = Vec::from([(1, 9), (1, 2), (0, 3), (1, 1)].map(entry));
        keep_lowest(&mut costs, 1);
        assert_eq!(costs, [(1, 9), (0, 3), (1, 1)].map(entry));
    }
}
