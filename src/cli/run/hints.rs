//! One-line advice for a person at a terminal, before and after a search.

use std::path::Path;
use std::time::Duration;

use neargrep::search::{Detail, FieldCondition, IndexView, Walk};
use neargrep::{Case, Ignore, Matcher, Syntax};

use super::trial::{FirstMatch, within};
use crate::cli::args::Args;
use crate::cli::console;
use crate::cli::output::SearchTotals;
use crate::cli::query::CommandQuery;
use crate::cli::setup;

/// The time allowed for all the trial searches that look for a helpful flag.
const TRIAL_TIME: Duration = Duration::from_millis(60);

/// `--fallback` is recommended only if there are at least this many near lines.
const MANY_NEAR: u64 = 20;
/// `--fallback` is recommended only if there are at least this many near lines for each exact line.
const NEAR_PER_EXACT: u64 = 3;

/// Warns if the budget is so high that every line matches.
pub fn before_search(query: &CommandQuery, matcher: &Matcher) {
    if let Some(budgets) = matcher.budgets()
        && !query.is_unbounded()
        && matcher.matches_everything()
    {
        console::hint(format_args!(
            "warning: a budget of {} pays for deleting the whole pattern, so every line matches; \
             lower -k, or add -w",
            budgets.end()
        ));
    }
}

/// Says how many places of `--locate` were printed, unless there was just one.
pub fn after_locating(totals: &SearchTotals) {
    match totals.hits {
        0 if totals.selected == 0 => console::hint(
            "no place is close to that block; -k 70% would accept one that is further",
        ),
        count @ 2.. => console::hint(format_args!(
            "{count} places are about as close; paste more lines to tell them apart"
        )),
        _ => {}
    }
}

/// Recommends a stricter search if there are many near lines, and no flag asked for them.
pub fn after_matches(args: &Args, query: &CommandQuery, totals: &SearchTotals) {
    let &SearchTotals { exact, near, with_other_digits, .. } = totals;
    let wants_near = args.budget.is_some() || args.min_errors > 0 || !args.exceptions.is_empty();
    let has_chosen = args.fallback
        || args.is_ranked()
        || args.rank
        || args.tally
        || args.per_pattern
        || args.dna;
    if wants_near || has_chosen || args.replacement.is_some() {
        return;
    }
    if with_other_digits >= MANY_NEAR.max(near / 2) {
        let example = match &query.patterns.texts[..] {
            [pattern]
                if pattern.parse::<FieldCondition>().is_ok() && !pattern.contains([' ', '\'']) =>
            {
                format!("'{pattern}'")
            }
            _ => "NAME=VALUE".into(),
        };
        console::hint(format_args!(
            "{with_other_digits} lines differ from the pattern only in their digits; \
             -k0 finds the exact text, and --if {example} tests a field"
        ));
    } else if near >= MANY_NEAR.max(NEAR_PER_EXACT * exact) {
        let kept = if exact > 0 { "the exact ones" } else { "the likeliest spelling" };
        console::hint(format_args!(
            "{near} near lines and {exact} exact; --fallback prints only {kept}"
        ));
    }
}

/// Points out a path that was taken for the pattern, since most questions about a log need none.
pub fn after_empty_log_search(args: &Args, query: &CommandQuery) {
    if let [pattern] = &query.patterns.texts[..]
        && args.patterns.is_empty()
        && Path::new(pattern).exists()
    {
        console::hint(format_args!(
            "{pattern} was taken as the pattern; to select every line of it, put '' before it"
        ));
    }
}

/// Says what might make a search that found nothing succeed.
pub fn after_no_match(
    args: &Args,
    query: &CommandQuery,
    matcher: &Matcher,
    walk: &Walk,
    view: &IndexView,
) {
    let Some((least, most)) = matcher.budgets().map(|budgets| budgets.into_inner()) else {
        console::hint("the list of patterns is empty, so nothing matches");
        return;
    };
    let budget = if least == most { format!("{most}") } else { format!("{least} to {most}") };
    let within =
        if query.is_unbounded() { String::new() } else { format!(" within a budget of {budget}") };
    let advice = if query.options.syntax == Syntax::Literal
        && query.patterns.texts.iter().any(|pattern| looks_like_regex(pattern))
    {
        "the pattern was taken as literal text; if it is a regex, add -E".into()
    } else if let Some(flag) = helpful_reading(args, query, walk, view) {
        format!("{flag} finds some")
    } else if query.falls_back() {
        console::hint(
            "no match, and nothing that was surely meant; see the closest lines with --best",
        );
        return;
    } else if query.is_unbounded() {
        return;
    } else {
        let or_best = if args.is_ranked() { "" } else { ", or see the closest lines with --best" };
        format!("widen it with -k {}{or_best}", most.saturating_add(1))
    };
    console::hint(format_args!("no match{within}; {advice}"));
}

/// Repeats the search with one more flag at a time, and returns the first flag that finds a match.
/// Returns `None` if none does within [`TRIAL_TIME`], or if the inputs cannot be read again.
fn helpful_reading(
    args: &Args,
    query: &CommandQuery,
    walk: &Walk,
    view: &IndexView,
) -> Option<&'static str> {
    let sources = &query.patterns.texts;
    let can_be_read_again = |operand: &_| {
        let path = Path::new(operand);
        path != "-" && (path.is_file() || path.is_dir())
    };
    let names_files = !args.exceptions.is_empty() || args.pre.is_some();
    if !query.paths.iter().all(can_be_read_again)
        || names_files
        || query.is_dna()
        || sources.len() > 100
    {
        return None;
    }
    let has = |test: fn(char) -> bool| sources.iter().any(|source| source.contains(test));
    let builder = query.options.builder(query.budget);
    let trials = [
        ("-i", builder.clone().case(Case::Insensitive), query.options.case != Case::Insensitive),
        ("--loose", builder.clone().loose(), true),
        ("--letters-only", builder.clone().letters_only(), true),
        (
            "--ignore-numbers",
            builder.clone().ignore(Ignore::Numbers),
            has(|ch| ch.is_ascii_digit()),
        ),
        (
            "--unescape",
            builder.clone().ignore(Ignore::Escapes),
            has(|ch| !ch.is_ascii() || "\"/\\".contains(ch)),
        ),
        ("--wrapped", builder, !query.options.is_wrapped),
    ];
    within(TRIAL_TIME, |cancel| {
        trials
            .into_iter()
            .filter(|&(.., is_worth_it)| is_worth_it && !cancel.is_cancelled())
            .find_map(|(flag, builder, _)| {
                let search = setup::search(
                    args,
                    query,
                    &query.options.compile_with(&builder, sources).ok()?,
                )
                .ok()?
                .index_view(view);
                let search =
                    search.wrapped(query.options.is_wrapped || flag == "--wrapped").ranking(None);
                let summary = search
                    .detail(Detail::Existence)
                    .cancel(cancel)
                    .walk(walk, &mut FirstMatch::default())
                    .ok()?;
                if summary.selected() > 0 { Some(flag) } else { None }
            })
    })
}

/// Returns whether a literal pattern is a valid regex with syntax that plain text seldom has.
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
