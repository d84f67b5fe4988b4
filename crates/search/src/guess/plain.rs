//! The strategy for a pattern in the wrong syntax: pasted code that only looks like a regex, or
//! alternatives that are written as for grep, `a\|b`.

use bstr::ByteSlice;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Budget, Options, PatternId, Syntax};

use super::strategy::{GuessKind, GuessStrategy, OriginalSearch, ProbedRecord, Proposal, Proposer};
use crate::query::Detail;

/// Returns the strategy for the patterns that can be understood in another way, if there are any.
pub fn strategy(original: &OriginalSearch) -> Option<GuessStrategy> {
    if !original.has_spellings() {
        return None;
    }
    let sources = PatternId::all(original.verbatim.len()).zip(&*original.verbatim);
    let forms = sources.filter_map(|(id, source)| Some((id, forms(source, original.is_regex())?)));
    let (ids, regexes): (Vec<_>, Vec<_>) = forms.unzip();
    if ids.is_empty() {
        return None;
    }
    let options = Options {
        syntax: Syntax::Regex,
        case: original.case(),
        budget: Budget::Cost(0),
        ..original.patterns().options.clone()
    };
    let patterns = Compiled::new(regexes.clone().into(), options).ok()?;
    Some(original.strategy(patterns, Detail::Spans, PlainProposer { ids, regexes }))
}

/// Returns one regex for all the other ways to understand `source`, or `None` if there are none.
fn forms(source: &str, is_regex: bool) -> Option<String> {
    let mut forms = Vec::new();
    // The source is tried as plain text if it was taken for a regex, or cannot be one.
    if is_regex || regex_syntax::parse(source).is_err() {
        forms.push(regex::escape(source));
    }
    if source.contains(r"\|") {
        forms.push(source.split(r"\|").map(regex::escape).collect::<Vec<_>>().join("|"));
        forms.extend([from_basic(source), source.replace(r"\|", "|")]);
    }
    // A form that matches the empty text would match every line.
    let needs_text = |form: &String| {
        regex_syntax::parse(form).is_ok_and(|hir| hir.properties().minimum_len() > Some(0))
    };
    forms.retain(needs_text);
    forms.dedup();
    if forms.is_empty() { None } else { Some(forms.join("|")) }
}

/// Translates a basic regex of grep's. In that syntax `|(){}+?` are operators after a backslash,
/// and stand for themselves without one.
fn from_basic(source: &str) -> String {
    const OPERATORS: &str = "|(){}+?";
    let mut regex = String::new();
    let mut chars = source.chars();
    while let Some(ch) = chars.next() {
        let escaped = if ch == '\\' { chars.next() } else { None };
        match escaped {
            Some(escaped) if OPERATORS.contains(escaped) => regex.push(escaped),
            Some(escaped) => regex.extend([ch, escaped]),
            None if OPERATORS.contains(ch) => regex.extend(['\\', ch]),
            None => regex.push(ch),
        }
    }
    regex
}

/// Proposes every hit of the probe.
struct PlainProposer {
    /// For each regex of the probe, the id of the user's pattern.
    ids: Vec<PatternId>,
    regexes: Vec<String>,
}

impl Proposer for PlainProposer {
    fn propose(&self, record: ProbedRecord, proposals: &mut Vec<Proposal>) {
        proposals.extend(record.hits.iter().map(|hit| Proposal {
            pattern: self.ids[hit.pattern()],
            span: hit.span(),
            key: record.text[hit.span()].to_str_lossy().into(),
            kind: GuessKind::Exact(self.regexes[hit.pattern()].clone()),
            score: 0,
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn greps_operators_change_places_with_their_characters() {
        assert_eq!(from_basic(r"f(x\|\(a\.b\)\+"), r"f\(x|(a\.b)+");
    }

    #[test]
    fn an_empty_alternative_is_not_tried() {
        assert_eq!(forms(r"a\|", false), None);
    }
}
