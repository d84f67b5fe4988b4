//! What the steps that read whole lines have in common.

use std::cmp::Reverse;

use neargrep_matcher::pattern::PatternId;

use super::strategy::{OriginalSearch, Proposal, count_letters};

/// One way in which a line may hold what a pattern meant.
pub trait LineRule: Sync {
    /// Words of which such a line has at least one, in any case.
    fn clues(&self) -> Vec<String>;

    /// `lowered` is `line` with the letters of ASCII in lower case.
    fn propose(&self, line: &str, lowered: &str, proposals: &mut Vec<Proposal>);
}

/// Makes the step for one pattern, if it has something to try.
pub type MakeRule = fn(&OriginalSearch, PatternId, &str) -> Option<Box<dyn LineRule>>;

/// The `count` longest of `words` that are long enough to be rare.
pub fn longest<'a>(words: impl Iterator<Item = &'a str>, count: usize) -> Vec<String> {
    let letters = words.flat_map(|word| word.split(|ch: char| !ch.is_alphabetic()));
    let mut words: Vec<_> =
        letters.filter(|word| count_letters(word) >= 3).map(str::to_lowercase).collect();
    words.sort_by_key(|word| Reverse(word.len()));
    words.dedup();
    words.truncate(count);
    words
}
