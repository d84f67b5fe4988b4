//! The options of a [`Search`](super::Search) as the caller set them, and their resolution into a
//! query.

use std::sync::Arc;

use neargrep_input::{Error, ErrorInternals, ErrorKind};
use neargrep_logs::entry::{EntryTime, Level};
use neargrep_logs::events::Known;
use neargrep_logs::fields::FieldCondition;
use neargrep_matcher::locate::Quote;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::Alphabet;

use crate::engine::Settings;
use crate::events::EventCounter;
use crate::index::IndexView;
use crate::query::{
    Condition, Detail, FieldTest, HitFilter, Query, Ranking, RecordType, Reporting, Restriction,
    Target, WordOrder,
};
use crate::records::Records;
use crate::results::Guessing;

/// The options of a search. The caller may set them in any order, so they are checked against each
/// other only when the search starts. Nothing outside this folder sees them.
#[derive(Clone)]
pub struct SearchOptions {
    pub patterns: Compiled,
    /// The quote that `patterns` were made from, if the search locates one.
    pub quote: Option<Quote>,
    pub records: Records,
    pub is_wrapped: bool,
    pub word_order: WordOrder,
    pub is_per_pattern: bool,
    pub hit_filter: HitFilter,
    /// The conditions that must all hold.
    pub conditions: Vec<Condition>,
    /// Whether the conditions on the text of records are about the whole file instead.
    pub is_per_file: bool,
    /// The events whose records are left out.
    pub known_events: Option<Arc<Known>>,
    /// A line whose event the records must belong to.
    pub like: Option<Vec<u8>>,
    /// The time before which the inputs themselves have the events whose records are left out.
    pub new_since_time: Option<EntryTime>,
    pub field: Option<String>,
    pub field_conditions: Vec<FieldCondition>,
    pub since: Option<EntryTime>,
    pub until: Option<EntryTime>,
    pub least_level: Option<Level>,
    pub is_inverted: bool,
    pub ranking: Option<Ranking>,
    pub guessing: Guessing,
    pub max_count: Option<u64>,
    pub stops_at_gap: bool,

    pub reporting: Reporting,
    pub event_counter: Option<EventCounter>,

    pub settings: Settings,
    pub uses_indexes: bool,
    /// The caller's view of the indexes. With `None`, each run makes its own.
    pub index_view: Option<IndexView>,
}

impl SearchOptions {
    pub fn new(patterns: Compiled) -> Self {
        Self {
            patterns,
            quote: None,
            records: Records::Lines,
            is_wrapped: false,
            word_order: WordOrder::AsTyped,
            is_per_pattern: false,
            hit_filter: HitFilter::default(),
            conditions: Vec::new(),
            is_per_file: false,
            known_events: None,
            like: None,
            new_since_time: None,
            field: None,
            field_conditions: Vec::new(),
            since: None,
            until: None,
            least_level: None,
            is_inverted: false,
            ranking: None,
            guessing: Guessing::default(),
            max_count: None,
            stops_at_gap: false,
            reporting: Reporting::default(),
            event_counter: None,
            settings: Settings::default(),
            uses_indexes: true,
            index_view: None,
        }
    }

    /// Resolves the options that decide what is selected.
    pub fn query(&self) -> Result<Query, Error> {
        let mut conditions = self.conditions.clone();
        // Finding a record's event is the slowest test, so it comes last.
        conditions.extend(self.known_events.clone().map(Condition::NewEvent));
        let mut condition = Condition::All(conditions);
        for text in condition.texts_mut() {
            if self.is_per_file && text.target == Target::Record {
                text.target = Target::File;
            }
        }
        if self.settings.is_per_member && !condition.on_files().is_empty() {
            let why = "conditions on a whole file cannot be tested for each of its members; unpack it first";
            return Err(Error::new(ErrorKind::Options, why));
        }
        let is_wrapped = self.is_wrapped || self.quote.is_some();
        let query = Query {
            quote: self.quote.clone(),
            records: RecordType::new(&self.records, is_wrapped, self.reads_fields())?,
            field: self.field.clone(),
            restriction: self.restriction()?,
            patterns: self.patterns.clone(),
            word_order: self.word_order,
            is_per_pattern: self.is_per_pattern,
            hit_filter: self.hit_filter.clone(),
            max_cost: None,
            condition,
            is_inverted: self.is_inverted,
            ranking: self.ranking.and_then(Ranking::rank_by),
            max_count: self.max_count,
            stops_at_gap: self.stops_at_gap,
            fallback: self.ranking.and_then(|ranking| ranking.fallback(self.guessing)),
        };
        if self.settings.has_nul_lines {
            return Ok(query.recompiled(|options| options.alphabet = Alphabet::NulLines)?);
        }
        Ok(query)
    }

