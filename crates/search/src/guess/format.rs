//! The rule that finds the string in source code that prints a pasted message.
//!
//! A *format* is a string with placeholders for values. Source code may write one format as several
//! literals, side by side or joined by `+`, and on several lines.

use std::ops::Range;
use std::sync::LazyLock;

use bstr::ByteSlice;
use neargrep_matcher::pattern::{Boundary, PatternId};
use regex::Regex;

use super::line_rule::{LineRule, ProbedLine, longest};
use super::message::{MIN_WORDS, plain_words, regex, words_of};
use super::strategy::{GuessKind, OriginalSearch, Proposal};
use crate::records::literal_lines;

/// A format needs this many words to be suggested.
const MIN_SUGGESTED_WORDS: usize = 2;

/// How many of a message's longest words serve as clues. Any one of them may be a value that the
/// format lacks, but hardly all.
const MAX_CLUES: usize = 3;

/// The score for each byte of the message that a format does not spell out, in a sure guess and in a
/// suggestion. Suggestions compete with those of other rules.
const SURE_SCORE_PER_BYTE: u32 = 10;
const UNSURE_SCORE_PER_BYTE: u32 = 2;

/// Stands in a format for a value that the code puts between two literals.
const JOINED_VALUE: &str = "{}";

/// Matches a placeholder of printf, of the languages that use braces or of a shell, or an escape.
static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| {
    regex(
        r"%(?:\(\w+\))?[-+#0]*(?:\d+|\*)?(?:\.(?:\d+|\*))?[hlLqjzt]*(?:p\w*|[a-zA-Z@])|[$#]?\{[^{}]*\}|\$\w+|\\[nrt]",
    )
});

/// Matches a string literal within a line, and captures its content.
static QUOTED: LazyLock<Regex> =
    LazyLock::new(|| regex(r#""((?:[^"\\\n]|\\.)*)"|'((?:[^'\\\n]|\\.)*)'|`([^`\n]*)`"#));

/// Matches the code between two literals that are joined with nothing between them.
static ADJACENT: LazyLock<Regex> =
    LazyLock::new(|| regex(r"^[\s\\]*(?:[+.&]|\.\.|<<)?[\s\\]*[fFrRbuL$@]{0,2}$"));

/// Matches the code between two literals that are joined with a value between them.
static AROUND_VALUE: LazyLock<Regex> =
    LazyLock::new(|| regex(r"^\s*(?:\+|<<|\.\.? )[^;,?:=]*(?:\+|<<| \.\.?)\s*[fFrRbuL$@]{0,2}$"));

/// Returns the rule, if the pattern is long enough to be a message.
pub fn rule(
    original: &OriginalSearch,
    pattern: PatternId,
    source: &str,
) -> Option<Box<dyn LineRule>> {
    let min_words = if original.suggests() { MIN_SUGGESTED_WORDS } else { MIN_WORDS };
    let is_message = source.contains(' ') && words_of(source).count() >= min_words;
    let is_whole_line = original.patterns().options.boundary == Boundary::Line;
    if !is_message || is_whole_line {
        return None;
    }
    Some(Box::new(FormatRule {
        may_span_lines: original.may_span_lines(),
        ..FormatRule::new(pattern, source)
    }))
}

/// Proposes the string literals that could print the message.
struct FormatRule {
    pattern: PatternId,
    message: String,
    /// The number of the message's words that are not part of a value.
    plain_words: usize,
    /// Whether the user's search could be repeated for a guess of several lines.
    may_span_lines: bool,
}

/// How much of the message a format spells out.
#[derive(Clone, Copy)]
struct FormatFit {
    bytes: usize,
    words: usize,
    /// The number of the format's placeholders.
    values: usize,
    /// Whether the message starts with the format's own first words.
    starts_message: bool,
}

/// A format in source code.
struct SourceFormat {
    text: String,
    /// The range in the code of the content of each literal.
    literals: Vec<Range<usize>>,
}

/// Returns the formats of `code`, from left to right.
fn formats_of(code: &str) -> Vec<SourceFormat> {
    let mut formats = Vec::<SourceFormat>::new();
    let mut previous_end = 0;
    for captures in QUOTED.captures_iter(code) {
        let mut groups = captures.iter().flatten();
        let (Some(literal), Some(content)) = (groups.next(), groups.next()) else { continue };
        let between = &code[std::mem::replace(&mut previous_end, literal.end())..literal.start()];
        let is_adjacent = ADJACENT.is_match(between);
        match formats.last_mut() {
            Some(format) if is_adjacent || AROUND_VALUE.is_match(between) => {
                format.text += if is_adjacent { "" } else { JOINED_VALUE };
                format.text += content.as_str();
                format.literals.push(content.range());
            }
            _ => formats.push(SourceFormat {
                text: content.as_str().into(),
                literals: vec![content.range()],
            }),
        }
    }
    formats
}

/// Returns the start of `piece` with which a message was cut short, or `None` if the `rest` of the
/// message is something else. With `follows_value`, that rest may start with the value.
fn cut_short<'m>(piece: &str, rest: &'m str, follows_value: bool) -> Option<&'m str> {
    let after_value = rest
        .match_indices(' ')
        .map(|(at, _)| &rest[at + 1..])
        .filter(|end| follows_value && words_of(end).count() >= MIN_SUGGESTED_WORDS);
    std::iter::once(rest.trim_start()).chain(after_value).find(|end| piece.starts_with(end))
}

