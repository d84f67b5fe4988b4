//! The choices that shape a search.

use std::sync::Arc;

use crate::edit::costs::UNBOUNDED;
use crate::edit::{Cost, Costs};
use crate::text::chars::Side;
use crate::text::reading;

/// Everything but the patterns' text.
#[derive(Clone, Debug)]
pub struct Options {
    pub syntax: Syntax,
    pub case: Case,
    pub boundary: Boundary,
    pub budget: Budget,
    /// If there are any, the highest budget of each pattern. They repeat if the list is longer.
    pub ceilings: Arc<[Cost]>,
    pub costs: Costs,
    pub reading: reading::Options,
    pub alphabet: Alphabet,
    pub word_borders: WordBorders,
    pub edits: Edits,
    /// Whether smart case looks at each pattern alone, and not at the whole list.
    pub judges_case_alone: bool,
    /// Whether literals are text that has been through the readings already.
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
            reading: reading::Options::default(),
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
    Text,
    /// Text whose lines end with NUL, and in which NULs and line feeds have changed places.
    NulLines,
    /// Nucleotides, with the IUPAC codes for several.
    Nucleotides,
}

/// Where a whole word may start and end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordBorders {
    /// Beside a character that is not `\w`.
    OfRegexes,
    /// Between the words of a name too.
    OfNames,
}

/// Which parts of a regex may be edited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edits {
    Anywhere,
    /// Only letters that stand for themselves, and those match in either case.
    InLetters,
}

/// The highest cost that a match may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Budget {
    /// By the pattern's length: 0 up to 3 characters, 1 up to 8, 2 up to 23, then an eighth.
    #[default]
    Auto,
    /// This cost, whatever the length.
    Cost(Cost),
    /// This share of the pattern's length, rounded down.
    Percent(u32),
}

impl Budget {
    /// The highest cost for a pattern of `length` characters.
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
    /// `A` for `a` is an edit.
    #[default]
    Sensitive,
    /// Characters are equal under Unicode simple case folding.
    Insensitive,
    /// Insensitive unless a pattern holds an upper-case letter.
    Smart,
}

/// Which spans of a line may match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// Any span.
    #[default]
    Anywhere,
    /// Spans with no word character right before or after them.
    Word,
    /// Only the whole line.
    Line,
}

impl Boundary {
    /// Whether a span may stop where `outside` lies beyond it.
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
    /// The syntax of the `regex` crate. No edit falls in a group whose name starts with `exact`.
    Regex,
}
