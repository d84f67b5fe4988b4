//! Which records a search considers at all, by their times, levels and fields.

use neargrep_logs::entry::{EntryTime, Level};
use neargrep_logs::fields::{Comparison, FieldCondition, FieldConditionInternals, Operand};
use neargrep_matcher::Error;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Boundary, Budget, Case, Options, Syntax};

use crate::results::EntryInfo;

/// The limits on the records of a search. Unlike a [`Condition`](super::Condition), they hold in an
/// inverted search too: "the lines of the last hour that do not match" are still of the last hour.
#[derive(Clone, Default)]
pub struct Restriction {
    /// The earliest time of an entry.
    pub since: Option<EntryTime>,
    /// The latest time of an entry.
    pub until: Option<EntryTime>,
    pub least_level: Option<Level>,
    /// The tests that the fields of a record must all pass.
    pub fields: Vec<FieldTest>,
}

impl Restriction {
    pub fn has_window(&self) -> bool {
        self.since.is_some() || self.until.is_some()
    }

    /// Returns whether a record's time or level decides whether it passes.
    pub fn is_about_entries(&self) -> bool {
        self.has_window() || self.least_level.is_some()
    }

    /// Returns whether an entry lies in the window and is serious enough. An entry with no time lies in
    /// no window.
    #[inline]
    pub fn admits(&self, entry: EntryInfo) -> bool {
        self.least_level <= entry.level
            && self.since <= entry.time
            && self.until.is_none_or(|until| entry.time.is_some_and(|time| time <= until))
    }
}

/// A condition on a field, ready to be tested.
#[derive(Clone)]
pub struct FieldTest {
    pub condition: FieldCondition,
    /// The value as a pattern, if the condition asks for a near match.
    pub near: Option<Compiled>,
    /// The value for all other comparisons.
    pub operand: Operand,
}

impl FieldTest {
    /// Prepares `condition` for a search whose main patterns have these `options`. A near match takes
    /// their case and readings, and the default budget.
    pub fn new(condition: &FieldCondition, options: &Options) -> Result<Self, Error> {
        let mut near = None;
        if condition.comparison() == Comparison::Near {
            let options = Options {
                syntax: Syntax::Literal,
                boundary: Boundary::Anywhere,
                budget: Budget::Auto,
                ..options.clone()
            };
            near = Some(Compiled::new([condition.value().to_string()].into(), options)?);
        }
        let ignores_case = match options.case {
            Case::Smart => !condition.value().contains(char::is_uppercase),
            case => case == Case::Insensitive,
        };
        Ok(Self {
            condition: condition.clone(),
            near,
            operand: Operand::new(condition.value(), ignores_case),
        })
    }
}
