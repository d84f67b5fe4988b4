//! One thread's evaluation of a query's [`Condition`].

use neargrep_input::Edges;
use neargrep_logs::events::{EventId, EventLookup};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals, HitMarks, HitOf};
use neargrep_matcher::matcher::{HitQuery, Wanted, Window};
use neargrep_matcher::pattern::PatternId;

use super::plan::QueryPlan;
use crate::query::{Condition, Target};
use crate::records::{FindRequest, Findings, FoundRecord, RecordSearcher, by_line};

/// Tests records against the condition of a query, and finds the hits of its patterns.
pub struct ConditionTest<'a> {
    root: TestNode<'a>,
    /// The searchers of the conditions on text, from left to right in the tree.
    texts: Vec<TextTest>,
    /// The number of main patterns. The hits of conditions have the pattern numbers after those.
    main_patterns: usize,
}

/// A [`Condition`] with the state that one thread needs to evaluate it.
enum TestNode<'a> {
    All(Vec<TestNode<'a>>),
    Not(Box<TestNode<'a>>),
    /// An index into [`ConditionTest::texts`].
    Text(usize),
    NewEvent(Box<EventLookup<'a>>),
    OfEvents(Box<EventLookup<'a>>, &'a [EventId]),
}

struct TextTest {
    searcher: Box<dyn RecordSearcher>,
    shows_hits: bool,
    target: Target,
}

impl<'a> TestNode<'a> {
    fn new(
        condition: &'a Condition,
        plan: &QueryPlan,
        texts: &mut Vec<TextTest>,
        cancel: &Cancel,
    ) -> Self {
        match condition {
            Condition::All(all) => {
                Self::All(all.iter().map(|one| Self::new(one, plan, texts, cancel)).collect())
            }
            Condition::Not(inner) => {
                let node = Self::new(inner, plan, texts, cancel);
                if inner.on_files().is_empty() { Self::Not(Box::new(node)) } else { node }
            }
            Condition::Text(text) => {
                let searcher = match text.target {
                    Target::Record | Target::File => plan.records.searcher(&text.patterns, cancel),
                    Target::Line => by_line(&text.patterns, cancel),
                };
                texts.push(TextTest { searcher, shows_hits: text.shows_hits, target: text.target });
                // A file that fails a condition on the whole file is not searched at all.
                if text.target == Target::File {
                    Self::All(Vec::new())
                } else {
                    Self::Text(texts.len() - 1)
                }
            }
            Condition::NewEvent(known) => Self::NewEvent(Box::new(EventLookup::new(known))),
            Condition::OfEvents(known, events) => {
                Self::OfEvents(Box::new(EventLookup::new(known)), events)
            }
        }
    }

    fn holds_for(&mut self, record: &[u8], texts: &mut [TextTest]) -> bool {
        match self {
            Self::All(all) => all.iter_mut().all(|node| node.holds_for(record, texts)),
            Self::Not(inner) => !inner.holds_for(record, texts),
            Self::Text(index) => texts[*index].searcher.is_match(record),
            Self::NewEvent(lookup) => lookup.recognise(record).is_new,
            Self::OfEvents(lookup, events) => {
                lookup.recognise(record).event.is_some_and(|event| events.contains(&event))
            }
        }
    }
}

impl<'a> ConditionTest<'a> {
    pub fn new(plan: &'a QueryPlan, cancel: &Cancel) -> Self {
        let mut texts = Vec::new();
        let root = TestNode::new(&plan.condition, plan, &mut texts, cancel);
        Self { root, texts, main_patterns: plan.query.patterns.len() }
    }

    pub fn holds_for(&mut self, record: &[u8]) -> bool {
        self.root.holds_for(record, &mut self.texts)
    }

    /// Returns the records of the chunk `text` that the shown conditions on the file match, and
    /// that satisfy the other conditions. They are in no order, and may repeat.
    pub fn records_of_file_conditions(&mut self, text: &[u8], edges: Edges) -> Vec<FoundRecord> {
        let request =
            FindRequest { wanted: Wanted::All, is_volatile: false, is_continuation: false, edges };
        let mut records = Vec::new();
        for test in
            self.texts.iter_mut().filter(|test| test.target == Target::File && test.shows_hits)
        {
            let mut findings = Findings::default();
            test.searcher.find(text, request, &mut findings);
            records.extend(findings.found.into_iter().map(|found| FoundRecord::from(found.span)));
        }
        records.retain(|found| self.holds_for(&text[found.span.clone()]));
        records
    }

    /// Returns the cost of each condition on text in `line`, which is `None` if it does not match.
    pub fn costs(&mut self, line: &[u8]) -> impl Iterator<Item = Option<Cost>> {
        self.texts.iter_mut().map(|text| text.searcher.cost(line, Window::WHOLE))
    }

    /// Returns whether any condition has its hits reported.
    pub fn shows_hits(&self) -> bool {
        self.texts.iter().any(|text| text.shows_hits)
    }

    /// Does what [`add_hits`](Self::add_hits) does, for hits that are only counted.
    pub fn mark_hits(&mut self, record: &[u8], marks: &mut HitMarks) {
        for text in self.texts.iter_mut().filter(|text| text.shows_hits) {
            marks.add_apart(&text.searcher.mark_hits(record, HitQuery::SPANS));
        }
    }

    /// Adds the hits of the conditions to `hits[first..]`, which are the hits of `record` so far,
    /// and keeps those in order. A hit that would overlap an earlier one is left out.
    pub fn add_hits(&mut self, record: &[u8], with_edits: bool, hits: &mut Vec<Hit>, first: usize) {
        let shown = self.texts.iter_mut().filter(|text| text.shows_hits);
        for (number, text) in (self.main_patterns..).zip(shown) {
            let mut new_hits = Vec::new();
            text.searcher.hits(record, HitQuery { with_edits, ..HitQuery::SPANS }, &mut new_hits);
            let taken = &hits[first..];
            new_hits.retain(|hit| {
                let next = taken.partition_point(|other| other.span().end <= hit.span().start);
                taken.get(next).is_none_or(|other| other.span().start >= hit.span().end)
            });
            for hit in &mut new_hits {
                hit.relabel(PatternId::new(number), HitOf::Condition);
            }
            hits.append(&mut new_hits);
            hits[first..].sort_by_key(|hit| hit.span().start);
        }
    }
}
