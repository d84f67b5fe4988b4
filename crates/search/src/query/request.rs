//! The value that decides which records a search selects.

use neargrep_matcher::Error;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::Options;

use super::condition::Condition;
use super::hit_filter::HitFilter;
use super::ranking::{Fallback, RankBy};
use super::record_type::RecordType;

/// Everything that decides which records are selected, and in what order.
///
/// The fields are in the order in which they apply. `docs/matching.md` defines each step under "When
/// features meet".
#[derive(Clone)]
pub struct Query {
    /// How the text is cut into records.
    pub records: RecordType,
    /// The main patterns, which give a record its cost and its hits.
    pub patterns: Compiled,
    pub word_order: WordOrder,
    /// Whether each of the main patterns is answered as if it were the only one.
    pub is_per_pattern: bool,
    pub hit_filter: HitFilter,
    /// The highest cost of a record. Only a guess sets it, for words in any order: each word has a
    /// budget, but no budget limits their sum.
    pub max_cost: Option<Cost>,
    /// What a record must satisfy besides matching the main patterns.
    pub condition: Condition,
    /// Whether the records that the steps above leave out are selected instead.
    pub is_inverted: bool,
    /// How the selected records of all inputs are compared, or `None` to report them as they come.
    pub ranking: Option<RankBy>,
    /// The most records to select from one input.
    pub max_count: Option<u64>,
    /// Whether an input ends at the first line that is not selected after one that is.
    pub stops_at_gap: bool,
    /// How the search guesses when nothing matches exactly, or `None` if it reports all near matches.
    pub fallback: Option<Fallback>,
}

/// Whether the words of a pattern must occur in the order in which they were typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordOrder {
    AsTyped,
    /// Each word is matched on its own, in any case and within its own budget.
    Any,
}

impl Query {
    /// Returns the query for all lines that match `patterns`.
    pub fn new(patterns: Compiled) -> Self {
        Self {
            records: RecordType::Lines,
            patterns,
            word_order: WordOrder::AsTyped,
            is_per_pattern: false,
            hit_filter: HitFilter::default(),
            max_cost: None,
            condition: Condition::ALWAYS,
            is_inverted: false,
            ranking: None,
            max_count: None,
            stops_at_gap: false,
            fallback: None,
        }
    }

    /// Returns the patterns of the conditions, followed by the main patterns.
    pub fn all_patterns(&self) -> Vec<&Compiled> {
        let of_conditions = self.condition.texts().into_iter().map(|text| &text.patterns);
        of_conditions.chain([&self.patterns]).collect()
    }

    /// Returns the same query with all its patterns compiled again, after `change` to their options.
    pub fn recompiled(&self, change: impl Fn(&mut Options)) -> Result<Self, Error> {
        let mut query = self.clone();
        query.patterns = query.patterns.with(&change)?;
        for text in query.condition.texts_mut() {
            text.patterns = text.patterns.with(&change)?;
        }
        Ok(query)
    }
}
