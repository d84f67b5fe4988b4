//! Refusing flags that make no sense together, under the names that the user typed.
//!
//! The library detects conflicts between the options that select records, and [`in_flags`] only
//! puts its error in terms of flags. [`check`] covers what the command adds: its tasks and its
//! output.

use anyhow::{Result, anyhow, bail, ensure};
use neargrep::search::{self, Feature, Records};
use neargrep::{Boundary, Syntax};

use super::parsed::{Args, Command, Mode, Task};

/// The long names of the flags that turn on one feature, and whether the feature is on.
type FlagUse = (&'static [&'static str], bool);

const READINGS: &[&str] = &[
    "loose",
    "letters-only",
    "same",
    "ignore-accents",
    "ignore-typography",
    "ignore-separators",
    "ignore-numbers",
    "ignore-ansi",
    "unescape",
    "skip",
];
const EDIT_COSTS: &[&str] =
    &["metric", "insert-cost", "delete-cost", "substitute-cost", "swap-cost"];
const RECORDS: &[&str] = &["paragraph", "record-start", "delimiter", "entries"];
const TIMES: &[&str] =
    &["since", "until", "level", "histogram", "sort", "new-since", "changed-since"];
const FIELDS: &[&str] = &["field", "if"];
const EVENTS: &[&str] = &["events", "changed-since", "new-since", "like"];
const CONTEXT: &[&str] = &["context", "after-context", "before-context"];

