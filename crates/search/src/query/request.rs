//! The value that decides which records a search selects.

use neargrep_logs::fields::FieldConditionInternals;
use neargrep_matcher::Error;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::locate::Quote;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::Options;

use super::condition::Condition;
use super::hit_filter::HitFilter;
use super::ranking::{Fallback, RankBy};
use super::record_type::RecordType;
use super::reporting::{Detail, Reporting};
use super::restriction::Restriction;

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
    /// The quote that the main pattern was made from, if only its closest places are selected.
    pub quote: Option<Quote>,
    /// The name of the only field that the main patterns are matched against, or `None` for the whole
    /// record.
    pub field: Option<String>,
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
    /// The times, levels and fields that a selected record must have, inverted or not.
    pub restriction: Restriction,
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
            quote: None,
            field: None,
            word_order: WordOrder::AsTyped,
            is_per_pattern: false,
            hit_filter: HitFilter::default(),
            max_cost: None,
            condition: Condition::ALWAYS,
            is_inverted: false,
            restriction: Restriction::default(),
            ranking: None,
            max_count: None,
            stops_at_gap: false,
            fallback: None,
        }
    }

    /// Returns the patterns of the conditions, followed by the main patterns.
    pub fn all_patterns(&self) -> Vec<&Compiled> {
        let of_conditions = self.condition.texts().into_iter().map(|text| &text.patterns);
        let of_fields = self.restriction.fields.iter().filter_map(|test| test.near.as_ref());
        of_conditions.chain(of_fields).chain([&self.patterns]).collect()
    }

    /// Returns the names of all the fields that the query reads.
    pub fn field_names(&self) -> Vec<String> {
        let of_tests = self.restriction.fields.iter().map(|test| test.condition.name().to_string());
        self.field.iter().cloned().chain(of_tests).collect()
    }

    /// Returns how far the ends of a quote's hit may move, in bytes besides white space. That is the
    /// quote's own length. Returns `None` unless a quote is located in wrapped lines.
    pub fn quote_margin(&self) -> Option<usize> {
        let is_located = self.quote.is_some() && self.records == RecordType::WrappedLines;
        if is_located { self.patterns.sources.first().map(String::len) } else { None }
    }

    pub fn reads_fields(&self) -> bool {
        self.field.is_some() || !self.restriction.fields.is_empty()
    }

    /// Returns whether the search has anything to do with the events, entries or fields of its inputs.
    pub fn reads_logs(&self, reporting: &Reporting) -> bool {
        let Reporting { counts_events, has_entry_details, requires_times, sorts_by_time, .. } =
            *reporting;
        let reads_entries = self.restriction.is_about_entries()
            || has_entry_details
            || requires_times
            || sorts_by_time
            || self.records.is_entries();
        reads_entries || counts_events || self.condition.is_about_events() || self.reads_fields()
    }

    /// Returns whether the search may be done with an input before it has read all of it.
    pub fn may_stop_early(&self, reporting: &Reporting) -> bool {
        reporting.detail == Detail::Existence
            || self.max_count.is_some()
            || self.stops_at_gap
            || matches!(self.ranking, Some(RankBy::Top(_)))
    }

    /// Returns the same query with all its patterns compiled again, after `change` to their options.
    pub fn recompiled(&self, change: impl Fn(&mut Options)) -> Result<Self, Error> {
        let mut query = self.clone();
        query.patterns = query.patterns.with(&change)?;
        for text in query.condition.texts_mut() {
            text.patterns = text.patterns.with(&change)?;
        }
        for near in query.restriction.fields.iter_mut().filter_map(|test| test.near.as_mut()) {
            *near = near.with(&change)?;
        }
        Ok(query)
    }
}
