//! The ways to choose among the matches of all the inputs.

use crate::results::Guessing;

/// Which of the matches in all the inputs are reported, and in what order.
///
/// A ranking compares all the inputs, so it holds results back until the search is over. If the
/// matcher's budget is [`Cost::MAX`](neargrep_matcher::edit::Cost), a ranking finds the closest records
/// however many edits they need, and each record shows only the hits of its own cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ranking {
    /// Reports the records of the lowest cost, in the order of the inputs. Exact matches cannot be
    /// beaten, so they are reported at once.
    Best,
    /// Reports this many records, from the lowest cost up.
    Top(usize),
    /// Reports all records, or this many, with the one that was most likely meant first. The order
    /// follows the typos that people make, and how often each spelling occurs in the inputs.
    Likeliest(Option<usize>),
    /// Reports the exact matches as they are found. If there are none, reports the matches of a sure
    /// guess at what was meant, if there is such a guess. See also [`Guessing`].
    Fallback,
    /// Like [`Fallback`](Self::Fallback), but skips the exact search. Use it when that search has
    /// already found nothing.
    Closest,
}

/// The rankings that compare records with each other. The other two of [`Ranking`] are a [`Fallback`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RankBy {
    /// See [`Ranking::Best`].
    Best,
    /// See [`Ranking::Top`].
    Top(usize),
    /// See [`Ranking::Likeliest`].
    Likeliest(Option<usize>),
}

/// How a search guesses at what was meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fallback {
    /// Whether the exact search comes first. If not, the caller knows that it would find nothing.
    pub tries_exact_first: bool,
    pub guessing: Guessing,
}

impl Ranking {
    /// Returns how records are compared, or `None` if this ranking is a fallback.
    pub(crate) fn rank_by(self) -> Option<RankBy> {
        match self {
            Self::Best => Some(RankBy::Best),
            Self::Top(count) => Some(RankBy::Top(count)),
            Self::Likeliest(limit) => Some(RankBy::Likeliest(limit)),
            Self::Fallback | Self::Closest => None,
        }
    }

    /// Returns how the search guesses, or `None` if this ranking is no fallback.
    pub(crate) fn fallback(self, guessing: Guessing) -> Option<Fallback> {
        match self {
            Self::Fallback => Some(Fallback { tries_exact_first: true, guessing }),
            Self::Closest => Some(Fallback { tries_exact_first: false, guessing }),
            Self::Best | Self::Top(_) | Self::Likeliest(_) => None,
        }
    }
}
