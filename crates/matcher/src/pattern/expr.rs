//! A pattern as a tree, which is what remains of a regex once its flags and escapes are resolved.

use super::charset::CharSet;
use crate::text::chars::Side;

/// An expression that stands for a set of strings.
///
/// Capture groups and greediness are gone, because they do not affect which strings match.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// One character from a set.
    Char(CharSet),
    /// A condition such as `^` or `\b`, which consumes no text.
    Assert(Assertion),
    /// The parts, one after the other. An empty sequence matches the empty string.
    Sequence(Vec<Expr>),
    /// Any one of the branches. With no branches, nothing matches.
    Either(Vec<Expr>),
    /// An expression that occurs several times in a row.
    Repeat {
        /// The expression that is repeated.
        body: Box<Expr>,
        /// The minimum number of repetitions.
        least: usize,
        /// The maximum number of repetitions, or `None` if there is no limit.
        most: Option<usize>,
    },
    /// A group inside which no edit may fall.
    Exact(Box<Expr>),
}

/// A condition on a position in the text, such as `^` or `\b`.
///
/// It is stored as a truth table, with one bit for each pair of [`Side`]s that can lie before and
/// after the position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Assertion(u16);

impl Assertion {
    /// Tabulates `holds`, which is given the side before a position and the side after it.
    pub(crate) fn new(holds: impl Fn(Side, Side) -> bool) -> Self {
        let pairs = Side::ALL.into_iter().flat_map(|before| Side::ALL.map(|after| (before, after)));
        Self(
            pairs
                .filter(|&(before, after)| holds(before, after))
                .map(|(before, after)| bit(before, after))
                .sum(),
        )
    }

    /// Returns whether the condition is true at a position between these two sides.
    pub(crate) fn holds(self, before: Side, after: Side) -> bool {
        self.0 & bit(before, after) != 0
    }

    /// Returns the condition with its two sides exchanged, for text that is read backwards.
    pub(crate) fn mirrored(self) -> Self {
        Self::new(|before, after| self.holds(after, before))
    }

    /// Returns whether the condition is `^`: true at the start of a line and nowhere else.
    pub(crate) fn is_line_start(self) -> bool {
        self.0 == Self::new(|before, _| before == Side::Edge).0
    }
}

fn bit(before: Side, after: Side) -> u16 {
    1 << (before as u8 * 4 + after as u8)
}

impl Expr {
    /// Returns the minimum number of characters in an exact match.
    ///
    /// A character inside an exact group counts as `exact_weight`. Pass 1 for the true length, and
    /// 0 for the length of the part that may be edited.
    pub(crate) fn shortest(&self, exact_weight: usize) -> usize {
        let shortest = |expr: &Self| expr.shortest(exact_weight);
        match self {
            Self::Char(_) => 1,
            Self::Assert(_) => 0,
            Self::Sequence(parts) => parts.iter().map(shortest).sum(),
            Self::Either(branches) => branches.iter().map(shortest).min().unwrap_or(0),
            Self::Repeat { body, least, .. } => shortest(body) * least,
            Self::Exact(body) => shortest(body) * exact_weight,
        }
    }

    /// Returns the maximum number of characters in an exact match, or `None` if there is no limit.
    pub(crate) fn longest(&self) -> Option<usize> {
        match self {
            Self::Char(_) => Some(1),
            Self::Assert(_) => Some(0),
            Self::Sequence(parts) => parts.iter().map(Self::longest).sum(),
            Self::Either(branches) => {
                branches.iter().try_fold(0, |most, branch| Some(branch.longest()?.max(most)))
            }
            Self::Repeat { body, most, .. } => Some(body.longest()? * (*most)?),
            Self::Exact(body) => body.longest(),
        }
    }

    /// Returns whether some assertion, such as `^` or `$`, tells the edge of a line from a space.
    pub fn has_anchor(&self) -> bool {
        self.tells_apart(Side::Edge, Side::NonWord)
    }

    /// Returns whether some assertion, such as `\b`, tells a letter from a space.
    pub(crate) fn looks_at_words(&self) -> bool {
        self.tells_apart(Side::AsciiWord, Side::NonWord)
    }

    /// Returns whether the result of some assertion can change when `b` takes the place of `a` on
    /// either side of the position.
    fn tells_apart(&self, a: Side, b: Side) -> bool {
        match self {
            Self::Char(_) => false,
            Self::Assert(assertion) => [*assertion, assertion.mirrored()].iter().any(|assertion| {
                let holds = |before| Side::ALL.map(|after| assertion.holds(before, after));
                holds(a) != holds(b)
            }),
            Self::Sequence(parts) | Self::Either(parts) => {
                parts.iter().any(|part| part.tells_apart(a, b))
            }
            Self::Repeat { body, .. } | Self::Exact(body) => body.tells_apart(a, b),
        }
    }

    /// Returns an expression that matches this one or the empty string, as `?` does.
    pub(crate) fn optional(self) -> Self {
        Self::Repeat { body: Box::new(self), least: 0, most: Some(1) }
    }

    /// Returns an expression for text from which some characters have been dropped.
    ///
    /// If `self` matches a string, the result matches what is left of that string. It may match
    /// more, because all assertions are removed. `is_dropped` must be true only of ASCII
    /// characters.
    pub(crate) fn without(&self, is_dropped: &impl Fn(char) -> bool) -> Self {
        let all = |parts: &[Self]| parts.iter().map(|part| part.without(is_dropped)).collect();
        match self {
            Self::Char(set) if set.chars().all(is_dropped) => Self::Sequence(Vec::new()),
            Self::Char(set) if set.chars().take_while(char::is_ascii).any(is_dropped) => {
                self.clone().optional()
            }
            Self::Char(_) => self.clone(),
            Self::Assert(_) => Self::Sequence(Vec::new()),
            Self::Sequence(parts) => Self::Sequence(all(parts)),
            Self::Either(branches) => Self::Either(all(branches)),
            &Self::Repeat { ref body, least, most } => match body.without(is_dropped) {
                Self::Sequence(parts) if parts.is_empty() => Self::Sequence(parts),
                body => Self::Repeat { body: Box::new(body), least, most },
            },
            Self::Exact(body) => Self::Exact(Box::new(body.without(is_dropped))),
        }
    }

    /// Returns the number of characters, classes and operators once counted repetitions are written
    /// out. The result saturates, so it can be compared with a limit before anything is expanded.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Char(_) | Self::Assert(_) => 1,
            Self::Sequence(parts) => parts.iter().map(Self::size).fold(0, usize::saturating_add),
            Self::Either(parts) => parts.iter().map(Self::size).fold(1, usize::saturating_add),
            Self::Repeat { body, least, most } => {
                body.size().saturating_mul(most.unwrap_or(least.saturating_add(1)))
            }
            Self::Exact(body) => body.size().saturating_add(1),
        }
        .max(1)
    }
}
