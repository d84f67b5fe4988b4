//! Flags that make no sense together.

use anyhow::{Result, bail, ensure};

use super::args::{Args, Mode, RecordRule, Task};
use crate::{Boundary, Syntax};

/// A flag's name, and whether it was given.
type Given = (&'static str, bool);

pub fn check(args: &Args) -> Result<()> {
    let look = &args.look;
    let best = ("--best", args.best);
    let top = ("--top", args.top.is_some());
    let tally = ("--tally", args.tally);
    let diff = ("--diff", args.diff);
    let replace = ("--replace", args.replacement.is_some());
    let explain = ("--explain", look.explain);
    let invert = ("-v", args.invert);
    let only = ("-o", look.only_matching);
    let vimgrep = ("--vimgrep", look.vimgrep);
    let context = ("-A, -B or -C", look.has_context());
    let passthru = ("--passthru", look.passthru);
    let json = ("--json", args.mode == Mode::Json);
    let count = ("-c", matches!(args.mode, Mode::Count | Mode::CountMatches));
    let with = ("-l", args.mode == Mode::FilesWithMatches);
    let without = ("-L", args.mode == Mode::FilesWithoutMatch);
    let max_count = ("-m", args.max_count.is_some());
    let records = ("records", args.records.is_some());

    if matches!(args.task, Task::CompareTexts | Task::CompareFiles) {
        let of_searches = [
            ("-e or -f", !args.patterns.is_empty()),
            ("-E", args.options.syntax == Syntax::Regex),
            ("--and, --not or --where", args.and.len() + args.not.len() + args.filters.len() > 0),
            ("--wrapped", args.wrapped),
        ];
        let compare = ("--compare", true);
        let why = "it takes two whole texts and searches for nothing";
        refuse(compare, &of_searches, why)?;
        let results =
            [best, top, tally, diff, replace, invert, only, count, with, without, records];
        refuse(compare, &results, why)?;
        return refuse(("--table", args.table), &[json], "the table is only drawn");
    }
    ensure!(
        !args.diff || replace.1,
        "--diff shows what --replace would change; add --replace TEXT"
    );
    refuse(best, &[top], "they are two ways to rank; choose one")?;
    for ranking in [best, top] {
        refuse(ranking, &[invert], "lines that do not match have no cost to rank by")?;
        refuse(ranking, &[without, passthru], "it leaves out all but the closest lines")?;
    }
    refuse(top, &[count, with, tally, diff, context], "it prints lines out of order; try --best")?;
    refuse(top, &[max_count], "it sets the number of lines itself")?;
    for of_hits in [tally, explain, diff] {
        refuse(of_hits, &[invert], "lines that do not match have no hits")?;
        refuse(of_hits, &[count, with, without], "each decides what is printed; choose one")?;
    }
    refuse(tally, &[explain, diff, replace, vimgrep, context, passthru], "it prints no lines")?;
    refuse(diff, &[json, explain, only, vimgrep, passthru], "a diff has a form of its own")?;
    refuse(explain, &[json], "JSON always has the edits of each hit")?;
    refuse(explain, &[replace], "the hits that it would explain are replaced")?;
    refuse(
        diff,
        &[("--delimiter", matches!(args.records, Some(RecordRule::Delimiter(_))))],
        "a diff needs whole lines; use --record-start or --paragraph",
    )?;
    refuse(
        ("--wrapped", args.wrapped && args.records.is_none()),
        &[("-x", args.options.boundary == Boundary::Line)],
        "lines have no ends then; add --paragraph to match whole paragraphs",
    )
}

fn refuse((flag, is_given): Given, others: &[Given], why: &str) -> Result<()> {
    match others.iter().find(|&&(_, is_other_given)| is_given && is_other_given) {
        Some((other, _)) => bail!("{flag} cannot be used with {other}: {why}"),
        None => Ok(()),
    }
}
