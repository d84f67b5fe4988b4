//! What is to be selected, as it was asked for.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::Compiled;

use crate::records::Records;

/// How much is worked out for the sink. Each costs more than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Detail {
    /// No passages, and an input is read only as far as its first result.
    Existence,
    /// No passages, but the number of them.
    Counts,
    /// No passages, but the number of them and of their hits.
    HitCounts,
    /// Passages, without hits.
    Passages,
    /// Passages, with hits that have no edits.
    Spans,
    /// Passages, with hits whose edits can be asked for.
    Edits,
}

impl Detail {
    pub(crate) fn has_hits(self) -> bool {
        matches!(self, Self::HitCounts | Self::Spans | Self::Edits)
    }
}

/// Which of the matches in all the inputs are reported, and in what order.
///
/// Results are held back until the search is over. With a budget of [`Cost::MAX`] the closest are
/// found however far they are, and a passage has only the hits at its own cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ranking {
    /// Those of the lowest cost, in the order of the inputs. Exact ones are not held back.
    Best,
    /// This many, cheapest first.
    Top(usize),
    /// All of them or this many, likeliest first: by the slips that people make, and by how often
    /// each spelling occurs.
    Likeliest(Option<usize>),
    /// The exact ones if there are any, as they are found. Otherwise those of a sure guess at what
    /// was meant, if there is one. [`Guessing`](crate::Guessing) has more.
    Fallback,
    /// The second half of that, for a caller who knows that nothing matches exactly.
    Closest,
}

/// What further patterns ask of a record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    /// They match too, and their hits are shown.
    Also,
    /// They match too.
    Required,
    /// They match one of its lines, whatever the kind of record.
    InLine,
    Excluded,
}

/// A condition that is no pattern.
pub trait RecordTest: Send + Sync + RefUnwindSafe {
    fn tester(&self) -> Tester<'_>;
}

/// One thread's judge of whether a record stays.
pub type Tester<'a> = Box<dyn FnMut(&[u8]) -> bool + Send + 'a>;

/// A last filter of hits, which may also change them.
pub trait Review: Send + Sync + RefUnwindSafe {
    fn reviewer(&self) -> Reviewer<'_>;
}

/// One thread's judge of whether a hit in a text stays.
pub type Reviewer<'a> = Box<dyn FnMut(&[u8], &mut Hit) -> bool + Send + 'a>;

#[derive(Clone)]
pub struct Criteria {
    pub patterns: Compiled,
    pub is_any_order: bool,
    pub is_per_pattern: bool,

    pub records: Records,
    pub is_wrapped: bool,
    pub splits_sequences: bool,

    pub min_cost: Cost,
    pub exceptions: Vec<String>,
    pub spellings: Vec<String>,
    pub review: Option<Arc<dyn Review>>,

    /// The highest cost of a passage, which for words in any order no budget sets.
    pub max_cost: Option<Cost>,
    pub conditions: Vec<(Condition, Compiled)>,
    pub test: Option<Arc<dyn RecordTest>>,
    pub is_inverted: bool,

    pub ranking: Option<Ranking>,
    pub max_count: Option<u64>,
    pub stops_at_gap: bool,
    pub stops_at_binary_match: bool,
    pub context: Context,

    /// Whether all that is selected is grouped into events.
    pub counts_events: bool,
    pub detail: Detail,
    pub counts_lines: bool,
    pub has_costs: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Context {
    pub before: usize,
    pub after: usize,
    /// Every line that is not selected is context.
    pub is_endless: bool,
}

impl Criteria {
    pub fn new(patterns: Compiled) -> Self {
        Self {
            patterns,
            is_any_order: false,
            is_per_pattern: false,
            records: Records::Lines,
            is_wrapped: false,
            splits_sequences: false,
            min_cost: 0,
            exceptions: Vec::new(),
            spellings: Vec::new(),
            review: None,
            max_cost: None,
            conditions: Vec::new(),
            test: None,
            is_inverted: false,
            ranking: None,
            max_count: None,
            stops_at_gap: false,
            stops_at_binary_match: false,
            context: Context::default(),
            counts_events: false,
            detail: Detail::Edits,
            counts_lines: true,
            has_costs: true,
        }
    }

    /// The main patterns and those of the conditions.
    pub fn all_patterns(&self) -> impl Iterator<Item = &Compiled> + Clone {
        self.conditions.iter().map(|(_, patterns)| patterns).chain([&self.patterns])
    }

    pub fn all_patterns_mut(&mut self) -> impl Iterator<Item = &mut Compiled> {
        self.conditions.iter_mut().map(|(_, patterns)| patterns).chain([&mut self.patterns])
    }

    pub fn guesses(&self) -> bool {
        matches!(self.ranking, Some(Ranking::Fallback | Ranking::Closest))
    }

    /// Whether a passage is the lines that hits tie together, and not a record.
    pub fn ties_lines(&self) -> bool {
        self.is_wrapped && self.records == Records::Lines
    }

    pub fn is_dna(&self) -> bool {
        matches!(self.records, Records::Sequences(_))
    }

    pub fn has_context(&self) -> bool {
        self.context != Context::default()
    }

    pub fn has_conditions(&self) -> bool {
        !self.conditions.is_empty() || self.test.is_some()
    }

    pub fn filters_hits(&self) -> bool {
        self.min_cost > 0
            || !self.exceptions.is_empty()
            || !self.spellings.is_empty()
            || self.review.is_some()
    }
}
