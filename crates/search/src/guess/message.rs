//! The rule that finds log lines which have a pasted message with other values, and the division
//! of a message into words and values.

use std::sync::LazyLock;

use neargrep_matcher::matcher::{Compiled, Matcher, MatcherInternals};
use neargrep_matcher::pattern::{Edits, Options, PatternId, Syntax};
use regex::Regex;

use super::letters::has_only_typos;
use super::line_rule::{LineRule, ProbedLine, longest};
use super::strategy::{GuessKind, OriginalSearch, Proposal};

/// A message needs this many words besides its values for a guess to be sure.
pub const MIN_WORDS: usize = 3;

/// The score of a log line with other values, which places it among the other suggestions.
const OTHER_VALUE: u32 = 120;

pub fn regex(source: &str) -> Regex {
    Regex::new(source).expect("it is a constant")
}

/// Matches a value in a message: quoted text, a path, or anything with a digit.
static VALUE: LazyLock<Regex> = LazyLock::new(|| {
    regex(r#"\B'[^']*'\B|"[^"]*"|\B\.{0,2}/[\w./-]+|[\w.:/+-]*\d(?:[\w.:/+-]*\w)?"#)
});

/// Returns the words of `text` that have at least two characters.
pub fn words_of(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|ch: char| !ch.is_alphabetic() && ch != '_');
    words.filter(|word| word.chars().nth(1).is_some())
}

/// Returns the words of `message` that are not part of a value.
pub fn plain_words(message: &str) -> impl Iterator<Item = &str> {
    VALUE.split(message).flat_map(words_of)
}

/// Returns the rule that looks for the message with other values, if the pattern has a value.
pub fn rule(
    original: &OriginalSearch,
    pattern: PatternId,
    source: &str,
) -> Option<Box<dyn LineRule>> {
    let words: Vec<_> = plain_words(source).collect();
    let is_sure = words.len() >= MIN_WORDS;
    // A pattern that is nothing but a value would match every other value.
    if words.is_empty() || !VALUE.is_match(source) || !is_sure && !original.suggests() {
        return None;
    }
    let mut regex = String::new();
    let mut copied = 0;
    for value in VALUE.find_iter(source) {
        regex += &regex::escape(&source[copied..value.start()]);
        regex += match value.as_str().as_bytes()[0] {
            b'\'' => "'[^']*'",
            b'"' => "\"[^\"]*\"",
            _ if value.as_str().contains(char::is_numeric) => {
                r"[0-9A-Za-z_.:/+-]*[0-9](?:[0-9A-Za-z_.:/+-]*[0-9A-Za-z])?"
            }
            _ => r"\.*/[0-9A-Za-z_./-]+",
        };
        copied = value.end();
    }
    regex += &regex::escape(&source[copied..]);
    let options = Options {
        syntax: Syntax::Regex,
        edits: Edits::InLetters,
        case: original.case(),
        ..original.patterns().options.clone()
    };
    let matcher = Matcher::from_compiled(Compiled::new([regex].into(), options).ok()?);
    Some(Box::new(LogRule { pattern, matcher, clues: longest(words.into_iter(), 2), is_sure }))
}

/// Proposes the text that differs from the message only in its values and by typos.
struct LogRule {
    pattern: PatternId,
    /// The matcher for a regex of the message that accepts any values.
    matcher: Matcher,
    clues: Vec<String>,
    /// Whether the message has enough words for a match to be more than a suggestion.
    is_sure: bool,
}

impl LineRule for LogRule {
    fn clues(&self) -> Vec<String> {
        self.clues.clone()
    }

    fn propose(&self, line: &ProbedLine, proposals: &mut Vec<Proposal>) {
        let ProbedLine { text: line, span: own, .. } = line;
        let Compiled { sources, options, .. } = self.matcher.compiled();
        for hit in self.matcher.find_hits(line) {
            if has_only_typos(&sources[0], line.as_bytes(), &hit, options.budget) {
                let kind = if self.is_sure {
                    GuessKind::Letters(hit.cost(), sources[0].clone())
                } else {
                    GuessKind::Unsure
                };
                let key =
                    if self.is_sure { hit.cost().to_string() } else { line[hit.span()].into() };
                proposals.push(
                    Proposal {
                        pattern: self.pattern,
                        span: hit.span(),
                        key,
                        kind,
                        score: OTHER_VALUE,
                    }
                    .shifted(own.start),
                );
            }
        }
    }
}
