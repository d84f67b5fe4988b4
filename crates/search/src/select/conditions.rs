//! One thread's test of what a passage must and must not hold besides the main patterns.

use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals, HitOf, Marks};
use neargrep_matcher::matcher::{HitQuery, Window};
use neargrep_matcher::pattern::PatternId;

use super::criteria::{Condition, Tester};
use super::query::Query;
use crate::records::{RecordSearcher, by_line};

pub struct Conditions<'a> {
    searchers: Vec<(Condition, Box<dyn RecordSearcher>)>,
    tester: Option<Tester<'a>>,
    /// Conditions are numbered after the patterns.
    first_number: usize,
}

impl<'a> Conditions<'a> {
    pub fn new(query: &'a Query, cancel: &Cancel) -> Self {
        let searchers = query.conditions.iter().map(|(kind, patterns)| match kind {
            Condition::InLine => (*kind, by_line(patterns, cancel)),
            _ => (*kind, query.records.searcher(patterns, cancel)),
        });
        Self {
            searchers: searchers.collect(),
            tester: query.criteria.test.as_ref().map(|test| test.tester()),
            first_number: query.criteria.patterns.len(),
        }
    }

    pub fn hold_for(&mut self, passage: &[u8]) -> bool {
        let mut searchers = self.searchers.iter_mut();
        searchers.all(|(kind, it)| it.is_match(passage) != (*kind == Condition::Excluded))
            && self.tester.as_mut().is_none_or(|tester| tester(passage))
    }

    pub fn costs(&mut self, line: &[u8]) -> impl Iterator<Item = Option<Cost>> {
        self.searchers.iter_mut().map(|(_, searcher)| searcher.cost(line, Window::WHOLE))
    }

    pub fn show_hits(&self) -> bool {
        self.searchers.iter().any(|(kind, _)| *kind == Condition::Also)
    }

    /// As [`add_hits`](Self::add_hits), for hits that are only counted.
    pub fn mark_hits(&mut self, passage: &[u8], marks: &mut Marks) {
        for (_, searcher) in self.searchers.iter_mut().filter(|(kind, _)| *kind == Condition::Also)
        {
            marks.add_apart(&searcher.mark_hits(passage, HitQuery::SPANS));
        }
    }

    /// Adds their hits in `passage` to those from `hits[first]` on, where they overlap none.
    pub fn add_hits(
        &mut self,
        passage: &[u8],
        with_edits: bool,
        hits: &mut Vec<Hit>,
        first: usize,
    ) {
        let shown = self.searchers.iter_mut().filter(|(kind, _)| *kind == Condition::Also);
        for (number, (_, searcher)) in (self.first_number..).zip(shown) {
            let mut own = Vec::new();
            searcher.hits(passage, HitQuery { with_edits, ..HitQuery::SPANS }, &mut own);
            let taken = &hits[first..];
            own.retain(|hit| {
                let later = taken.partition_point(|other| other.span().end <= hit.span().start);
                taken.get(later).is_none_or(|other| other.span().start >= hit.span().end)
            });
            let pattern = PatternId::new(number);
            for hit in &mut own {
                hit.relabel(pattern, HitOf::Condition);
            }
            hits.append(&mut own);
            hits[first..].sort_by_key(|hit| hit.span().start);
        }
    }
}
