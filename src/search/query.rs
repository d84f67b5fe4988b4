//! The options of a search, checked against each other and compiled.

use std::sync::Arc;

use super::any_order::Words;
use super::hit_filter::HitFilter;
use super::options::{Detail, Options, Ranking, Records};
use super::records::{self, RecordKind, RecordSearcher};
use crate::edit::Cost;
use crate::edit::costs::UNBOUNDED;
use crate::input::{Error, ErrorKind, Sought};
use crate::matcher::Compiled;
use crate::pattern::{Boundary, Budget, Syntax};
use crate::rank::Keep;
use crate::text::reading::{Accents, Ignore};

pub struct Query {
    /// Its matchers have been adapted to the records.
    pub options: Options,
    /// As they were given.
    given: Options,
    pub records: Arc<dyn RecordKind>,
    words: Option<Words>,
    pub hit_filter: HitFilter,
    pub sought: Sought,
    /// Which passages the ranking needs, if not all.
    pub keep: Option<Keep>,
    /// Whether a passage shows only the hits at its own cost.
    pub hides_worse_hits: bool,
}

impl Query {
    pub fn new(given: &Options) -> Result<Self, Error> {
        check(given)?;
        let mut options = given.clone();
        let is_unbounded = given.ranking.is_some()
            && matches!(given.patterns.options.budget, Budget::Cost(UNBOUNDED..));
        if is_unbounded && options.is_wrapped && options.records == Records::Lines {
            // With no line to end it, only a budget bounds the length of a hit.
            options.patterns = options.patterns.with(|it| it.budget = Budget::Percent(50))?;
        }
        let keep = match given.ranking {
            Some(Ranking::Best) => Some(Keep::Best),
            Some(Ranking::Top(count)) => Some(Keep::Top(count)),
            Some(Ranking::Likeliest(Some(count))) if is_unbounded => {
                Some(Keep::Near { count, reach: likely_reach(&given.patterns) })
            }
            _ => None,
        };
        if given.ranking.is_some_and(|ranking| ranking != Ranking::Best)
            || given.is_per_pattern && keep.is_some()
        {
            let least = if matches!(given.ranking, Some(Ranking::Top(_))) {
                Detail::Passages
            } else {
                Detail::Spans
            };
            options.detail = options.detail.max(least);
        }
        let records = records::of(&options, may_split_sequences(&options))?;
        let words =
            options.is_any_order.then(|| Words::new(&options.patterns, &*records)).transpose()?;
        let Options { patterns, also, required, excluded, .. } = &mut options;
        for patterns in [also, required, excluded].into_iter().flatten().chain([patterns]) {
            *patterns = records.adapt(patterns)?;
        }
        let hit_filter = HitFilter::new(given, &options.patterns);
        let (sought, given, hides_worse_hits) = (sought(given), given.clone(), is_unbounded);
        Ok(Self { options, given, records, words, hit_filter, sought, keep, hides_worse_hits })
    }

    /// The same for the text of documents, if that is to be read differently.
    pub fn for_documents(&self) -> Option<Self> {
        let mut options = self.given.clone();
        if !options.reads_documents_plainly
            || options.patterns.options.reading.ignores(Ignore::Typography)
        {
            return None;
        }
        let Options { patterns, also, required, excluded, .. } = &mut options;
        for patterns in [also, required, excluded].into_iter().flatten().chain([patterns]) {
            *patterns = patterns.with(|it| it.reading.ignored.push(Ignore::Typography)).ok()?;
        }
        let mut query = Self::new(&options).ok()?;
        query.hit_filter.spellings.clone_from(&self.hit_filter.spellings);
        Some(query)
    }

    /// One thread's search for the main patterns, with no budget above `ceiling`.
    pub fn searcher(&self, ceiling: Cost) -> Box<dyn RecordSearcher> {
        let Options { patterns, cancel, .. } = &self.options;
        match &self.words {
            Some(words) => words.searcher(&*self.records, ceiling, cancel),
            None if ceiling >= self.highest_budget() => self.records.searcher(patterns, cancel),
            None => self.records.searcher(&patterns.capped(ceiling), cancel),
        }
    }

    /// The patterns that hits are of.
    pub fn patterns(&self) -> &Compiled {
        self.words.as_ref().map_or(&self.options.patterns, |words| &words.all)
    }

    pub fn highest_budget(&self) -> Cost {
        self.patterns().highest_budget()
    }

    /// The number of patterns that were given.
    pub fn pattern_count(&self) -> usize {
        self.given.patterns.patterns.len()
    }

    /// Whether each input keeps only the passages of its lowest cost, starting over at a lower one.
    pub fn has_levels(&self) -> bool {
        self.keep == Some(Keep::Best) && !self.options.is_per_pattern
    }

    pub fn may_stop_early(&self) -> bool {
        self.options.detail == Detail::Existence
            || self.options.max_count.is_some()
            || matches!(self.keep, Some(Keep::Top(_)))
    }
}

fn check(options: &Options) -> Result<(), Error> {
    let reorders = matches!(options.ranking, Some(Ranking::Top(_) | Ranking::Likeliest(_)));
    let is_ranked = reorders || options.ranking == Some(Ranking::Best);
    let is_dna = matches!(options.records, Records::Sequences(_));
    let conflicts = [
        (is_ranked && options.is_inverted, "what does not match has no cost to rank by"),
        (is_ranked && options.context.is_endless, "a ranking cannot pass every line through"),
        (reorders && options.has_context(), "passages that are reordered have no context"),
        (options.is_per_pattern && options.is_inverted, "what does not match has no pattern"),
        (
            options.is_per_pattern && options.has_context(),
            "passages for each pattern have no context",
        ),
        (is_dna && options.is_wrapped, "sequences are searched across their line ends already"),
        (is_dna && options.is_any_order, "a sequence of nucleotides has no words"),
        (options.line_limit == 0, "no line would fit a limit of 0 bytes"),
    ];
    let conflict = conflicts.into_iter().find(|&(holds, _)| holds);
    conflict.map_or(Ok(()), |(_, why)| Err(Error::new(ErrorKind::Options, why)))
}

/// The highest cost at which a passage may be likelier than a cheaper one. A short pattern with many
/// edits matches a part of nearly any line.
fn likely_reach(patterns: &Compiled) -> Cost {
    let shortest = patterns.sources.iter().map(|source| source.chars().count()).min().unwrap_or(0);
    let share = if patterns.options.boundary == Boundary::Anywhere { 3 } else { 2 };
    (shortest as Cost).div_ceil(share)
}

/// Whether nothing needs a sequence as a whole.
fn may_split_sequences(options: &Options) -> bool {
    (options.splits_sequences || options.detail < Detail::Passages)
        && options.patterns.options.boundary == Boundary::Anywhere
        && options.conditions().next().is_none()
        && (options.ranking, options.max_count) == (None, None)
        && !(options.is_inverted || options.is_per_pattern || options.has_context())
}

fn sought(options: &Options) -> Sought {
    let all = || options.conditions().chain([&options.patterns]);
    let has_wide_classes = all().any(|patterns| {
        patterns.options.reading.accents == Accents::Ignored
            || patterns.options.syntax == Syntax::Regex
                && patterns.sources.iter().any(|it| it.contains('\\'))
    });
    Sought::new(
        all().flat_map(|patterns| patterns.sources.iter().map(String::as_str)),
        has_wide_classes,
    )
}
