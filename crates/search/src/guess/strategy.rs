//! What the steps of a guess have in common.

use std::ops::Range;
use std::sync::Arc;

use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Case, PatternId, Syntax};
use neargrep_matcher::text::reading::Ignore;

use crate::query::{Detail, Query, Reporting, SpellingForm, WordOrder};
use crate::results::Guessing;

/// A query of fewer letters than this is not loosened.
pub const FEWEST_LETTERS: usize = 3;

/// The search as it was asked for.
pub struct OriginalSearch {
    /// Regexes that are only text have become that.
    pub query: Query,
    pub reporting: Reporting,
    /// The patterns before that.
    pub verbatim: Arc<[String]>,
    guessing: Guessing,
}

/// One pass in search of what was meant.
pub struct Strategy {
    pub probe: Query,
    /// How much the proposer needs to know about each record that the probe selects.
    pub reporting: Reporting,
    pub proposer: Box<dyn Proposer>,
}

pub trait Proposer: Sync {
    /// Appends what a passage that the probe has selected may have been meant for.
    fn judge(&self, passage: ProbedRecord, proposals: &mut Vec<Proposal>);
}

#[derive(Clone, Copy)]
pub struct ProbedRecord<'a> {
    pub text: &'a [u8],
    pub cost: Option<Cost>,
    pub hits: &'a [Hit],
}

pub struct Proposal {
    pub pattern: PatternId,
    /// In the passage.
    pub span: Range<usize>,
    /// Proposals with the same one are counted together.
    pub key: String,
    pub kind: GuessKind,
    /// The lowest of one standing is the likeliest. It is in tenths of a bit, as that of slips is.
    pub score: u32,
}

/// The surest comes first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum GuessKind {
    /// The guess is a search for the text that is proposed.
    Spelling,
    /// It is one for this regex, exactly.
    Exact(String),
    /// It is one for this regex, with up to so many slips in its letters.
    Letters(Cost, String),
    /// It is all passages of up to this cost.
    Closest(Cost),
    /// It is only worth suggesting.
    Unsure,
}

impl OriginalSearch {
    pub fn new(mut query: Query, reporting: Reporting, guessing: Guessing) -> Self {
        let verbatim = Arc::clone(&query.patterns.sources);
        query.patterns = query.patterns.as_literals().unwrap_or(query.patterns);
        Self { query, reporting, verbatim, guessing }
    }

    pub fn patterns(&self) -> &Compiled {
        &self.query.patterns
    }

    pub fn sources(&self) -> impl Iterator<Item = (PatternId, &str)> {
        PatternId::all(self.patterns().len())
            .zip(self.patterns().sources.iter().map(String::as_str))
    }

    pub fn suggests(&self) -> bool {
        self.guessing != Guessing::Results
    }

    pub fn is_regex(&self) -> bool {
        self.patterns().options.syntax == Syntax::Regex
    }

    /// Whether a match is spelt in some way, and not strewn over a line or a sequence.
    pub fn has_spellings(&self) -> bool {
        !self.query.records.is_sequences() && self.query.word_order == WordOrder::AsTyped
    }

    /// Smart case as it was judged of what was typed.
    pub fn case(&self) -> Case {
        let is_ignored = self.patterns().patterns.first().is_some_and(|it| it.ignores_case);
        if is_ignored { Case::Insensitive } else { Case::Sensitive }
    }

    pub fn shown(&self) -> SpellingForm {
        if self.query.records.is_wrapped() {
            SpellingForm::Collapsed
        } else {
            SpellingForm::AsStored
        }
    }

    /// Whether a word is more than its letters here, so that it cannot be sought in stored lines.
    pub fn hides_markup(&self) -> bool {
        let reading = &self.patterns().options.reading;
        reading.ignores(Ignore::Escapes) || !reading.skipped.is_empty()
    }

    /// Returns a strategy whose probe searches for `patterns` in the records that the user's own
    /// conditions allow.
    pub fn strategy(
        &self,
        patterns: Compiled,
        detail: Detail,
        proposer: impl Proposer + 'static,
    ) -> Strategy {
        let mut condition = self.query.condition.clone();
        // A proposer takes every hit for one of the probe's patterns.
        for text in condition.texts_mut() {
            text.shows_hits = false;
        }
        let probe = Query {
            patterns,
            condition,
            is_per_pattern: false,
            is_inverted: false,
            max_count: None,
            stops_at_gap: false,
            ..self.query.clone()
        };
        let reporting = Reporting {
            detail,
            counts_lines: self.suggests(),
            has_costs: false,
            stops_at_binary_match: self.reporting.stops_at_binary_match,
            ..Reporting::default()
        };
        Strategy { probe, reporting, proposer: Box::new(proposer) }
    }
}

pub fn count_letters(text: &str) -> usize {
    text.chars().filter(|ch| ch.is_alphabetic()).count()
}