impl FormatRule {
    fn new(pattern: PatternId, message: &str) -> Self {
        Self {
            pattern,
            message: message.trim().into(),
            plain_words: plain_words(message).count(),
            may_span_lines: true,
        }
    }

    /// Returns how much of the message `format` spells out, or `None` if it could not print the message.
    /// With `may_go_on`, the message may be only the start of what the format prints.
    fn fit(&self, format: &str, may_go_on: bool) -> Option<FormatFit> {
        let format = format.replace("\\\"", "\"").replace("\\'", "'").replace("%%", "%");
        let mut fit = FormatFit { bytes: 0, words: 0, values: 0, starts_message: false };
        let mut rest = &self.message[..];
        for (values, mut piece) in PLACEHOLDER.split(&format).map(str::trim).enumerate() {
            fit.starts_message |= values == 0 && !piece.is_empty() && rest.starts_with(piece);
            match rest.split_once(piece) {
                Some((_, after)) => rest = after,
                None if may_go_on => {
                    piece = cut_short(piece, std::mem::take(&mut rest), values > 0)?
                }
                None => return None,
            }
            fit.bytes += piece.len();
            fit.words += words_of(piece).count();
            fit.values = values;
        }
        Some(fit)
    }

    /// Returns whether a format is surely the one that printed the message. A logger or an exception
    /// may add words of its own, but most must come from the format.
    fn is_sure(&self, fit: FormatFit) -> bool {
        fit.words >= MIN_WORDS && 2 * (fit.words + fit.values) > self.plain_words
    }

    fn is_worth_suggesting(&self, fit: FormatFit) -> bool {
        // One value may be a long text, such as the message of another error.
        let is_enough = 2 * (fit.words + fit.values) >= self.plain_words
            || fit.starts_message && fit.words >= MIN_WORDS;
        fit.words >= MIN_SUGGESTED_WORDS && is_enough
    }

