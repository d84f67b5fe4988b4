//! A pattern as a tree: what is left of a regex once its flags and escapes are resolved.

use super::charset::CharSet;
use crate::text::chars::Side;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Char(CharSet),
    Assert(Assertion),
    Sequence(Vec<Expr>),
    /// With no branches, nothing matches.
    Either(Vec<Expr>),
    Repeat {
        body: Box<Expr>,
        least: usize,
        most: Option<usize>,
    },
    /// A group inside which no edit may fall.
    Exact(Box<Expr>),
}

/// A condition on a position: the set of pairs of [`Side`]s that may surround it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Assertion(u16);

impl Assertion {
    pub fn new(holds: impl Fn(Side, Side) -> bool) -> Self {
        let pairs = Side::ALL.into_iter().flat_map(|before| Side::ALL.map(|after| (before, after)));
        Self(
            pairs
                .filter(|&(before, after)| holds(before, after))
                .map(|(before, after)| bit(before, after))
                .sum(),
        )
    }

    pub fn holds(self, before: Side, after: Side) -> bool {
        self.0 & bit(before, after) != 0
    }

    /// The same condition for text that is read backwards.
    pub fn mirrored(self) -> Self {
        Self::new(|before, after| self.holds(after, before))
    }

    /// Whether it holds only at the start of a line.
    pub fn is_line_start(self) -> bool {
        self.0 == Self::new(|before, _| before == Side::Edge).0
    }
}

fn bit(before: Side, after: Side) -> u16 {
    1 << (before as u8 * 4 + after as u8)
}

impl Expr {
    /// The fewest characters in a match, each in an exact group counting `exact_weight`.
    pub fn shortest(&self, exact_weight: usize) -> usize {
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

    /// The most characters in a match, if there is a most.
    pub fn longest(&self) -> Option<usize> {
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

    /// Whether some assertion tells the edge of a line from a space.
    pub fn has_anchor(&self) -> bool {
        self.tells_apart(Side::Edge, Side::NonWord)
    }

    /// Whether some assertion tells a letter from a space.
    pub fn looks_at_words(&self) -> bool {
        self.tells_apart(Side::AsciiWord, Side::NonWord)
    }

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

    pub fn optional(self) -> Self {
        Self::Repeat { body: Box::new(self), least: 0, most: Some(1) }
    }

    /// An expression that matches each string of this one, less the characters that are dropped.
    /// Those must be ASCII. It has no assertions.
    pub fn without(&self, is_dropped: &impl Fn(char) -> bool) -> Self {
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

    /// The number of characters, classes and operators once repetitions are written out.
    pub fn size(&self) -> usize {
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