/// Fails if the flags conflict, or if one lacks another that it needs.
pub fn check(args: &Args) -> Result<()> {
    let appearance = &args.appearance;
    let refuse = |(flags, is_on): FlagUse, others: &[FlagUse], why: &str| -> Result<()> {
        for &(other_flags, is_other_on) in others {
            if is_on && is_other_on {
                bail!(
                    "{} cannot be used with {}: {why}",
                    name(args, flags),
                    name(args, other_flags)
                );
            }
        }
        Ok(())
    };
    let best: FlagUse = (&["best"], args.best);
    let top: FlagUse = (&["top"], args.top.is_some());
    let rank: FlagUse = (&["rank"], args.rank);
    let per_pattern: FlagUse = (&["per-pattern"], args.per_pattern);
    let dna: FlagUse = (&["dna"], args.dna);
    let bed: FlagUse = (&["bed"], args.bed);
    let tally: FlagUse = (&["tally"], args.tally);
    let diff: FlagUse = (&["diff"], args.diff);
    let replace: FlagUse = (&["replace"], args.replacement.is_some());
    let explain: FlagUse = (&["explain"], appearance.explain);
    let invert: FlagUse = (&["invert-match"], args.invert);
    let only: FlagUse = (&["only-matching"], appearance.only_matching);
    let vimgrep: FlagUse = (&["vimgrep"], appearance.vimgrep);
    let context: FlagUse = (CONTEXT, appearance.has_context());
    let passthru: FlagUse = (&["passthru"], appearance.passthru);
    let json: FlagUse = (&["json"], args.mode == Mode::Json);
    let count: FlagUse =
        (&["count", "count-matches"], matches!(args.mode, Mode::Count | Mode::CountMatches));
    let with: FlagUse = (&["files-with-matches"], args.mode == Mode::FilesWithMatches);
    let without: FlagUse = (&["files-without-match"], args.mode == Mode::FilesWithoutMatch);
    let quiet: FlagUse = (&["quiet"], args.quiet);
    let records: FlagUse = (RECORDS, args.records.is_some());
    let where_regexes: FlagUse = (&["where"], !args.where_regexes.is_empty());

    if matches!(args.task(), Task::CompareTexts | Task::CompareFiles) {
        let compare: FlagUse = (&["compare", "compare-files", "table"], true);
        let why = "it takes two whole texts and searches for nothing";
        let of_patterns: [FlagUse; 5] = [
            (&["regexp", "file"], !args.patterns.is_empty()),
            (&["regex"], args.syntax == Syntax::Regex),
            (&["any-order"], args.any_order),
            (&["and", "not"], !args.and.is_empty() || !args.not.is_empty()),
            (&["wrapped"], args.wrapped),
        ];
        refuse(compare, &of_patterns, why)?;
        refuse(compare, &[dna, where_regexes, records, invert, best, top, rank, per_pattern], why)?;
        refuse(compare, &[(EVENTS, args.is_about_events())], why)?;
        refuse(compare, &[(FIELDS, args.reads_fields()), (TIMES, args.reads_logs())], why)?;
        refuse(compare, &[tally, diff, replace, only, count, with, without], why)?;
        return refuse((&["table"], args.table), &[json], "the table is only drawn");
    }
    let edit_costs: FlagUse = (EDIT_COSTS, args.metric.is_some() || !args.weights.is_empty());
    let boundary: FlagUse = (&["word-regexp", "line-regexp"], args.boundary != Boundary::Anywhere);
    let regex: FlagUse =
        (&["regex"], args.syntax == Syntax::Regex && args.command == Command::Neargrep);
    let locate: FlagUse = (&["locate"], args.locate);
    if args.task() == Task::FindNames && !args.interactive {
        let names: FlagUse = (&["names"], true);
        let conditions: FlagUse = (&["and", "not"], !args.and.is_empty() || !args.not.is_empty());
        let why = "it ranks paths, and reads no file; pipe them to another search";
        refuse(
            names,
            &[regex, locate, conditions, where_regexes, invert, dna, records, best, per_pattern],
            why,
        )?;
        refuse(
            names,
            &[
                (EVENTS, args.is_about_events()),
                (FIELDS, args.reads_fields()),
                (TIMES, args.reads_logs()),
            ],
            why,
        )?;
        let budget: FlagUse = (&["max-errors"], args.budget.is_some());
        refuse(
            names,
            &[budget, edit_costs, boundary],
            "it decides for itself how far a name may be",
        )?;
        return refuse(
            names,
            &[json, count, without, tally, diff, replace],
            "it prints only paths",
        );
    }
    refuse(
        locate,
        &[regex, edit_costs, boundary, dna],
        "it compares plain text, with edits that all cost 1",
    )?;
    ensure!(
        !args.per_file
            || !args.and.is_empty()
            || !args.not.is_empty()
            || args.configured.contains(&"per-file"),
        "--per-file makes --and and --not conditions on the whole file; add one of them"
    );
    ensure!(
        !args.diff || replace.1,
        "--diff shows what --replace would change; add --replace TEXT"
    );
    ensure!(!args.keep_case || replace.1, "--keep-case shapes a replacement; add --replace TEXT");
    ensure!(
        args.dna || !args.bed && args.strand.is_none(),
        "--bed and --strand are for sequences; add --dna"
    );

    let interactive: FlagUse = (&["interactive"], args.interactive);
    let max_count: FlagUse = (&["max-count"], args.max_count.is_some());
    let words: FlagUse = (&["word-regexp"], args.boundary == Boundary::Word);
    let delimiter: FlagUse =
        (&["delimiter"], matches!(args.records, Some(Records::DelimitedBy(_))));
    let null_data: FlagUse = (&["null-data"], args.rg.null_data);
    let null: FlagUse = (&["null"], appearance.null);
    let events: FlagUse = (&["events"], args.events);
    let changed_since: FlagUse = (&["changed-since"], args.changed_since.is_some());
    let histogram: FlagUse = (&["histogram"], args.histogram.is_some());
    let by_time: FlagUse = (&["sort"], args.sorts_by_time());
    let stats: FlagUse = (&["stats"], args.stats);
    let own_screen = "it has a screen of its own";
    let closest = "it leaves out all but the closest lines";
    let out_of_order = "it prints lines out of order; try --best";
    let no_hits = "lines that do not match have no hits";
    let one_form = "each decides what is printed; choose one";
    // No feature in the first list of a row can be used with any in the second, for the reason
    // given.
    let table: &[(&[FlagUse], &[FlagUse], &str)] = &[
        (&[interactive], &[best, top, tally, diff, replace, per_pattern, bed], own_screen),
        (&[interactive], &[json, count, with, without, quiet, null_data], own_screen),
        (&[interactive], &[(EVENTS, args.is_about_events())], own_screen),
        (&[interactive], &[histogram], own_screen),
        (&[histogram], &[events, changed_since, count, with, without, tally, diff, bed], one_form),
        (
            &[histogram],
            &[explain, replace, only, vimgrep, context, passthru, per_pattern],
            "it prints counts, not lines",
        ),
        (
            &[(&["per-file"], args.per_file)],
            &[(&["per-member"], args.per_member)],
            "an archive counts as one file",
        ),
        (&[by_time], &[diff], "a diff needs the lines of each file together"),
        (&[changed_since], &[events, passthru], one_form),
        (&[events, changed_since], &[count, with, without, tally, diff, bed], one_form),
        (
            &[events, changed_since],
            &[explain, replace, only, vimgrep, context, stats, null_data],
            "it prints events, not lines",
        ),
        (
            &[(events.0, events.1 && passthru.1)],
            &[json, top],
            "with --passthru it prints every line",
        ),
        (&[best], &[top, rank], "they are two ways to rank; choose one"),
        (&[best, top, rank], &[without], closest),
        (&[top, rank], &[count, with, diff], out_of_order),
        (&[top], &[max_count], "it sets the number of lines itself"),
        (&[rank], &[tally], "a tally has an order of its own"),
        (&[per_pattern], &[with, without], "it answers for patterns, not for files"),
        (&[per_pattern], &[diff, tally], "it prints a line once for each pattern"),
        (
            &[dna],
            &[records, where_regexes, words],
            "it searches the sequences of records for nucleotides",
        ),
        (&[dna], &[replace], "a record with other bases would not be valid"),
        (&[bed, tally, explain, diff], &[invert], no_hits),
        (
            &[bed],
            &[json, tally, explain, only, vimgrep, context, passthru],
            "BED has a form of its own",
        ),
        (&[bed, tally, explain, diff], &[count, with, without], one_form),
        (&[tally], &[explain, diff, replace, vimgrep, context, passthru], "it prints no lines"),
        (&[diff], &[json, explain, only, vimgrep, passthru], "a diff has a form of its own"),
        (&[diff], &[delimiter], "a diff needs whole lines; use --record-start or --paragraph"),
        (&[explain], &[json], "JSON always has the edits of each hit"),
        (&[explain], &[replace], "the hits that it would explain are replaced"),
        (&[null_data], &[json, null, diff], "a near search cannot tell the two uses of NUL apart"),
    ];
    for &(features, others, why) in table {
        for &feature in features {
            refuse(feature, others, why)?;
        }
    }
    Ok(())
}

