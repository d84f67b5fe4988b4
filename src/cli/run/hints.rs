//! Advice for a person at a terminal, in one line.

use std::fs::File;
use std::io::Read;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

use bstr::ByteSlice;
use neargrep::search::{Cancel, Detail, Error, IndexView, Input, Outcome, Passage, Sink, Walk};
use neargrep::{Case, Ignore, Matcher, Syntax};

use crate::cli::args::Args;
use crate::cli::console;
use crate::cli::output::SearchTotals;
use crate::cli::query::Query;
use crate::cli::setup;

/// How long the search for a flag that would find something may take.
const TRIAL_TIME: Duration = Duration::from_millis(60);

/// Near lines drown the exact ones if there are this many, and this many times as many.
const MANY_NEAR: u64 = 20;
const NEAR_PER_EXACT: u64 = 3;

pub fn before_search(query: &Query, matcher: &Matcher) {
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

pub fn after_matches(args: &Args, &SearchTotals { exact, near, .. }: &SearchTotals) {
    let wants_near = args.budget.is_some() || args.min_errors > 0 || !args.exceptions.is_empty();
    let has_chosen = args.fallback
        || args.is_ranked()
        || args.rank
        || args.tally
        || args.per_pattern
        || args.dna;
    if near >= MANY_NEAR.max(NEAR_PER_EXACT * exact)
        && !wants_near
        && !has_chosen
        && args.replacement.is_none()
    {
        let kept = if exact > 0 { "the exact ones" } else { "the likeliest spelling" };
        console::hint(format_args!(
            "{near} near lines and {exact} exact; --fallback prints only {kept}"
        ));
    }
}

pub fn after_no_match(
    args: &Args,
    query: &Query,
    matcher: &Matcher,
    walk: &Walk,
    view: &IndexView,
) {
    let Some((least, most)) = matcher.budgets().map(|budgets| budgets.into_inner()) else {
        return console::hint("the list of patterns is empty, so nothing matches");
    };
    let budget = if least == most { format!("{most}") } else { format!("{least} to {most}") };
    let within =
        if query.is_unbounded() { String::new() } else { format!(" within a budget of {budget}") };
    let advice = if let Some(format) = encoded_format(args, query) {
        format!(
            "{format} is searched as it is stored, where its text may be encoded; see --pre in the manual"
        )
    } else if query.options.syntax == Syntax::Literal
        && query.patterns.texts.iter().any(|it| looks_like_regex(it))
    {
        "the pattern was taken as literal text; if it is a regex, add -E".into()
    } else if let Some(flag) = helpful_reading(args, query, walk, view) {
        format!("{flag} finds some")
    } else if query.falls_back() {
        return console::hint(
            "no match, and nothing that was surely meant; see the closest lines with --best",
        );
    } else if query.is_unbounded() {
        return;
    } else {
        let or_best = if args.is_ranked() { "" } else { ", or see the closest lines with --best" };
        format!("widen it with -k {}{or_best}", most.saturating_add(1))
    };
    console::hint(format_args!("no match{within}; {advice}"));
}

/// What one of the named files is, if that is a format whose text is often not what it looks like.
fn encoded_format(args: &Args, query: &Query) -> Option<&'static str> {
    let files = query.paths.iter().filter(|path| args.pre.is_none() && Path::new(path).is_file());
    files.take(16).find_map(|path| {
        let mut head = Vec::new();
        File::open(path).ok()?.take(16 << 10).read_to_end(&mut head).ok()?;
        let has_header =
            |name: &str| head.to_ascii_lowercase().lines().any(|line| line.starts_with_str(name));
        if head.starts_with(b"{\\rtf") {
            Some("RTF")
        } else {
            (has_header("mime-version:") && has_header("from:")).then_some("mail")
        }
    })
}

/// A flag under which something matches, if one is found in no noticeable time.
fn helpful_reading(
    args: &Args,
    query: &Query,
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
    let has = |is_it: fn(char) -> bool| sources.iter().any(|source| source.contains(is_it));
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
    let cancel = &Cancel::new();
    let (done, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let _ = waiting.recv_timeout(TRIAL_TIME);
            cancel.cancel();
        });
        let _done = done;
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
                    .walk(walk, &mut FirstMatch)
                    .ok()?;
                (summary.selected() > 0).then_some(flag)
            })
    })
}

struct FirstMatch;

impl Sink for FirstMatch {
    fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn end(&mut self, _: &Input, outcome: &Outcome) -> ControlFlow<()> {
        if outcome.selected() > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn error(&mut self, _: Error) -> Result<(), Error> {
        Ok(())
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
