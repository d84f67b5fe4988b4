//! One thread's search of lines.
//!
//! A line matches as the readings leave it. Where making spellings equal could lose a match, it also
//! matches without those readings, and the cheaper way counts.

use std::ops::Range;
use std::sync::Arc;

use super::compiled::Compiled;
use super::finder::{Line, Script, Wanted, Window};
use super::view_searcher::{HitQuery, ViewSearcher};
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::hits::{AsRead, Hit, cheapest_apart};
use crate::pattern::{PatternId, Syntax};
use crate::text::lines;
use crate::text::reading::View;

pub struct Searcher {
    main: ViewSearcher,
    unequated: Option<Box<ViewSearcher>>,
    /// The main view's projection lets every stored match of a literal through, but not of a regex.
    scans_unequated: bool,
}

impl Searcher {
    pub fn new(compiled: &Compiled, cancel: &Cancel) -> Self {
        let main = ViewSearcher::new(compiled, cancel);
        Self {
            unequated: compiled.unequated.as_ref().map(|it| ViewSearcher::new(it, cancel).into()),
            scans_unequated: compiled.options.syntax == Syntax::Regex
                || compiled.projected.is_none(),
            main,
        }
    }

    /// What is new about the choice of kernel, in words.
    pub fn take_log(&mut self) -> Vec<String> {
        self.main.take_log()
    }

    /// Replaces `found` with the lines of `text` that match, in order.
    pub fn find_lines(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Line>) -> Script {
        let script = self.main.find_lines(text, wanted, found);
        let mut has_too_much = self.main.finds_too_much();
        if let Some(unequated) = self.unequated.as_mut().filter(|_| self.scans_unequated) {
            let mut more = Vec::new();
            unequated.find_lines(text, wanted, &mut more);
            has_too_much |= unequated.finds_too_much();
            found.append(&mut more);
            found.sort_by_key(|line| line.span.start);
            found.dedup_by_key(|line| line.span.start);
            found.iter_mut().for_each(|line| line.window = Window::WHOLE);
        }
        if has_too_much {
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

    /// The same for a text that may change meanwhile. Returns `None` if it has to be copied first.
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

    /// Appends parts of `text`, taken as one line, which between them hold every span that matches.
    /// They are in no order, and may overlap.
    pub fn find_stretches(&mut self, text: &[u8], stretches: &mut Vec<Range<usize>>) {
        self.main.find_stretches(text, stretches);
        if let Some(unequated) = self.unequated.as_mut().filter(|_| self.scans_unequated) {
            unequated.find_stretches(text, stretches);
        }
    }

    /// An offset in `text` after which at least `count` characters are read, if it has so many.
    pub fn before_end(&mut self, text: &[u8], count: usize) -> Option<usize> {
        self.main.before_end(text, count)
    }

    /// `text` as the patterns see it.
    pub fn read<'a>(&'a mut self, text: &'a [u8]) -> View<'a> {
        self.main.read(text)
    }

    /// Whether `line`, which has no terminator, matches.
    pub fn is_match(&mut self, line: &[u8]) -> bool {
        self.main.is_match(line) || self.unequated.as_mut().is_some_and(|it| it.is_match(line))
    }

    /// The cost of `line`, which has no terminator, if it matches.
    pub fn cost(&mut self, line: &[u8], window: Window) -> Option<Cost> {
        let cost = self.main.cost(line, window);
        match &mut self.unequated {
            Some(unequated) if cost != Some(0) => {
                cost.into_iter().chain(unequated.cost(line, Window::WHOLE)).min()
            }
            _ => cost,
        }
    }

    /// Appends each pattern that matches `line`, which has no terminator, with its cost there, in order.
    pub fn cost_of_each(&mut self, line: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        let first = costs.len();
        self.main.cost_of_each(line, costs);
        if let Some(unequated) = &mut self.unequated {
            unequated.cost_of_each(line, costs);
        }
        keep_lowest(costs, first);
    }

    /// Appends the hits of `line`, which has no terminator.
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
        hits.extend(cheapest_apart(all));
    }

    /// Shows `visit` the spans of those hits, in no order. If it can, it does not hold them.
    pub fn visit_spans(
        &mut self,
        line: &[u8],
        query: HitQuery,
        visit: &mut dyn FnMut(Range<usize>),
    ) {
        if self.unequated.is_none() && query.patterns.is_none() {
            return self.main.visit_spans(line, query, visit);
        }
        let mut hits = Vec::new();
        self.hits(line, query, &mut hits);
        hits.iter().map(Hit::span).for_each(visit);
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