/// Converts an error of the library. A conflict between options is reworded to name their flags.
pub fn in_flags(args: &Args, error: search::Error) -> anyhow::Error {
    let Some(conflict) = error.conflict() else { return error.into() };
    let [a, b] = conflict.features().map(|feature| name_of_feature(args, feature));
    let way_out = match conflict.features() {
        [_, Feature::Regex] => "; add -F",
        [Feature::Wrapped, _] => " with --paragraph",
        [Feature::Ranking, Feature::Context] => "; try --best",
        [Feature::TimeOrder, Feature::Context] => "; --entries shows stack traces whole",
        _ => "",
    };
    anyhow!("{a} cannot be used with {b}: {conflict}{way_out}")
}

fn name_of_feature(args: &Args, feature: Feature) -> String {
    let flags: &[&str] = match feature {
        Feature::Regex => return given_as(args, &["regex"]).unwrap_or("a regex".into()),
        Feature::Anchor => return "the anchors ^ and $".into(),
        Feature::WholeLines => &["line-regexp"],
        Feature::Reading => READINGS,
        Feature::AnyOrder => &["any-order"],
        Feature::Wrapped => &["wrapped"],
        Feature::Records => RECORDS,
        Feature::Sequences => &["dna"],
        Feature::Invert => &["invert-match"],
        Feature::PerPattern => &["per-pattern"],
        Feature::Ranking if args.best => &["best"],
        Feature::Ranking => &["rank", "top"],
        Feature::Context => CONTEXT,
        Feature::Passthru => &["passthru"],
        Feature::MaxCount => &["max-count"],
        Feature::Fallback => &["fallback", "suggest"],
        Feature::Events if args.lists_events() => &["events", "changed-since"],
        Feature::Events => EVENTS,
        Feature::Times => TIMES,
        Feature::TimeOrder => return "--sort time".into(),
        Feature::Fields => FIELDS,
        Feature::PerFile => &["per-file"],
        Feature::Locate => &["locate"],
        Feature::StopAtGap => &["stop-on-nonmatch"],
        #[allow(unreachable_patterns, reason = "the library may get more features")]
        _ => return "another flag".into(),
    };
    name(args, flags)
}

/// Returns the last flag on the command line that has one of these long names, as it was typed.
fn given_as(args: &Args, longs: &[&str]) -> Option<String> {
    let (_, words) = args.given.iter().rfind(|(long, _)| longs.contains(long))?;
    Some(words.first()?.display().to_string())
}

/// Names a flag for an error message. If none of `longs` is on the command line, the flag must have
/// come from a file of defaults.
fn name(args: &Args, longs: &[&str]) -> String {
    let from_defaults = || {
        let long = args.configured.iter().rfind(|long| longs.contains(long)).unwrap_or(&longs[0]);
        format!("--{long} (from the file of defaults)")
    };
    given_as(args, longs).unwrap_or_else(from_defaults)
}
