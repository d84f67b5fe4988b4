//! Advice for a person at a terminal.

use super::args::Args;
use crate::search::Query;
use crate::{Syntax, console};

pub fn before_search(args: &Args, query: &Query) {
    let is_budgeted = !args.is_unbounded();
    let mut patterns = query.patterns.patterns.iter();
    if let Some(pattern) = patterns.find(|pattern| is_budgeted && pattern.matches_everything()) {
        console::say(format_args!(
            "warning: a budget of {} pays for deleting the whole pattern, so every line matches; \
             lower -k, or add -w",
            pattern.budget
        ));
    }
}

pub fn after_no_match(args: &Args, sources: &[String], query: &Query) {
    let budgets = query.patterns.patterns.iter().map(|pattern| pattern.budget);
    let (Some(least), Some(most)) = (budgets.clone().min(), budgets.max()) else {
        return console::say("the list of patterns is empty, so nothing matches");
    };
    if !args.is_unbounded() {
        let budget = if least == most { format!("{most}") } else { format!("{least} to {most}") };
        let or_best = if args.is_ranked() { "" } else { ", or see the closest lines with --best" };
        console::say(format_args!(
            "no match within a budget of {budget}; widen it with -k {}{or_best}",
            most.saturating_add(1)
        ));
    }
    if args.options.syntax == Syntax::Literal
        && sources.iter().any(|source| looks_like_regex(source))
    {
        console::say("the pattern was taken as literal text; if it is a regex, add -E");
    }
}

fn looks_like_regex(source: &str) -> bool {
    const SIGNS: [&str; 13] =
        [".*", ".+", "|", "\\w", "\\d", "\\s", "\\b", "\\.", "(?", ")?", ")+", ")*", ",}"];
    let has_class = source.split_once('[').is_some_and(|(_, rest)| rest.find(']') > Some(1));
    let has_repeat = source.as_bytes().windows(3).any(|three| match three {
        [b'{', digit, b'}' | b','] => digit.is_ascii_digit(),
        [before, b'?' | b'+' | b'*', after] => {
            before.is_ascii_alphabetic() && after.is_ascii_alphabetic()
        }
        _ => false,
    });
    let has_anchor = source.starts_with('^') || source.ends_with('$');
    (has_class || has_repeat || has_anchor || SIGNS.iter().any(|sign| source.contains(sign)))
        && regex_syntax::parse(source).is_ok()
}
