//! The interface of the rules that examine whole lines. `words.rs` runs them all in one pass.

use std::cmp::Reverse;

use neargrep_matcher::pattern::PatternId;

use super::strategy::{OriginalSearch, Proposal, count_letters};

/// One way in which a line may hold what a pattern was meant to find.
pub trait LineRule: Sync {
    /// Returns words for the probe to search for, ignoring case. Every line that the rule needs to
    /// see must contain at least one of them.
    fn clues(&self) -> Vec<String>;

    /// Appends the proposals for `line`, with spans that count from its start. `lowered` is the
    /// line with its ASCII letters in lower case, so the same offsets apply to both.
    fn propose(&self, line: &str, lowered: &str, proposals: &mut Vec<Proposal>);
}

/// A function that makes a rule for one pattern, or returns `None` if the rule does not apply.
pub type MakeRule = fn(&OriginalSearch, PatternId, &str) -> Option<Box<dyn LineRule>>;

/// Returns the `count` longest runs of letters in `words`, in lower case. Runs of fewer than three
/// letters are too common to be clues, and are left out.
pub fn longest<'a>(words: impl Iterator<Item = &'a str>, count: usize) -> Vec<String> {
    let letters = words.flat_map(|word| word.split(|ch: char| !ch.is_alphabetic()));
    let mut words: Vec<_> =
        letters.filter(|word| count_letters(word) >= 3).map(str::to_lowercase).collect();
    words.sort_by_key(|word| Reverse(word.len()));
    words.dedup();
    words.truncate(count);
    words
}
