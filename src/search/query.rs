//! What to search for, and what the sink needs to know of each result.

use super::Records;
use crate::input::{Origin, Reading};
use crate::matcher::Compiled;
use crate::matcher::searcher::Detail;

pub struct Query {
    pub patterns: Compiled,
    /// Each of these must match too,
    pub also: Vec<Compiled>,
    /// and each of these, whose hits are not shown,
    pub filters: Vec<Compiled>,
    /// and none of these.
    pub not: Option<Compiled>,
    /// Selects what would otherwise be left out.
    pub is_inverted: bool,
    pub records: Option<Records>,
    pub is_wrapped: bool,
    pub ranking: Option<Ranking>,
    /// The most results from one input.
    pub max_count: Option<u64>,
    pub context: Context,
    pub needs: Needs,
    pub reading: Reading,
    /// For walked files.
    pub binary: Binary,
    /// For named files and standard input.
    pub named_binary: Binary,
    /// The characters of the patterns that are not ASCII, sorted.
    pub beyond_ascii: Vec<char>,
    /// Whether a wrong guess at a legacy encoding could hide a match.
    pub depends_on_encoding: bool,
    pub report_plans: Option<fn(&str)>,
}

#[derive(Clone, Copy)]
pub struct Ranking {
    pub keep: Keep,
    /// Whether a line shows only the hits at its own cost.
    pub hides_worse_hits: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    Best,
    Top(usize),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Context {
    pub before: usize,
    pub after: usize,
    /// Every line that is not selected is context.
    pub is_endless: bool,
}

/// The less a sink needs, the less is worked out.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    /// Only whether an input has any result.
    pub is_yes_or_no: bool,
    pub line_numbers: bool,
    pub costs: bool,
    pub hits: Option<Detail>,
    /// The hits of the patterns that must match too.
    pub further_hits: bool,
}

/// What a NUL byte does to the search of an input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    /// It ends the search.
    Skip,
    /// It marks all that follows as binary, and ends a line.
    Mark,
    /// It marks it only if it is at the start, or in a result. A log with a hole stays readable.
    MarkIfMet,
    /// Nothing.
    Text,
}

impl Query {
    pub(super) fn binary_rule(&self, origin: Origin) -> Binary {
        match (origin, self.named_binary) {
            (Origin::Walked, _) => self.binary,
            (Origin::Named, Binary::Mark) => Binary::MarkIfMet,
            (_, rule) => rule,
        }
    }

    /// Whether each line is judged on its own.
    pub(super) fn is_by_line(&self) -> bool {
        self.records.is_none() && !self.is_wrapped
    }

    pub(super) fn has_conditions(&self) -> bool {
        !self.also.is_empty() || !self.filters.is_empty() || self.not.is_some()
    }

    pub fn keeps(&self) -> Option<Keep> {
        self.ranking.map(|ranking| ranking.keep)
    }

    pub(super) fn may_stop_early(&self) -> bool {
        self.needs.is_yes_or_no
            || self.max_count.is_some()
            || matches!(self.keeps(), Some(Keep::Top(_)))
    }
}
