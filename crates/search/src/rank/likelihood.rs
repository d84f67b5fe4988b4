//! Sorting passages into groups that are equally likely to hold what was meant.

use std::fmt;

use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals, HitOf};
use neargrep_matcher::matcher::{Matcher, MatcherInternals};

use super::spellings::Spellings;
use crate::results::Passage;

/// The order of [`Ranking::Likeliest`](crate::Ranking::Likeliest), for a caller who shows
/// results while the search goes on.
///
/// It puts each passage in a group, by the word of its best hit. The order of the groups changes as
/// their counts grow. The passages need hits.
pub struct Likelihood {
    pub(super) spellings: Spellings,
}

impl Likelihood {
    /// For the passages of a search with `matcher`.
    pub fn new(matcher: &Matcher) -> Self {
        Self { spellings: Spellings::new(matcher.compiled()) }
    }

    /// Counts the hits of `passage`, and returns the number of its group.
    pub fn add(&mut self, passage: &Passage) -> usize {
        let is_of_pattern =
            |hit: &&Hit| matches!(hit.of(), HitOf::Pattern | HitOf::ReverseComplement);
        // A line stands by the best of its cheapest hits, which no ceiling can hide.
        let scored = passage.hits.iter().filter(is_of_pattern).map(|hit| {
            let id = self.spellings.add(passage.text, hit);
            ((hit.cost(), self.spellings.all[id].slips), id)
        });
        if let Some((_, id)) = scored.min_by_key(|&(score, _)| score) {
            return id;
        }
        let pattern = passage.about.pattern.unwrap_or_default();
        self.spellings.add(passage.text, &Hit::new(0..0, passage.cost().unwrap_or(0), pattern))
    }

    /// The numbers of the groups, likeliest first. Some may have no passage.
    pub fn order(&self) -> Vec<usize> {
        self.spellings.by_likelihood(|_| Cost::MAX)
    }
}

impl fmt::Debug for Likelihood {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Likelihood")
            .field("groups", &self.spellings.all.len())
            .finish_non_exhaustive()
    }
}
