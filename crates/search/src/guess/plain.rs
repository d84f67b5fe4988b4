//! The query as it was plainly meant: pasted code that only looks like a regex, and grep's `a\|b`.

use bstr::ByteSlice;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Budget, Options, PatternId, Syntax};

use super::strategy::{GuessKind, OriginalSearch, ProbedRecord, Proposal, Proposer, Strategy};
use crate::query::Detail;

pub fn strategy(typed: &OriginalSearch) -> Option<Strategy> {
    let sources = PatternId::all(typed.verbatim.len()).zip(&*typed.verbatim);
    let forms = sources.filter_map(|(id, source)| Some((id, forms(source, typed.is_regex())?)));
    let (ids, regexes): (Vec<_>, Vec<_>) = forms.filter(|_| typed.has_spellings()).unzip();
    ids.first()?;
    let options = Options {
        syntax: Syntax::Regex,
        case: typed.case(),
        budget: Budget::Cost(0),
        ..typed.patterns().options.clone()
    };
    let patterns = Compiled::new(regexes.clone().into(), options).ok()?;
    Some(typed.strategy(patterns, Detail::Spans, Plain { ids, regexes }))
}

/// One regex for the other ways to read `source`, if there are any.
fn forms(source: &str, is_regex: bool) -> Option<String> {
    let mut forms = Vec::new();
    // Text that is no valid regex may come from one who was asked for a regex.
    if is_regex || regex_syntax::parse(source).is_err() {
        forms.push(regex::escape(source));
    }
    if source.contains(r"\|") {
        forms.push(source.split(r"\|").map(regex::escape).collect::<Vec<_>>().join("|"));
        forms.extend([from_basic(source), source.replace(r"\|", "|")]);
    }
    // A form that matches the empty text would match every line.
    let has_substance = |form: &String| {
        regex_syntax::parse(form).is_ok_and(|hir| hir.properties().minimum_len() > Some(0))
    };
    forms.retain(has_substance);
    forms.dedup();
    (!forms.is_empty()).then(|| forms.join("|"))
}

/// A regex of grep's, in which these operators have a backslash and stand for themselves without.
fn from_basic(source: &str) -> String {
    const OPERATORS: &str = "|(){}+?";
    let mut regex = String::new();
    let mut chars = source.chars();
    while let Some(ch) = chars.next() {
        match (ch, (ch == '\\').then(|| chars.next()).flatten()) {
            (_, Some(escaped)) if OPERATORS.contains(escaped) => regex.push(escaped),
            (_, Some(escaped)) => regex.extend([ch, escaped]),
            (_, None) if OPERATORS.contains(ch) => regex.extend(['\\', ch]),
            (_, None) => regex.push(ch),
        }
    }
    regex
}

struct Plain {
    ids: Vec<PatternId>,
    regexes: Vec<String>,
}

impl Proposer for Plain {
    fn judge(&self, passage: ProbedRecord, proposals: &mut Vec<Proposal>) {
        proposals.extend(passage.hits.iter().map(|hit| Proposal {
            pattern: self.ids[hit.pattern()],
            span: hit.span(),
            key: passage.text[hit.span()].to_str_lossy().into(),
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
