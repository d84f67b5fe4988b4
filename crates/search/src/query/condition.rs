//! What a record must satisfy besides matching the main patterns.

use std::sync::Arc;

use neargrep_logs::events::{EventId, Known};
use neargrep_matcher::matcher::Compiled;

/// A tree of tests on a record. A condition changes neither the record's cost nor its rank.
#[derive(Clone)]
pub enum Condition {
    /// All of these conditions hold.
    All(Vec<Condition>),
    /// This condition does not hold.
    Not(Box<Condition>),
    /// Some patterns match the record.
    Text(Box<TextCondition>),
    /// The record is news to a log that has these known events.
    NewEvent(Arc<Known>),
    /// The record belongs to one of the listed events among these known ones.
    OfEvents(Arc<Known>, Vec<EventId>),
}

/// The condition that at least one of some patterns matches.
#[derive(Clone)]
pub struct TextCondition {
    /// The patterns, with their own budgets and readings.
    pub patterns: Compiled,
    pub target: Target,
    /// Whether the hits of these patterns are reported beside those of the main patterns.
    pub shows_hits: bool,
}

/// The text that the patterns of a condition are matched against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The record as the main patterns see it, which may be with its lines joined.
    Record,
    /// Each line of the record on its own, whatever the type of the record.
    Line,
    /// All the records of the record's file, of which one has to match. An earlier pass decides
    /// that, so the condition holds for every record that is searched. If its hits are shown, the
    /// records that have them are selected too.
    File,
}

impl Condition {
    /// The condition that every record satisfies.
    pub const ALWAYS: Self = Self::All(Vec::new());

    /// Returns the condition that one of `patterns` matches the `target` text of a record.
    pub fn text(patterns: &Compiled, target: Target, shows_hits: bool) -> Self {
        Self::Text(Box::new(TextCondition { patterns: patterns.clone(), target, shows_hits }))
    }

    pub fn is_always_true(&self) -> bool {
        matches!(self, Self::All(conditions) if conditions.is_empty())
    }

    /// Returns the condition that both this one and `other` hold. `other` is tested last.
    pub fn and(self, other: Self) -> Self {
        Self::All(vec![self, other])
    }

    /// Returns whether any condition in the tree is about the events of a log.
    pub fn is_about_events(&self) -> bool {
        match self {
            Self::All(conditions) => conditions.iter().any(Self::is_about_events),
            Self::Not(condition) => condition.is_about_events(),
            Self::Text(_) => false,
            Self::NewEvent(_) | Self::OfEvents(..) => true,
        }
    }

    /// Returns the same condition, but with none of its hits reported.
    pub fn without_hits(&self) -> Self {
        let mut condition = self.clone();
        for text in condition.texts_mut() {
            text.shows_hits = false;
        }
        condition
    }

    /// Returns the patterns of each condition on the whole file, and whether they have to match.
    pub fn on_files(&self) -> Vec<(&Compiled, bool)> {
        match self {
            Self::All(conditions) => conditions.iter().flat_map(Self::on_files).collect(),
            Self::Not(condition) => condition
                .on_files()
                .into_iter()
                .map(|(patterns, must_match)| (patterns, !must_match))
                .collect(),
            Self::Text(text) if text.target == Target::File => vec![(&text.patterns, true)],
            Self::Text(_) | Self::NewEvent(_) | Self::OfEvents(..) => Vec::new(),
        }
    }

    /// Returns the conditions on text in the tree, from left to right.
    pub fn texts(&self) -> Vec<&TextCondition> {
        match self {
            Self::All(conditions) => conditions.iter().flat_map(Self::texts).collect(),
            Self::Not(condition) => condition.texts(),
            Self::Text(text) => vec![text],
            Self::NewEvent(_) | Self::OfEvents(..) => Vec::new(),
        }
    }

    /// Returns the same conditions as [`texts`](Self::texts), for deriving one query from another.
    pub fn texts_mut(&mut self) -> Vec<&mut TextCondition> {
        match self {
            Self::All(conditions) => conditions.iter_mut().flat_map(Self::texts_mut).collect(),
            Self::Not(condition) => condition.texts_mut(),
            Self::Text(text) => vec![text],
            Self::NewEvent(_) | Self::OfEvents(..) => Vec::new(),
        }
    }
}
