//! A query, checked and compiled for the threads that search.

use std::sync::Arc;

use neargrep_input::{Cutter, Error};
use neargrep_logs::entry::Header;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::{Cost, UNBOUNDED};
use neargrep_matcher::locate::EndFitter;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Boundary, Budget, Case, PatternId};
use neargrep_matcher::text::reading::Ignore;

use super::any_order::WordPatterns;
use super::entries::EntryNeeds;
use super::hit_rules::HitRules;
use super::retention::Retention;
use crate::query::{
    Condition, Detail, Query, RankBy, RecordType, Reporting, Target, WordOrder, check_conflicts,
};
use crate::records::{
    CutterOptions, FieldLayout, FieldSearcher, QuoteSearcher, RecordKind, RecordSearcher,
    WrappedText,
};

/// A [`Query`] and its [`Reporting`], with all that is derived from them once and shared by the
/// threads.
pub struct QueryPlan {
    pub query: Query,
    /// The caller's options, with at least the detail that the ranking needs.
    pub reporting: Reporting,
    pub records: Arc<dyn RecordKind>,
    /// The main patterns, adapted to the type of record.
    pub patterns: Compiled,
    /// The query's condition, with its patterns adapted to the type of record.
    pub(super) condition: Condition,
    /// The words of the main patterns, if they may come in any order.
    words: Option<WordPatterns>,
    pub(super) hit_rules: HitRules,
    /// Whether a ranking wants the closest records however many edits they need. Such a record
    /// shows only the hits of its own cost.
    pub is_unbounded: bool,
    selects_for_conditions: bool,
    /// The number of characters in the shortest main pattern.
    shortest_pattern: usize,
}

impl QueryPlan {
    /// Fails if two options conflict, or if a pattern cannot be compiled for the type of record.
    pub fn new(query: &Query, reporting: &Reporting) -> Result<Self, Error> {
        check_conflicts(query, reporting)?;
        let has_no_budget = matches!(query.patterns.options.budget, Budget::Cost(UNBOUNDED..));
        let is_unbounded = query.ranking.is_some() && has_no_budget;
        let reporting =
            Reporting { detail: reporting.detail.max(least_detail(query)), ..*reporting };
        let mut query = query.clone();
        if is_unbounded && query.records == RecordType::WrappedLines {
            // No line end stops a hit in wrapped text, so only a budget can bound its length.
            query.patterns = query.patterns.with(|options| options.budget = Budget::Percent(50))?;
        }
        if query.is_per_pattern && query.patterns.options.case == Case::Smart {
            query.patterns = query.patterns.with(|options| options.judges_case_alone = true)?;
        }
        Self::compile(query, reporting, is_unbounded)
    }

    fn compile(query: Query, reporting: Reporting, is_unbounded: bool) -> Result<Self, Error> {
        let records = match query.quote_margin() {
            Some(margin) => Arc::new(WrappedText { margin }),
            None => query.records.kind()?,
        };
        let patterns = records.adapt(&query.patterns)?;
        let mut condition = query.condition.clone();
        for text in condition.texts_mut() {
            if text.target != Target::Line {
                text.patterns = records.adapt(&text.patterns)?;
            }
        }
        let words = match query.word_order {
            WordOrder::AsTyped => None,
            WordOrder::Any => Some(WordPatterns::new(&patterns)?),
        };
        let hit_rules = HitRules::new(&query, || records.searcher(&patterns, &Cancel::new()));
        let lengths = query.patterns.sources.iter().map(|source| source.chars().count());
        let shortest_pattern = lengths.min().unwrap_or(0);
        let texts = query.condition.texts();
        let selects_for_conditions =
            texts.iter().any(|text| text.target == Target::File && text.shows_hits);
        Ok(Self {
            selects_for_conditions,
            query,
            reporting,
            records,
            patterns,
            condition,
            words,
            hit_rules,
            is_unbounded,
            shortest_pattern,
        })
    }

    /// Returns the plan for the text of documents, in which typography is ignored. Returns `None`
    /// if this plan serves for documents too.
    pub fn for_documents(&self) -> Option<Self> {
        let ignores_typography = self.patterns.options.reading.ignores(Ignore::Typography);
        if ignores_typography || self.query.records.is_sequences() {
            return None;
        }
        let query =
            self.query.recompiled(|options| options.reading.ignored.push(Ignore::Typography));
        Self::compile(query.ok()?, self.reporting, self.is_unbounded).ok()
    }