    fn restriction(&self) -> Result<Restriction, Error> {
        if let (Some(since), Some(until)) = (self.since, self.until)
            && since > until
        {
            let why = format!(
                "the window of time ends at {until}, before it starts at {since}; swap the two"
            );
            return Err(Error::new(ErrorKind::Options, why));
        }
        let fields = self
            .field_conditions
            .iter()
            .map(|condition| FieldTest::new(condition, &self.patterns.options));
        Ok(Restriction {
            // The entries that serve as the earlier log are not themselves searched.
            since: self.since.max(self.new_since_time).max(self.split_time()),
            until: self.until,
            least_level: self.least_level,
            fields: fields.collect::<Result<_, _>>()?,
        })
    }

    /// Returns the time at which the event counter divides the inputs into an earlier and a later log.
    pub fn split_time(&self) -> Option<EntryTime> {
        self.event_counter.as_ref()?.split_time
    }

    fn reads_fields(&self) -> bool {
        self.field.is_some() || !self.field_conditions.is_empty()
    }

    /// Resolves the options that decide what the sink is told.
    pub fn reporting(&self) -> Reporting {
        if self.event_counter.is_none() {
            return self.reporting;
        }
        // Every record counts towards its event, so an input must not end at its first one.
        let detail = self.reporting.detail.max(Detail::Counts);
        Reporting { counts_events: true, detail, ..self.reporting }
    }

    /// Returns whether the events of the inputs have to be counted before the search can start.
    pub fn needs_survey(&self) -> bool {
        self.like.is_some() || self.new_since_time.is_some() || self.split_time().is_some()
    }

    /// Returns the view through which the search uses indexes, or `None` if it must not use any.
    pub fn index_view(&self, query: &Query) -> Option<IndexView> {
        // An index skips the lines that give others their times, and takes a log with holes for binary.
        if !self.uses_indexes || query.reads_logs(&self.reporting()) {
            return None;
        }
        Some(self.index_view.clone().unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use neargrep_input::Feature;
    use neargrep_matcher::matcher::{Matcher, MatcherInternals};

    use super::*;
    use crate::query::{Fallback, RankBy};

    fn options() -> SearchOptions {
        SearchOptions::new(Matcher::new("acgt").unwrap().compiled().clone())
    }

    #[test]
    fn a_ranking_resolves_to_an_order_or_to_a_fallback_but_never_to_both() {
        let resolved = |ranking| {
            let query = SearchOptions { ranking: Some(ranking), ..options() }.query().unwrap();
            (query.ranking, query.fallback)
        };
        assert_eq!(resolved(Ranking::Top(3)), (Some(RankBy::Top(3)), None));
        let fallback = Fallback { tries_exact_first: false, guessing: Guessing::Results };
        assert_eq!(resolved(Ranking::Closest), (None, Some(fallback)));
    }

    #[test]
    fn wrapped_sequences_are_refused_with_the_names_of_both_options() {
        let options =
            SearchOptions { records: Records::Sequences(None), is_wrapped: true, ..options() };
        let conflict = options.query().err().and_then(|error| error.conflict()).unwrap();
        assert_eq!(conflict.features(), [Feature::Sequences, Feature::Wrapped]);
    }

    #[test]
    fn recompiling_a_query_reaches_the_patterns_of_its_fields() {
        let field_conditions = vec!["msg~lost".parse().unwrap()];
        let query = SearchOptions { field_conditions, ..options() }.query().unwrap();
        let query = query.recompiled(|options| options.alphabet = Alphabet::NulLines).unwrap();
        let alphabets: Vec<_> =
            query.all_patterns().iter().map(|all| all.options.alphabet).collect();
        assert_eq!(alphabets, [Alphabet::NulLines; 2]);
    }

    #[test]
    fn counting_events_reads_all_of_each_input() {
        let mut options = SearchOptions { event_counter: Some(EventCounter::new()), ..options() };
        options.reporting.detail = Detail::Existence;
        assert_eq!(options.reporting().detail, Detail::Counts);
        assert!(options.index_view(&options.query().unwrap()).is_none());
    }
}
