//! What a search that falls back reports when nothing matches the pattern exactly.

use super::passage::{OwnedPassage, Passage};

/// What a search with [`Ranking::Fallback`](crate::Ranking::Fallback) does with its guesses.
///
/// When nothing matches exactly, such a search guesses what was meant. A guess is *sure* if it is
/// near enough to the pattern to be searched for in its place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guessing {
    /// The matches of a sure guess are reported as results. Guesses that are less sure are not
    /// looked for.
    #[default]
    Results,
    /// The matches of a sure guess are reported as results. If no guess is sure, the less sure ones
    /// are offered as suggestions.
    ResultsOrSuggestions,
    /// Only exact matches are reported as results, and even a sure guess is only suggested. Nothing
    /// is written to disk, so a stream of more than 16 MiB gets no suggestions.
    Suggestions,
}

/// What the user may have meant by a pattern that has no exact match. A sink receives it in
/// [`Sink::guess`](crate::Sink::guess).
#[derive(Clone, Debug)]
pub struct Guess {
    pub(crate) is_reported: bool,
    pub(crate) suggestions: Vec<Suggestion>,
}

impl Guess {
    /// Returns whether the results that the sink has received are the matches of a sure guess.
    pub fn is_reported(&self) -> bool {
        self.is_reported
    }

    /// Returns up to five suggestions, the likeliest first. If a guess [was
    /// reported](Self::is_reported), they are the spellings that were found for it.
    pub fn suggestions(&self) -> &[Suggestion] {
        &self.suggestions
    }
}

/// A piece of the searched text that the user may have meant: a name, a line or a part of a line.
#[derive(Clone, Debug)]
pub struct Suggestion {
    pub(crate) text: String,
    pub(crate) is_sure: bool,
    pub(crate) count: u64,
    pub(crate) first: OwnedPassage,
}

impl Suggestion {
    /// Returns the suggested text, with one space for each run of white space.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Returns whether the suggestion is near enough to the pattern to be taken for what was meant.
    pub fn is_sure(&self) -> bool {
        self.is_sure
    }

    /// Returns the number of lines or records in which the suggestion was seen.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Returns the first line or record in which the suggestion was seen, with one hit that marks
    /// it.
    ///
    /// A long line or record is cut down to a part. The line number is right only if the search's
    /// [`Guessing`] asks for suggestions.
    pub fn first(&self) -> Passage<'_> {
        self.first.as_passage()
    }
}
