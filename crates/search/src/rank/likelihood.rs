//! Sorting passages into groups that are equally likely to hold what was meant.

use std::fmt;

use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals, HitOf};
use neargrep_matcher::matcher::{Matcher, MatcherInternals};

use super::spellings::Spellings;
use crate::results::Passage;

/// The order of [`Ranking::Likeliest`](crate::Ranking::Likeliest), for a caller who shows results
/// while the search is still running.
///
/// Run the search without a ranking, and give each selected passage to [`add`](Self::add), which
/// puts it in a group by the word of its best hit. [`order`](Self::order) sorts the groups at any
/// time. The order can change as passages are added, because common spellings rank higher.
///
/// The search's [`Detail`](crate::Detail) must ask for hits, since the groups are made from them.
pub struct Likelihood {
    pub(super) spellings: Spellings,
}

impl Likelihood {
    /// Creates an empty ranking for the passages of a search with `matcher`.
    pub fn new(matcher: &Matcher) -> Self {
        Self { spellings: Spellings::new(matcher.compiled()) }
    }

    /// Counts the hits of `passage`, and returns the number of the passage's group. Groups are
    /// numbered from 0, and keep their numbers. The passage itself is not stored.
    pub fn add(&mut self, passage: &Passage) -> usize {
        let is_of_pattern =
            |hit: &&Hit| matches!(hit.of(), HitOf::Pattern | HitOf::ReverseComplement);
        // A passage is ranked by the likeliest of its lowest-cost hits. Those hits are found
        // however far a ranking has lowered the budget, so the group does not depend on when the
        // passage was met.
        let scored = passage.hits.iter().filter(is_of_pattern).map(|hit| {
            let id = self.spellings.add(passage.text, hit);
            ((hit.cost(), self.spellings.all[id].typo_score), id)
        });
        if let Some((_, id)) = scored.min_by_key(|&(score, _)| score) {
            return id;
        }
        let pattern = passage.about.pattern.unwrap_or_default();
        self.spellings.add(passage.text, &Hit::new(0..0, passage.cost().unwrap_or(0), pattern))
    }

    /// Returns the numbers of all the groups, likeliest first. Some groups may have no passage,
    /// since every hit is counted but only the best hit of a passage decides its group.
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
