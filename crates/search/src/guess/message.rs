//! The rules for a pattern that is a pasted message.
//!
//! [`FormatRule`] finds the format string in source code that prints the message. [`LogRule`] finds
//! log lines that have the same message with other values.

use std::sync::LazyLock;

use bstr::ByteSlice;
use neargrep_matcher::matcher::{Compiled, Matcher, MatcherInternals};
use neargrep_matcher::pattern::{Boundary, Edits, Options, PatternId, Syntax};
use regex::Regex;

use super::letters::has_only_typos;
use super::line_rule::{LineRule, longest};
use super::strategy::{GuessKind, OriginalSearch, Proposal};

/// A message needs this many words besides its values for a guess to be sure.
const MIN_WORDS: usize = 3;

/// How many of a message's longest words serve as clues. Any one of them may be a value that the
/// format string lacks, but hardly all.
const MAX_CLUES: usize = 3;

/// The score of a log line with other values, which places it among the other suggestions.
const OTHER_VALUE: u32 = 120;

fn regex(source: &str) -> Regex {
    Regex::new(source).expect("it is a constant")
}

/// Matches a value in a message: quoted text, a path, or anything with a digit.
static VALUE: LazyLock<Regex> = LazyLock::new(|| {
    regex(r#"\B'[^']*'\B|"[^"]*"|\B\.{0,2}/[\w./-]+|[\w.:/+-]*\d(?:[\w.:/+-]*\w)?"#)
});

/// Matches a placeholder of printf, of the languages that use braces or of a shell, or an escape.
static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| {
    regex(
        r"%(?:\(\w+\))?[-+#0]*(?:\d+|\*)?(?:\.(?:\d+|\*))?[hlLqjzt]*(?:p\w*|[a-zA-Z@])|[$#]?\{[^{}]*\}|\$\w+|\\[nrt]",
    )
});

/// Matches a string literal, and captures its content.
static QUOTED: LazyLock<Regex> =
    LazyLock::new(|| regex(r#""((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|`([^`]*)`"#));

/// Returns the words of `text` that have at least two characters.
fn words_of(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|ch: char| !ch.is_alphabetic() && ch != '_');
    words.filter(|word| word.chars().nth(1).is_some())
}

/// Returns the words of `message` that are not part of a value.
fn plain_words(message: &str) -> impl Iterator<Item = &str> {
    VALUE.split(message).flat_map(words_of)
}

/// Returns the rule that looks for a format string, if the pattern is long enough to be a message.
pub fn format_rule(
    original: &OriginalSearch,
    pattern: PatternId,
    source: &str,
) -> Option<Box<dyn LineRule>> {
    let is_message = source.contains(' ') && words_of(source).count() >= MIN_WORDS;
    let is_whole_line = original.patterns().options.boundary == Boundary::Line;
    if !is_message || is_whole_line {
        return None;
    }
    Some(Box::new(FormatRule { pattern, message: source.trim().into() }))
}

/// Proposes the string literals that could print the message.
struct FormatRule {
    pattern: PatternId,
    message: String,
}

impl FormatRule {
    /// Returns how many bytes of the message `format` spells out, or `None` if it could not print
    /// the message.
    fn explained_by(&self, format: &str) -> Option<usize> {
        let format = format.replace("\\\"", "\"").replace("\\'", "'").replace("%%", "%");
        let pieces: Vec<_> = PLACEHOLDER.split(&format).map(str::trim).collect();
        let words = pieces.iter().flat_map(|piece| words_of(piece)).count();
        if words < MIN_WORDS {
            return None;
        }
        let mut rest = &self.message[..];
        for piece in &pieces {
            rest = rest.split_once(piece)?.1;
        }
        // A logger or an exception may add words of its own, but most must come from the format.
        let values = pieces.len() - 1;
        let is_most = 2 * (words + values) > plain_words(&self.message).count();
        if is_most { Some(pieces.iter().map(|piece| piece.len()).sum()) } else { None }
    }
}

impl LineRule for FormatRule {
    fn clues(&self) -> Vec<String> {
        let mut clues = longest(plain_words(&self.message), MAX_CLUES);
        if clues.len() < MAX_CLUES {
            clues.extend(longest(words_of(&self.message), MAX_CLUES));
        }
        clues
    }

    fn propose(&self, line: &str, _: &str, proposals: &mut Vec<Proposal>) {
        if line.as_bytes().find_byteset(b"\"'`").is_none() {
            return;
        }
        for captures in QUOTED.captures_iter(line) {
            let Some(format) = captures.iter().skip(1).flatten().next() else { continue };
            let Some(explained) = self.explained_by(format.as_str()) else { continue };
            proposals.push(Proposal {
                pattern: self.pattern,
                span: format.range(),
                key: format.as_str().into(),
                kind: GuessKind::Spelling,
                score: 1 + 10 * self.message.len().saturating_sub(explained) as u32,
            });
        }
    }
}

/// Returns the rule that looks for the message with other values, if the pattern has a value.
pub fn log_rule(
    original: &OriginalSearch,
    pattern: PatternId,
    source: &str,
) -> Option<Box<dyn LineRule>> {
    let words: Vec<_> = plain_words(source).collect();
    let is_sure = words.len() >= MIN_WORDS;
    if !VALUE.is_match(source) || !is_sure && !original.suggests() {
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

    fn propose(&self, line: &str, _: &str, proposals: &mut Vec<Proposal>) {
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
                proposals.push(Proposal {
                    pattern: self.pattern,
                    span: hit.span(),
                    key,
                    kind,
                    score: OTHER_VALUE,
                });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn prints(format: &str, message: &str) -> bool {
        FormatRule { pattern: PatternId::FIRST, message: message.into() }
            .explained_by(format)
            .is_some()
    }

    #[test]
    fn a_format_prints_a_message_with_any_values_and_some_words_around() {
        assert!(prints(r"%s: unable to open %-8s (%lld)\n", "eth0: unable to open the tap (-2)"));
        assert!(prints("no such file: {path!r}", "ValueError: no such file: 'a b'"));
        assert!(!prints("unable to open %s", "unable to close x"));
        assert!(!prints("%s in %s", "error in file"));
        assert!(!prints("one of the", "this is one of the longer sentences that anyone may type"));
    }
}
