//! The interface of the rules that examine whole lines. `words.rs` runs them all in one pass.

use std::cmp::Reverse;
use std::ops::Range;

use foldhash::HashSet;
use neargrep_matcher::pattern::PatternId;

use super::strategy::{OriginalSearch, Proposal, count_letters};

/// One way in which a line may hold what a pattern was meant to find.
pub trait LineRule: Sync {
    /// Returns words for the probe to search for, ignoring case. Every line that the rule needs to
    /// see must contain at least one of them.
    fn clues(&self) -> Vec<String>;

    /// Appends the proposals for `line`, with spans that count from the start of its chunk.
    fn propose(&self, line: &ProbedLine, proposals: &mut Vec<Proposal>);

    /// Returns whether the rule reads the lines around those that it examines.
    fn reads_neighbours(&self) -> bool {
        false
    }
}

/// A line that holds a clue.
pub struct ProbedLine<'a> {
    /// The line without its terminator.
    pub text: &'a str,
    /// The line with its ASCII letters in lower case. The same offsets apply to it as to `text`.
    pub lowered: String,
    /// The chunk that holds the line, and the line's range in it with its terminator.
    pub chunk: &'a [u8],
    pub span: Range<usize>,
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
    let mut seen = HashSet::default();
    words.retain(|word| seen.insert(word.clone()));
    words.truncate(count);
    words
}
