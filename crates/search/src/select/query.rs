//! The criteria of a search, checked against each other and compiled.

use std::sync::Arc;

use neargrep_input::{Cutter, Error};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::edit::UNBOUNDED;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Boundary, Budget, Case, PatternId};
use neargrep_matcher::text::reading::Ignore;

use super::any_order::Words;
use super::conflicts;
use super::criteria::{Condition, Criteria, Detail, Ranking};
use super::hit_filter::HitFilter;
use super::keep::Keep;
use crate::records::{Cutting, RecordKind, RecordSearcher};

pub struct Query {
    pub criteria: Criteria,
    pub records: Arc<dyn RecordKind>,
    /// The main patterns and the conditions, adapted to the records.
    pub patterns: Compiled,
    pub(super) conditions: Vec<(Condition, Compiled)>,
    words: Option<Words>,
    pub(super) hit_filter: HitFilter,
    /// Whether a ranking wants the closest passages however far they are. Those then show only the
    /// hits at their own cost.
    pub is_unbounded: bool,
    /// The characters in the shortest pattern.
    shortest: usize,
}

impl Query {
    pub fn new(given: &Criteria) -> Result<Self, Error> {
        conflicts::check(given)?;
        let has_no_budget = matches!(given.patterns.options.budget, Budget::Cost(UNBOUNDED..));
        let is_unbounded = given.ranking.is_some() && has_no_budget;
        let mut criteria = given.clone();
        criteria.detail = given.detail.max(least_detail(given));
        if is_unbounded && given.ties_lines() {
            // With no line to end it, only a budget bounds the length of a hit.
            criteria.patterns = criteria.patterns.with(|it| it.budget = Budget::Percent(50))?;
        }
        if given.is_per_pattern && given.patterns.options.case == Case::Smart {
            criteria.patterns = criteria.patterns.with(|it| it.judges_case_alone = true)?;
        }
        Self::compile(criteria, is_unbounded)
    }

    fn compile(criteria: Criteria, is_unbounded: bool) -> Result<Self, Error> {
        let records = criteria.records.kind(criteria.is_wrapped)?;
        let patterns = records.adapt(&criteria.patterns)?;
        let mut conditions = criteria.conditions.clone();
        for (_, patterns) in conditions.iter_mut().filter(|(kind, _)| *kind != Condition::InLine) {
            *patterns = records.adapt(patterns)?;
        }
        let words = criteria.is_any_order.then(|| Words::new(&patterns)).transpose()?;
        let hit_filter = HitFilter::new(&criteria, || records.searcher(&patterns, &Cancel::new()));
        let lengths = criteria.patterns.sources.iter().map(|source| source.chars().count());
        let shortest = lengths.min().unwrap_or(0);
        Ok(Self {
            criteria,
            records,
            patterns,
            conditions,
            words,
            hit_filter,
            is_unbounded,
            shortest,
        })
    }

    /// The same with plain typography, as the text of documents is read, if that differs.
    pub fn for_documents(&self) -> Option<Self> {
        if self.patterns.options.reading.ignores(Ignore::Typography) || self.criteria.is_dna() {
            return None;
        }
        let mut criteria = self.criteria.clone();
        for patterns in criteria.all_patterns_mut() {
            *patterns = patterns.with(|it| it.reading.ignored.push(Ignore::Typography)).ok()?;
        }
        Self::compile(criteria, self.is_unbounded).ok()
    }

    /// One thread's search for the main patterns, with no budget above `ceiling`.
    pub(super) fn searcher(&self, ceiling: Cost, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        match &self.words {
            Some(words) => {
                let ties_lines = self.criteria.ties_lines();
                words.searcher(&*self.records, ties_lines, &self.hit_filter, ceiling, cancel)
            }
            None if ceiling >= self.highest_budget() => {
                self.records.searcher(&self.patterns, cancel)
            }
            None => self.records.searcher(&self.patterns.capped(ceiling), cancel),
        }
    }

    /// The patterns that hits are of.
    pub fn searched(&self) -> &Compiled {
        self.words.as_ref().map_or(&self.patterns, |words| &words.all)
    }

    /// Patterns of which one has a match in each passage that matches.
    pub fn necessary(&self) -> &Compiled {
        self.words.as_ref().map_or(&self.patterns, |words| &words.longest)
    }

    pub(super) fn highest_budget(&self) -> Cost {
        self.searched().highest_budget()
    }

    /// Which passages the ranking needs, if not all: of one `pattern`, or of all together.
    pub fn keep(&self, pattern: Option<PatternId>) -> Option<Keep> {
        match self.criteria.ranking? {
            Ranking::Best => Some(Keep::Best),
            Ranking::Top(count) => Some(Keep::Top(count)),
            Ranking::Likeliest(Some(count)) if self.is_unbounded => {
                Some(Keep::Near { count, reach: self.likely_reach(pattern) })
            }
            _ => None,
        }
    }

    /// The highest cost at which a passage may be likelier than a cheaper one. A short pattern with
    /// many edits matches a part of nearly any line.
    fn likely_reach(&self, pattern: Option<PatternId>) -> Cost {
        let Compiled { sources, options, .. } = &self.criteria.patterns;
        let length = pattern.map_or(self.shortest, |id| sources[id.index()].chars().count());
        let share = if options.boundary == Boundary::Anywhere { 3 } else { 2 };
        (length as Cost).div_ceil(share)
    }

    /// Whether each input keeps only the passages of its lowest cost, starting over at a lower one.
    pub fn has_levels(&self) -> bool {
        self.criteria.ranking == Some(Ranking::Best) && !self.criteria.is_per_pattern
    }

    /// How many passages are taken from the start of an input, for each pattern if they are answered
    /// alone. The best of each are known only at the end, so their ranking counts them itself.
    pub fn max_count(&self) -> Option<u64> {
        let Criteria { max_count, ranking, is_per_pattern, .. } = self.criteria;
        max_count.filter(|_| !is_per_pattern || ranking != Some(Ranking::Best))
    }

    pub fn may_stop_early(&self) -> bool {
        self.criteria.detail == Detail::Existence
            || self.criteria.max_count.is_some()
            || self.criteria.stops_at_gap
            || matches!(self.criteria.ranking, Some(Ranking::Top(_)))
    }

    /// Ends the chunks of one input where no result depends on it.
    pub fn cutter(
        &self,
        line_limit: usize,
        takes_nul_as_text: bool,
        cancel: &Cancel,
    ) -> Box<dyn Cutter> {
        let cutting = Cutting {
            line_limit,
            takes_nul_as_text,
            splits_sequences: self.may_split_sequences(),
            is_per_pattern: self.criteria.is_per_pattern,
            is_unbounded: self.is_unbounded,
            cancel,
        };
        self.records.cutter(self.searched(), &cutting)
    }

    /// Whether nothing needs a sequence as a whole.
    fn may_split_sequences(&self) -> bool {
        let criteria = &self.criteria;
        (criteria.splits_sequences || criteria.detail < Detail::Passages)
            && criteria.patterns.options.boundary == Boundary::Anywhere
            && criteria.ranking.is_none()
            && criteria.max_count.is_none()
            && !(criteria.has_conditions() || criteria.has_context())
            && !(criteria.is_inverted || criteria.is_per_pattern)
    }
}

/// What a ranking has to be told of each passage.
fn least_detail(criteria: &Criteria) -> Detail {
    match criteria.ranking {
        None => Detail::Existence,
        Some(Ranking::Best) if !criteria.is_per_pattern => Detail::Existence,
        Some(Ranking::Top(_)) => Detail::Passages,
        Some(_) => Detail::Spans,
    }
}
