//! The options with which patterns are compiled.

use std::sync::Arc;

use crate::edit::costs::UNBOUNDED;
use crate::edit::{Cost, Costs};
use crate::text::chars::Side;
use crate::text::reading;

/// Everything that is needed to compile a list of patterns, apart from their text.
#[derive(Clone, Debug)]
pub struct Options {
    /// Whether the patterns are literal text or regexes.
    pub syntax: Syntax,
    /// Whether upper and lower case differ.
    pub case: Case,
    /// Which spans of a line may match.
    pub boundary: Boundary,
    /// The rule that gives each pattern its budget.
    pub budget: Budget,
    /// An upper limit on the budget of each pattern, in the order of the list.
    ///
    /// If there are fewer limits than patterns, the limits are used again from the first. If there
    /// are none, no budget is limited.
    pub ceilings: Arc<[Cost]>,
    /// The cost of each kind of edit.
    pub costs: Costs,
    /// The readings that rewrite the text and the patterns before they are compared.
    pub reading: reading::ReadingOptions,
    /// What the characters of the patterns and the text stand for.
    pub alphabet: Alphabet,
    /// What counts as a whole word under [`Boundary::Word`].
    pub word_borders: WordBorders,
    /// Which parts of a regex may be edited.
    pub edits: Edits,
    /// Whether [`Case::Smart`] decides for each pattern separately. Otherwise one upper-case letter
    /// anywhere in the list makes every pattern sensitive to case.
    pub judges_case_alone: bool,
    /// Whether the caller has already applied the readings to literal patterns, so that they must
    /// not be rewritten again.
    pub are_literals_read: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            syntax: Syntax::default(),
            case: Case::default(),
            boundary: Boundary::default(),
            budget: Budget::default(),
            ceilings: Arc::default(),
            costs: Costs::TYPO,
            reading: reading::ReadingOptions::default(),
            alphabet: Alphabet::Text,
            word_borders: WordBorders::OfRegexes,
            edits: Edits::Anywhere,
            judges_case_alone: false,
            are_literals_read: false,
        }
    }
}

/// What the characters of patterns and texts stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    /// Ordinary text, whose lines end with a line feed.
    Text,
    /// Text whose lines end with NUL.
    ///
    /// NULs and line feeds are exchanged before the search sees the text. So a regex class that
    /// contains the line feed must accept NUL too.
    NulLines,
    /// DNA or RNA, in which an IUPAC code such as N stands for any of several bases.
    Nucleotides,
}

/// Where a whole word may start and end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordBorders {
    /// A word starts and ends where the neighbouring character is not in the regex class `\w`.
    OfRegexes,
    /// A word may also start and end inside an identifier, as `user` does in `get_user_name` and
    /// `User` in `getUserName`.
    OfNames,
}

/// Which parts of a regex may be edited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edits {
    /// Every part may be edited, except for groups whose name starts with `exact`.
    Anywhere,
    /// Only literal letters may be edited, and they match in either case. Classes, digits and
    /// punctuation must match exactly.
    InLetters,
}

/// The highest cost that a match may have, given outright or by the length of the pattern.
///
/// Length is counted in characters, after the pattern has lost whatever is ignored. The length of a
/// regex is that of its shortest match, not counting exact groups.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Budget {
    /// A budget that grows with the pattern: 0 for up to 3 characters, 1 for up to 8, 2 for up to
    /// 23, and beyond that an eighth of the length, rounded down.
    #[default]
    Auto,
    /// The given cost, whatever the length of the pattern.
    Cost(Cost),
    /// The given percentage of the length of the pattern, rounded down.
    Percent(u32),
}

impl Budget {
    /// Returns the highest cost allowed for a pattern of `length` characters.
    pub fn for_length(self, length: usize) -> Cost {
        match (self, length as Cost) {
            (Self::Cost(cost), _) => cost.min(UNBOUNDED),
            (Self::Percent(percent), length) => length * Cost::from(percent) / 100,
            (Self::Auto, 0..=3) => 0,
            (Self::Auto, 4..=8) => 1,
            (Self::Auto, 9..=23) => 2,
            (Self::Auto, length) => length / 8,
        }
    }
}

/// Whether upper and lower case differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Case {
    /// Case matters, so `A` in place of `a` is an edit.
    #[default]
    Sensitive,
    /// Case is ignored: characters are compared under Unicode simple case folding.
    Insensitive,
    /// Case is ignored unless some pattern of the list holds an upper-case letter. In a regex, the
    /// letter of an escape such as `\W` does not count.
    Smart,
}

/// Which spans of a line may match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// Any span may match, even one inside a word.
    #[default]
    Anywhere,
    /// A span may match only if no word character (`\w`) comes right before or after it.
    Word,
    /// Only a whole line may match, without its terminator.
    Line,
}

impl Boundary {
    /// Returns whether a span may start or end at some position. `outside` tells what lies next to
    /// that position outside the span, and is called only if the answer depends on it.
    #[inline]
    pub(crate) fn allows(self, outside: impl FnOnce() -> Side) -> bool {
        match self {
            Self::Anywhere => true,
            Self::Word => !outside().is_word(),
            Self::Line => outside() == Side::Edge,
        }
    }
}

/// How a pattern is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// Every character stands for itself.
    #[default]
    Literal,
    /// The pattern is a regular expression in the syntax of the `regex` crate. A span costs the
    /// least over all the strings that the regex matches.
    ///
    /// No edit may fall inside a group whose name starts with `exact`, as in
    /// `user (?<exact>alice) logged in`.
    Regex,
}
