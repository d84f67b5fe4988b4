//! The strategy for a pattern in the wrong syntax: pasted code that only looks like a regex,
//! alternatives that are written as for grep, `a\|b`, or backslashes that have been doubled.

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
    let mut others = Vec::new();
    for (id, source) in sources {
        if let Some(regex) = forms(source, original.is_regex()) {
            others.push((id, GuessKind::Exact(regex.clone()), regex));
        }
        if original.suggests()
            && let Some(regex) = with_single_backslashes(source)
        {
            others.push((id, GuessKind::Unsure, regex));
        }
    }
    let (meanings, regexes): (Vec<_>, Vec<_>) =
        others.into_iter().map(|(id, kind, regex)| ((id, kind), regex)).unzip();
    if meanings.is_empty() {
        return None;
    }
    let options = Options {
        syntax: Syntax::Regex,
        case: original.case(),
        budget: Budget::Cost(0),
        ..original.patterns().options.clone()
    };
    let patterns = Compiled::new(regexes.into(), options).ok()?;
    Some(original.strategy(patterns, Detail::Spans, PlainProposer { meanings }))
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
    any_of(forms)
}

/// Returns a regex for `source` with each pair of backslashes as one, as text and as a regex. Programs
/// that quote a pattern once too often double them.
fn with_single_backslashes(source: &str) -> Option<String> {
    if !source.contains(r"\\") {
        return None;
    }
    let single = source.replace(r"\\", r"\");
    any_of(vec![regex::escape(&single), single])
}

/// Returns one regex for those of `forms` that are valid, or `None` if none is.
fn any_of(mut forms: Vec<String>) -> Option<String> {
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
    /// For each regex of the probe, the id of the user's pattern and the kind of guess that it gives.
    meanings: Vec<(PatternId, GuessKind)>,
}

impl Proposer for PlainProposer {
    fn propose(&self, record: ProbedRecord, proposals: &mut Vec<Proposal>) {
        proposals.extend(record.hits.iter().map(|hit| {
            Proposal {
                pattern: self.meanings[hit.pattern()].0,
                span: hit.span(),
                key: record.text[hit.span()].to_str_lossy().into(),
                kind: self.meanings[hit.pattern()].1.clone(),
                score: 0,
            }
            .shifted(record.offset)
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
