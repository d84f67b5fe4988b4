//! The types that all strategies share: what a strategy is given, and what it proposes.

use std::ops::Range;
use std::sync::Arc;

use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::regex::as_literal;
use neargrep_matcher::pattern::{Case, PatternId, Syntax};
use neargrep_matcher::text::reading::Ignore;

use crate::query::{
    Detail, Query, RecordType, Reporting, SpellingForm, WordOrder, check_conflicts,
};
use crate::results::Guessing;

/// A pattern needs this many letters before typos are looked for in it.
pub const MIN_LETTERS: usize = 3;

/// The search as the user asked for it, from which each strategy derives its probe.
pub struct OriginalSearch {
    /// The user's query. Regexes that are only plain text have been turned into literals.
    pub query: Query,
    pub reporting: Reporting,
    /// The patterns exactly as they were typed, before any was turned into a literal.
    pub verbatim: Arc<[String]>,
    guessing: Guessing,
}

/// One way to look for what was meant, which takes one pass over the inputs.
pub struct GuessStrategy {
    /// The query that selects the records for the proposer to examine.
    pub probe: Query,
    /// How much the proposer needs to know about each record that the probe selects.
    pub reporting: Reporting,
    pub proposer: Box<dyn Proposer>,
}

/// The part of a strategy that finds possible guesses in records. It runs on the searching threads.
pub trait Proposer: Sync {
    /// Appends a proposal for each part of `record` that the user may have meant.
    fn propose(&self, record: ProbedRecord, proposals: &mut Vec<Proposal>);
}

/// A record that a probe has selected. It has a cost and hits only if the strategy asked for them.
#[derive(Clone, Copy)]
pub struct ProbedRecord<'a> {
    pub text: &'a [u8],
    /// The chunk that holds the record, and the offset of the record in it.
    pub chunk: &'a [u8],
    pub offset: usize,
    pub cost: Option<Cost>,
    pub hits: &'a [Hit],
}

/// One place in a record that a pattern may have been meant to match.
pub struct Proposal {
    /// The user's pattern that the proposal is for, which need not be the probe's.
    pub pattern: PatternId,
    /// The proposed text, in bytes from the start of the record's chunk. It may reach beyond the record.
    pub span: Range<usize>,
    /// The identity of the guess. Proposals with the same pattern and key count as one candidate.
    pub key: String,
    pub kind: GuessKind,
    /// How unlikely the proposal is, in tenths of a bit, which is also the unit of the typo model.
    /// Among proposals of one kind, the lowest score is the likeliest.
    pub score: u32,
}

/// How the last pass would search for a guess. The variants are ordered with the surest first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum GuessKind {
    /// Search for the proposed text itself.
    Spelling,
    /// Search for this regex, with no edits.
    Exact(String),
    /// Search for this regex, allowing typos in its letters up to this cost.
    Letters(Cost, String),
    /// Select all the records up to this cost.
    Closest(Cost),
    /// Do not search. The proposal is only worth suggesting.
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

    /// Returns the id and the text of each main pattern.
    pub fn sources(&self) -> impl Iterator<Item = (PatternId, &str)> {
        PatternId::all(self.patterns().len())
            .zip(self.patterns().sources.iter().map(String::as_str))
    }

    /// Returns the text of a main pattern without a `\b` at one of its ends, or `None` if it is any other
    /// regex. A regex with `\b` at both ends has become a literal already.
    pub fn half_bounded(&self, source: &str) -> Option<String> {
        let inner = source.strip_prefix(r"\b").or(source.strip_suffix(r"\b"))?;
        if self.is_regex() { Some(as_literal(inner)?.0) } else { None }
    }

    /// Returns whether the caller wants suggestions, so that unsure proposals are of use.
    pub fn suggests(&self) -> bool {
        self.guessing != Guessing::Results
    }

    pub fn is_regex(&self) -> bool {
        self.patterns().options.syntax == Syntax::Regex
    }

    /// Returns whether a match has a spelling that can be searched for. Words in any order and
    /// sequences of nucleotides have none.
    pub fn has_spellings(&self) -> bool {
        !self.query.records.is_sequences() && self.query.word_order == WordOrder::AsTyped
    }

    /// Returns whether case is ignored, with smart case resolved by the first pattern as it was
    /// typed. A probe or a guess has other text, from which smart case might decide otherwise.
    pub fn case(&self) -> Case {
        let is_ignored =
            self.patterns().patterns.first().is_some_and(|pattern| pattern.ignores_case);
        if is_ignored { Case::Insensitive } else { Case::Sensitive }
    }

    /// Returns whether a sure guess may run across lines, which takes a search of wrapped text.
    pub fn may_span_lines(&self) -> bool {
        let wrapped = Query { records: RecordType::WrappedLines, ..self.query.clone() };
        self.query.records == RecordType::Lines
            && check_conflicts(&wrapped, &self.reporting).is_ok()
    }

    /// Returns how the text of a hit is turned into a spelling.
    pub fn spelling_form(&self) -> SpellingForm {
        if self.query.records.is_wrapped() {
            SpellingForm::Collapsed
        } else {
            SpellingForm::AsStored
        }
    }

    /// Returns whether a reading removes markup, so that a word may not occur as such in stored
    /// lines.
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
    ) -> GuessStrategy {
        let probe = Query {
            patterns,
            // A proposer assumes that every hit belongs to one of the probe's main patterns.
            condition: self.query.condition.without_hits(),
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
        GuessStrategy { probe, reporting, proposer: Box::new(proposer) }
    }
}

impl Proposal {
    /// Returns the proposal with its span moved on by `offset` bytes.
    pub fn shifted(self, offset: usize) -> Self {
        Self { span: offset + self.span.start..offset + self.span.end, ..self }
    }

    /// Returns a proposal that can only become a suggestion, for the `span` of `text`.
    pub fn unsure(pattern: PatternId, text: &[u8], span: Range<usize>, score: u32) -> Self {
        let key = String::from_utf8_lossy(&text[span.clone()]).into();
        Self { pattern, span, key, kind: GuessKind::Unsure, score }
    }
}

pub fn count_letters(text: &str) -> usize {
    text.chars().filter(|ch| ch.is_alphabetic()).count()
}
