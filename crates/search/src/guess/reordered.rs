//! The rule for a name that has the pattern's words in another order, as `user_get` has
//! `getUser`'s.

use neargrep_matcher::pattern::{Boundary, PatternId};
use neargrep_matcher::text::words;

use super::line_rule::{LineRule, ProbedLine, longest};
use super::strategy::{GuessKind, OriginalSearch, Proposal};
use crate::rank::typo_score;

/// Returns the rule for a pattern that is a name or a phrase of at least two words.
pub fn rule(
    original: &OriginalSearch,
    pattern: PatternId,
    source: &str,
) -> Option<Box<dyn LineRule>> {
    let is_name_or_words = source.chars().all(|ch| ch.is_alphanumeric() || " _-".contains(ch));
    let sorted = sorted_words(source);
    let is_whole_line = original.patterns().options.boundary == Boundary::Line;
    if !is_name_or_words || sorted.len() < 2 || is_whole_line {
        return None;
    }
    Some(Box::new(ReorderedRule { pattern, typed: source.into(), sorted }))
}

fn sorted_words(name: &str) -> Vec<String> {
    let mut words: Vec<_> = words::split(name).into_iter().map(str::to_ascii_lowercase).collect();
    words.sort_unstable();
    words
}

/// Proposes the names that consist of exactly the pattern's words.
struct ReorderedRule {
    pattern: PatternId,
    /// The pattern as the user typed it.
    typed: String,
    /// The pattern's words, in lower case and sorted.
    sorted: Vec<String>,
}

impl LineRule for ReorderedRule {
    fn clues(&self) -> Vec<String> {
        longest(self.sorted.iter().map(String::as_str), 1)
    }

    fn propose(&self, line: &ProbedLine, proposals: &mut Vec<Proposal>) {
        let ProbedLine { text: line, lowered, span: own, .. } = line;
        if !self.sorted.iter().all(|word| lowered.contains(word)) {
            return;
        }
        for span in words::names(line, self.typed.contains('-')) {
            let name = &line[span.clone()];
            if name.len() >= self.sorted.iter().map(String::len).sum()
                && sorted_words(name) == self.sorted
            {
                let score = typo_score(&self.typed, name);
                proposals.push(
                    Proposal {
                        pattern: self.pattern,
                        span,
                        key: name.into(),
                        kind: GuessKind::Spelling,
                        score,
                    }
                    .shifted(own.start),
                );
            }
        }
    }
}
