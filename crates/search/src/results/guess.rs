//! What a search that falls back makes of a query that nothing matches exactly.

use super::passage::{OwnedPassage, Passage};

/// What becomes of the guesses of [`Ranking::Fallback`](crate::Ranking::Fallback).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guessing {
    /// A sure guess is reported as results. Nothing less sure is looked for.
    #[default]
    Results,
    /// The same, and failing that there are suggestions.
    ResultsOrSuggestions,
    /// The results are always the exact ones, and even a sure guess is only suggested. Nothing is
    /// written to disk, so a stream of more than 16 MiB gets no suggestions.
    Suggestions,
}

/// What may have been meant.
#[derive(Clone, Debug)]
pub struct Guess {
    pub(crate) is_reported: bool,
    pub(crate) suggestions: Vec<Suggestion>,
}

impl Guess {
    /// Whether the results that the sink has been given are those of a sure guess.
    pub fn is_reported(&self) -> bool {
        self.is_reported
    }

    /// Up to five, the likeliest first. If a guess was reported, they are its spellings.
    pub fn suggestions(&self) -> &[Suggestion] {
        &self.suggestions
    }
}

/// A name, or a line or a part of one.
#[derive(Clone, Debug)]
pub struct Suggestion {
    pub(crate) text: String,
    pub(crate) is_sure: bool,
    pub(crate) count: u64,
    pub(crate) first: OwnedPassage,
}

impl Suggestion {
    /// How it is spelt, with one space for each run of white space.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it is near enough to be taken for what was meant.
    pub fn is_sure(&self) -> bool {
        self.is_sure
    }

    /// The number of lines or records in which it was seen.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The first of them, with one hit for it. Of a long one this is only a part. Its line number is
    /// right only if suggestions were asked for.
    pub fn first(&self) -> Passage<'_> {
        self.first.as_passage()
    }
}
