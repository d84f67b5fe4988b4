//! The choices that shape a search.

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
    pub costs: Costs,
    pub reading: reading::Options,
    /// Whether literals are nucleotides, with the IUPAC codes for several.
    pub is_dna: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            syntax: Syntax::default(),
            case: Case::default(),
            boundary: Boundary::default(),
            budget: Budget::default(),
            costs: Costs::TYPO,
            reading: reading::Options::default(),
            is_dna: false,
        }
    }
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
