//! A pasted message: the format string that prints it, or its log lines with other values.

use std::sync::LazyLock;

use bstr::ByteSlice;
use neargrep_matcher::matcher::{Compiled, Matcher, MatcherInternals};
use neargrep_matcher::pattern::{Boundary, Edits, Options, PatternId, Syntax};
use regex::Regex;

use super::letters::are_slips;
use super::line_rule::{LineRule, longest};
use super::strategy::{GuessKind, OriginalSearch, Proposal};

/// Values are forgiven only among this many other words.
const FEWEST_WORDS: usize = 3;

/// Any of the longest words of a message may be a value, but hardly this many.
const CLUES: usize = 3;

/// Where a message has another value, among what is only suggested.
const OTHER_VALUE: u32 = 120;

fn regex(source: &str) -> Regex {
    Regex::new(source).expect("it is a constant")
}

/// What is quoted, a path, or anything with a digit.
static VALUE: LazyLock<Regex> = LazyLock::new(|| {
    regex(r#"\B'[^']*'\B|"[^"]*"|\B\.{0,2}/[\w./-]+|[\w.:/+-]*\d(?:[\w.:/+-]*\w)?"#)
});

/// The placeholders of printf, of the languages with braces, and of shells; and escapes.
static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| {
    regex(
        r"%(?:\(\w+\))?[-+#0]*(?:\d+|\*)?(?:\.(?:\d+|\*))?[hlLqjzt]*(?:p\w*|[a-zA-Z@])|[$#]?\{[^{}]*\}|\$\w+|\\[nrt]",
    )
});

static QUOTED: LazyLock<Regex> =
    LazyLock::new(|| regex(r#""((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|`([^`]*)`"#));

fn words_of(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|ch: char| !ch.is_alphabetic() && ch != '_');
    words.filter(|word| word.chars().nth(1).is_some())
}

fn plain_words(message: &str) -> impl Iterator<Item = &str> {
    VALUE.split(message).flat_map(words_of)
}

pub fn format_step(
    typed: &OriginalSearch,
    pattern: PatternId,
    source: &str,
) -> Option<Box<dyn LineRule>> {
    let is_message = source.contains(' ') && words_of(source).count() >= FEWEST_WORDS;
    let is_whole_line = typed.patterns().options.boundary == Boundary::Line;
    (is_message && !is_whole_line)
        .then(|| Box::new(Format { pattern, message: source.trim().into() }) as _)
}

struct Format {
    pattern: PatternId,
    message: String,
}

impl Format {
    /// How many bytes of the message `format` spells out, if it could print it.
    fn explained_by(&self, format: &str) -> Option<usize> {
        let format = format.replace("\\\"", "\"").replace("\\'", "'").replace("%%", "%");
        let pieces: Vec<_> = PLACEHOLDER.split(&format).map(str::trim).collect();
        let words = pieces.iter().flat_map(|piece| words_of(piece)).count();
        if words < FEWEST_WORDS {
            return None;
        }
        let mut rest = &self.message[..];
        for piece in &pieces {
            rest = rest.split_once(piece)?.1;
        }
        // A logger or an exception may add words of its own, but the format has to account for most.
        let values = pieces.len() - 1;
        let is_most = 2 * (words + values) > plain_words(&self.message).count();
        is_most.then(|| pieces.iter().map(|piece| piece.len()).sum())
    }
}

impl LineRule for Format {
    fn clues(&self) -> Vec<String> {
        let mut clues = longest(plain_words(&self.message), CLUES);
        if clues.len() < CLUES {
            clues.extend(longest(words_of(&self.message), CLUES));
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

pub fn log_step(
    typed: &OriginalSearch,
    pattern: PatternId,
    source: &str,
) -> Option<Box<dyn LineRule>> {
    let words: Vec<_> = plain_words(source).collect();
    let is_sure = words.len() >= FEWEST_WORDS;
    if !VALUE.is_match(source) || !is_sure && !typed.suggests() {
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
        case: typed.case(),
        ..typed.patterns().options.clone()
    };
    let matcher = Matcher::from_compiled(Compiled::new([regex].into(), options).ok()?);
    Some(Box::new(Log { pattern, matcher, clues: longest(words.into_iter(), 2), is_sure }))
}

struct Log {
    pattern: PatternId,
    /// Of the message with any values.
    matcher: Matcher,
    clues: Vec<String>,
    is_sure: bool,
}

impl LineRule for Log {
    fn clues(&self) -> Vec<String> {
        self.clues.clone()
    }

    fn propose(&self, line: &str, _: &str, proposals: &mut Vec<Proposal>) {
        let Compiled { sources, options, .. } = self.matcher.compiled();
        for hit in self.matcher.find_hits(line) {
            if are_slips(&sources[0], line.as_bytes(), &hit, options.budget) {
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
        Format { pattern: PatternId::FIRST, message: message.into() }.explained_by(format).is_some()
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