    /// Returns one thread's searcher for the main patterns, with each budget lowered to `max_cost`.
    pub(super) fn searcher(&self, max_cost: Cost, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        let searcher = self.searcher_of_records(max_cost, cancel);
        if let (Some(quote), Some(margin)) = (&self.query.quote, self.query.quote_margin())
            && let Some(fitter) = EndFitter::new(quote, cancel)
        {
            return Box::new(QuoteSearcher { inner: searcher, fitter, margin });
        }
        if !self.query.reads_fields() {
            return searcher;
        }
        let has_line_records = self.query.records == RecordType::Rows;
        let field = self.query.field.as_deref();
        Box::new(FieldSearcher::new(
            searcher,
            Arc::clone(&self.records),
            has_line_records,
            field,
            self.searched(),
        ))
    }

    fn searcher_of_records(&self, max_cost: Cost, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        match &self.words {
            Some(words) => words.searcher(
                &*self.records,
                self.groups_lines(),
                &self.hit_rules,
                max_cost,
                cancel,
            ),
            None if max_cost >= self.highest_budget() => {
                self.records.searcher(&self.patterns, cancel)
            }
            None => self.records.searcher(&self.patterns.capped(max_cost), cancel),
        }
    }

    /// Returns whether the inputs are taken for logs. A run of NULs is then a hole that rotation or a
    /// crash has left, and does not make an input binary.
    pub fn reads_logs(&self) -> bool {
        self.query.reads_logs(&self.reporting)
    }

    /// Returns the parts of its entry that each record needs.
    pub fn entry_needs(&self) -> EntryNeeds {
        // Both parts are read for records that are entries, so that an input with neither can be reported.
        let needs_both = self.reporting.has_entry_details || self.query.records.is_entries();
        EntryNeeds {
            time: needs_both || self.requires_times(),
            level: needs_both || self.query.restriction.least_level.is_some(),
        }
    }

    /// Returns whether the restriction applies as soon as the matching records are found. An inverted
    /// search is restricted after the inversion, and wrapped lines once they are grouped.
    pub(super) fn restricts_first(&self) -> bool {
        !self.query.is_inverted && !self.groups_lines()
    }

    /// Returns whether the records can be found, and restricted, in text that may change meanwhile.
    /// The reader of entries copies each line that it parses, but the reader of fields does not.
    pub fn can_search_in_place(&self) -> bool {
        let suits_logs = self.query.records == RecordType::Lines
            && self.restricts_first()
            && self.reporting.context.is_none();
        (suits_logs || !self.reads_logs()) && !self.needs_unmatched_text()
    }

    /// Returns whether the records that a condition on the file matches are selected too.
    pub fn selects_for_conditions(&self) -> bool {
        self.selects_for_conditions
    }

    /// Returns whether a file with a match has to be searched beyond its matching records.
    pub fn needs_unmatched_text(&self) -> bool {
        self.selects_for_conditions() || self.query.records == RecordType::SourceLines
    }

    /// Returns whether it is an error if an input has no times.
    pub fn requires_times(&self) -> bool {
        self.query.restriction.has_window()
            || self.reporting.requires_times
            || self.reporting.sorts_by_time
    }

    /// Returns the first offset after the start of `text` at which a thread can begin a chunk, or `None`
    /// if more text is needed to tell. The text may begin anywhere in a line.
    pub fn next_cut(&self, text: &[u8]) -> Option<usize> {
        /// An entry is looked for only this far, which is much less than a chunk.
        const MAX_SKIPPED_BYTES: usize = 8 << 10;
        let cut = self.records.next_cut(text)?;
        if self.entry_needs() == EntryNeeds::default() || self.query.records.has_borders() {
            return Some(cut);
        }
        // A chunk that starts inside an entry may have to be searched twice.
        let mut start = cut;
        let mut copy = Vec::new();
        while start < MAX_SKIPPED_BYTES {
            let end = start + memchr::memchr(b'\n', &text[start..])? + 1;
            // The text may be a mapped file, which no parser may be given.
            text[start..end].clone_into(&mut copy);
            if Header::starts_entry(&copy) {
                return Some(start);
            }
            start = end;
        }
        Some(cut)
    }

    /// Returns whether a record is a group of lines that hits connect, as in wrapped text.
    pub fn groups_lines(&self) -> bool {
        matches!(self.query.records, RecordType::WrappedLines)
    }

    /// Returns whether each word of a pattern is matched on its own.
    pub(super) fn splits_words(&self) -> bool {
        self.words.is_some()
    }

    /// Returns the patterns that hits are matches of: the main patterns, or else their words.
    pub fn searched(&self) -> &Compiled {
        match &self.words {
            Some(words) => &words.all,
            None => &self.patterns,
        }
    }

    /// Returns patterns of which at least one matches in every matching record. An index can rule
    /// out the text that holds none of them.
    pub fn necessary(&self) -> &Compiled {
        match &self.words {
            Some(words) => &words.longest,
            None => &self.patterns,
        }
    }

    pub(super) fn highest_budget(&self) -> Cost {
        self.searched().highest_budget()
    }