    /// Returns the proposal for a `format` of `code`, with a span in `code`.
    ///
    /// A guess is one literal if that is sure on its own, and otherwise all of them. The other literals
    /// must agree with the message too, unless the one accounts for all of its words.
    fn proposal(&self, code: &str, format: &SourceFormat) -> Option<Proposal> {
        let whole_fit = self.fit(&format.text, true);
        let sure_literals = format.literals.iter().filter_map(|span| {
            let own = self.fit(&code[span.clone()], false).filter(|&own| self.is_sure(own))?;
            let is_all = own.words + own.values >= self.plain_words;
            (is_all || whole_fit.is_some()).then_some((own, span))
        });
        let sure_literal = sure_literals.max_by_key(|(own, _)| own.bytes);
        let fit = whole_fit.or(sure_literal.map(|(own, _)| own))?;
        let unexplained = self.message.len().saturating_sub(fit.bytes) as u32;
        let whole = format.literals.first()?.start..format.literals.last()?.end;
        let is_whole_sure = self.fit(&format.text, false).is_some_and(|fit| self.is_sure(fit))
            && (self.may_span_lines || !code[whole.clone()].contains('\n'));
        let sure = match sure_literal {
            Some((_, span)) => Some(span.clone()),
            None if is_whole_sure => Some(whole.clone()),
            None => None,
        };
        if let Some(span) = sure {
            return Some(Proposal {
                pattern: self.pattern,
                key: code[span.clone()].into(),
                span,
                kind: GuessKind::Spelling,
                score: 1 + SURE_SCORE_PER_BYTE * unexplained,
            });
        }
        if !self.is_worth_suggesting(fit) {
            return None;
        }
        Some(Proposal::unsure(
            self.pattern,
            code.as_bytes(),
            whole,
            1 + UNSURE_SCORE_PER_BYTE * unexplained,
        ))
    }
}

impl LineRule for FormatRule {
    fn clues(&self) -> Vec<String> {
        let mut clues = longest(plain_words(&self.message), MAX_CLUES);
        if clues.len() < MAX_CLUES {
            clues.extend(longest(words_of(&self.message), MAX_CLUES));
        }
        clues.extend(longest(words_of(&self.message).take(MIN_WORDS), 1));
        clues
    }

    fn propose(&self, line: &ProbedLine, proposals: &mut Vec<Proposal>) {
        if line.text.as_bytes().find_byteset(b"\"'`").is_none() {
            return;
        }
        let run = literal_lines(line.chunk, line.span.clone()).unwrap_or(line.span.clone());
        let Ok(code) = str::from_utf8(&line.chunk[run.clone()]) else { return };
        for format in formats_of(code) {
            if let Some(proposal) = self.proposal(code, &format) {
                proposals.push(proposal.shifted(run.start));
            }
        }
    }

    fn reads_neighbours(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the kind of the first guess that `code` gives for `message`.
    fn guess(code: &str, message: &str) -> Option<GuessKind> {
        let rule = FormatRule::new(PatternId::FIRST, message);
        formats_of(code).iter().find_map(|format| Some(rule.proposal(code, format)?.kind))
    }

    fn prints(format: &str, message: &str) -> bool {
        guess(&format!("\"{format}\""), message) == Some(GuessKind::Spelling)
    }

    #[test]
    fn a_format_prints_a_message_with_any_values_and_some_words_around() {
        assert!(prints(r"%s: unable to open %-8s (%lld)\n", "eth0: unable to open the tap (-2)"));
        assert!(prints("no such file: {path!r}", "ValueError: no such file: 'a b'"));
        assert!(!prints("unable to open %s", "unable to close x"));
        assert!(!prints("%s in %s", "error in file"));
        assert!(!prints("one of the", "this is one of the longer sentences that anyone may type"));
    }

    #[test]
    fn literals_are_joined_in_the_ways_of_several_languages() {
        let message = "the gate of berth 7 is shut at low tide";
        for code in [
            "'the gate of '\n  f'berth {n} is '\n  'shut at low tide'",
            "\"the gate of berth \" + berth.id()\n  + \" is shut at\" +\n \" low tide\"",
            "\"the gate of berth \" << n << \" is shut \" \\\n \"at low tide\"",
        ] {
            assert_eq!(guess(code, message), Some(GuessKind::Spelling), "{code}");
            assert!(guess(code, "the gate of berth 7 is shut at lo").is_some(), "{code}");
        }
    }

    #[test]
    fn a_literal_is_no_guess_if_the_rest_of_its_format_is_another_message() {
        let message = "no boats can leave while the gate is shut";
        assert_eq!(
            guess("'no boats '\n'can leave while the gate is shut'", message),
            Some(GuessKind::Spelling)
        );
        assert_eq!(guess("'no ships '\n'can leave while the gate is shut'", message), None);
        assert_eq!(
            guess("'no ships '\n'can leave gate %d now'\n' or later'", "can leave gate 7 now"),
            Some(GuessKind::Spelling)
        );
    }
}
