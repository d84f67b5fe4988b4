//! Flags that make no sense together.

use anyhow::{Result, bail, ensure};

use super::given::{Args, Mode, Task};
use neargrep::search::Records;
use neargrep::{Accents, Boundary, Syntax};

/// A flag's name, and whether it was given.
type Given = (&'static str, bool);

pub fn check(args: &Args) -> Result<()> {
    let look = &args.look;
    let best = ("--best", args.best);
    let top = ("--top", args.top.is_some());
    let rank = ("--rank", args.rank);
    let per_pattern = ("--per-pattern", args.per_pattern);
    let (dna, bed) = (("--dna", args.dna), ("--bed", args.bed));
    let any_order = ("--any-order", args.any_order);
    let regex = ("-E", args.syntax == Syntax::Regex);
    let whole_lines = ("-x", args.boundary == Boundary::Line);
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
            regex,
            dna,
            any_order,
            ("--and, --not or --where", args.and.len() + args.not.len() + args.filters.len() > 0),
            ("--wrapped", args.wrapped),
        ];
        let compare = ("--compare", true);
        let why = "it takes two whole texts and searches for nothing";
        refuse(compare, &of_searches, why)?;
        let results = [
            best,
            top,
            rank,
            per_pattern,
            tally,
            diff,
            replace,
            invert,
            only,
            count,
            with,
            without,
            records,
        ];
        refuse(compare, &results, why)?;
        return refuse(("--table", args.table), &[json], "the table is only drawn");
    }
    ensure!(
        !args.diff || replace.1,
        "--diff shows what --replace would change; add --replace TEXT"
    );
    let quiet = ("-q", args.quiet);
    let reports =
        [best, top, tally, diff, replace, per_pattern, bed, json, count, with, without, quiet];
    refuse(("--interactive", args.interactive), &reports, "it has a screen of its own")?;
    ensure!(!args.keep_case || replace.1, "--keep-case shapes a replacement; add --replace TEXT");
    ensure!(
        args.dna || !args.bed && args.strand.is_none(),
        "--bed and --strand are for sequences; add --dna"
    );
    refuse(best, &[top, rank], "they are two ways to rank; choose one")?;
    for ranking in [best, top, rank] {
        refuse(ranking, &[invert], "lines that do not match have no cost to rank by")?;
        refuse(ranking, &[without, passthru], "it leaves out all but the closest lines")?;
    }
    for reordering in [top, rank] {
        refuse(
            reordering,
            &[count, with, diff, context],
            "it prints lines out of order; try --best",
        )?;
    }
    refuse(rank, &[tally], "a tally has an order of its own")?;
    refuse(
        per_pattern,
        &[invert, with, without],
        "it answers for patterns, not for files or other lines",
    )?;
    refuse(
        per_pattern,
        &[context, passthru, diff, tally],
        "it prints a line once for each pattern",
    )?;
    refuse(any_order, &[regex, whole_lines], "it splits literal text into words")?;
    let readings =
        !args.ignored.is_empty() || !args.skipped.is_empty() || args.accents == Accents::Ignored;
    let of_text = [
        regex,
        any_order,
        records,
        ("--where", !args.filters.is_empty()),
        ("--wrapped", args.wrapped),
        ("--loose and the other readings", readings),
        ("-w", args.boundary == Boundary::Word),
    ];
    refuse(dna, &of_text, "it searches the sequences of records for nucleotides and IUPAC codes")?;
    refuse(dna, &[replace], "a record with other bases would not be valid")?;
    refuse(bed, &[invert], "records that do not match have no hits")?;
    refuse(
        bed,
        &[json, count, with, without, tally, explain, only, vimgrep, context, passthru],
        "BED has a form of its own",
    )?;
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
        &[("--delimiter", matches!(args.records, Some(Records::DelimitedBy(_))))],
        "a diff needs whole lines; use --record-start or --paragraph",
    )?;
    refuse(
        ("--wrapped", args.wrapped && args.records.is_none()),
        &[whole_lines],
        "lines have no ends then; add --paragraph to match whole paragraphs",
    )
}

fn refuse((flag, is_given): Given, others: &[Given], why: &str) -> Result<()> {
    match others.iter().find(|&&(_, is_other_given)| is_given && is_other_given) {
        Some((other, _)) => bail!("{flag} cannot be used with {other}: {why}"),
        None => Ok(()),
    }
}