    /// Returns which records the ranking needs to see, or `None` if it needs them all. The answer
    /// is for the ranking of one `pattern`, or with `None` for that of all patterns together.
    pub fn retention(&self, pattern: Option<PatternId>) -> Option<Retention> {
        match self.query.ranking? {
            RankBy::Best => Some(Retention::Best),
            RankBy::Top(count) => Some(Retention::Top(count)),
            RankBy::Likeliest(Some(count)) if self.is_unbounded => {
                Some(Retention::Near { count, reach: self.likely_reach(pattern) })
            }
            RankBy::Likeliest(_) => None,
        }
    }

    /// Returns the highest cost at which a record may still be likelier than one of a lower cost.
    /// The limit is needed because a short pattern with many edits matches a part of nearly any
    /// line.
    fn likely_reach(&self, pattern: Option<PatternId>) -> Cost {
        let Compiled { sources, options, .. } = &self.query.patterns;
        let length = match pattern {
            Some(id) => sources[id.index()].chars().count(),
            None => self.shortest_pattern,
        };
        let chars_per_edit = if options.boundary == Boundary::Anywhere { 3 } else { 2 };
        (length as Cost).div_ceil(chars_per_edit)
    }

    /// Returns whether an input keeps only the records of its lowest cost so far, and starts over
    /// when it meets a lower cost. That is how [`RankBy::Best`] works, unless it ranks each pattern
    /// alone.
    pub fn keeps_only_best(&self) -> bool {
        self.query.ranking == Some(RankBy::Best) && !self.query.is_per_pattern
    }

    /// Returns how many records the engine takes from the start of an input. If patterns are
    /// answered alone, each pattern gets that many.
    pub fn max_count(&self) -> Option<u64> {
        // The best records of each pattern are known only at the end, so that ranking does the
        // counting.
        if self.query.is_per_pattern && self.query.ranking == Some(RankBy::Best) {
            return None;
        }
        self.query.max_count
    }

    /// Returns whether the search may be done with an input before it has read all of it.
    pub fn may_stop_early(&self) -> bool {
        self.query.may_stop_early(&self.reporting)
    }

    /// Returns whether each record that a selector selects adds one to a count, and does nothing else.
    pub fn only_counts_records(&self) -> bool {
        let query = &self.query;
        self.reporting.detail == Detail::Counts
            && self.reporting.context.is_none()
            && query.ranking.is_none()
            && !(self.may_stop_early()
                || query.is_per_pattern
                || self.groups_lines()
                || query.records.is_sequences())
    }

    /// Returns whether the sink may get lines in which the main patterns do not match, anywhere in
    /// an input. No part of an input can then be skipped.
    pub fn reports_unmatched_lines(&self) -> bool {
        self.query.is_inverted || self.reporting.context.is_passthru
    }

    /// Returns the cutter for one input, which ends chunks only where no result depends on the cut.
    pub fn cutter(
        &self,
        line_limit: usize,
        takes_nul_as_text: bool,
        fields: &FieldLayout,
        cancel: &Cancel,
    ) -> Box<dyn Cutter> {
        let cutting = CutterOptions {
            line_limit,
            takes_nul_as_text,
            splits_sequences: self.may_split_sequences(),
            is_per_pattern: self.query.is_per_pattern,
            is_unbounded: self.is_unbounded,
            reports_at_once: self.reports_at_once(),
            table: fields.table(),
            cancel,
        };
        self.records.cutter(self.searched(), &cutting)
    }

    /// Returns whether a selected record has an effect before the end of its input.
    fn reports_at_once(&self) -> bool {
        let Reporting { detail, counts_events, sorts_by_time, requires_times, .. } = self.reporting;
        let is_held =
            counts_events || sorts_by_time || requires_times || self.query.ranking.is_some();
        !is_held && !matches!(detail, Detail::Counts | Detail::HitCounts)
    }

    /// Returns whether a long sequence can be searched in pieces, because no step needs all of it.
    fn may_split_sequences(&self) -> bool {
        let Self { query, reporting, .. } = self;
        (reporting.splits_sequences || reporting.detail < Detail::Passages)
            && reporting.context.is_none()
            && query.patterns.options.boundary == Boundary::Anywhere
            && query.ranking.is_none()
            && query.max_count.is_none()
            && query.condition.is_always_true()
            && !query.is_inverted
            && !query.is_per_pattern
    }
}

/// Returns the detail that the query's ranking needs of each record, whatever the sink wants.
fn least_detail(query: &Query) -> Detail {
    match query.ranking {
        None => Detail::Existence,
        Some(RankBy::Best) if !query.is_per_pattern => Detail::Existence,
        Some(RankBy::Top(_)) => Detail::Passages,
        Some(RankBy::Best | RankBy::Likeliest(_)) => Detail::Spans,
    }
}
