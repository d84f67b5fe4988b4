//! The flags for logs: their times, levels, fields and events.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use neargrep::search::{Histogram, Level, Records, parse_time};

use super::flag::{Flag, add, optional, set, switch, valued};
use crate::cli::args::{Baseline, Value};

pub const ENTRIES: &[Flag] = &[
    valued("since", "TIME", |a, v| set(&mut a.since, Some(*parse_time(&v.text()?)?.start()))).help(
        "Select only the lines of log entries at or after TIME, such as 2031-05-04, '2031-05-04 09:30', \
         09:30, yesterday, 90m or '2 hours ago'. A time with no zone is local. A line with no time \
         belongs to the entry above. The pattern '' selects every line.",
    ),
    valued("until", "TIME", |a, v| set(&mut a.until, Some(*parse_time(&v.text()?)?.end())))
        .help("Select only the lines of log entries at or before TIME. A date alone includes all of that day."),
    valued("level", "LEVEL", |a, v| {
        let level = Level::from_name(&v.text()?).context("expected one of: trace, debug, info, warn, error, fatal")?;
        set(&mut a.level, Some(level))
    })
    .choices(&["trace", "debug", "info", "warn", "error", "fatal"])
    .help("Select only the lines of log entries at LEVEL or worse: trace, debug, info, warn, error or fatal."),
    switch("entries", |a, _| a.records = Some(Records::Entries)).help(
        "Select log entries instead of lines. An entry starts at a line that has a time or a level, \
         and includes its stack trace.",
    ),
    optional("histogram", "STEP", |a, v| set(&mut a.histogram, Some(v.map(step).transpose()?))).help(
        "Print how many selected lines there are in each STEP of time, such as 30s, 5m, 1h or 1d. \
         Without STEP, a round one is chosen.",
    ),
    valued("field", "NAME", |a, v| set(&mut a.field, Some(v.text()?))).help(
        "Search only this field of JSON lines or logfmt, or this column of CSV or TSV. A nested field \
         has a dotted name, and a column has its header or its number.",
    ),
    valued("if", "CONDITION", |a, v| add(&mut a.field_conditions, v.text()?.parse()?)).help(
        "Select only the records whose field satisfies CONDITION: NAME=VALUE, or the same with !=, <, \
         <=, >, >=, or ~ for a near match. Numbers compare as numbers. Repeatable.",
    ),
];

pub const EVENTS: &[Flag] = &[
    switch("events", |a, on| a.events = on).negation("no-events").help(
        "Group log lines that differ only in values such as numbers, and print each group (an event) \
         with its count. All operands are paths; use -e to choose lines first. Works with --top and \
         --json. --passthru prints each line after the number of its event.",
    ),
    valued("new-since", "FILE", |a, v| add_baseline(&mut a.new_since, v)).help(
        "Select the log lines of a kind (see --events) that does not occur in FILE, which may be \
         compressed or a folder. If no file has that name, it is a TIME, and the earlier part of the \
         input takes the place of FILE. All operands are paths. Repeatable.",
    ),
    valued("changed-since", "FILE", |a, v| add_baseline(&mut a.changed_since, v)).help(
        "Print the events that are new or gone since the log FILE, or much more or less common, with \
         their counts before and now. Failures come first. FILE and the operands are as for \
         --new-since. Works with --top and --json.",
    ),
    valued("like", "LINE", |a, v| set(&mut a.like, Some(v.bytes()))).help(
        "Select the log lines of the same event as LINE, which may lack its time and the rest of its \
         header. All operands are paths.",
    ),
];

/// Parses the step of a histogram.
fn step(value: Value) -> Result<Duration> {
    let span = value.text()?.parse::<jiff::Span>();
    let step = span
        .and_then(|span| span.to_duration(jiff::SpanRelativeTo::days_are_24_hours())?.try_into());
    let step = step.ok().context("expected a step such as 30s, 5m, 1h, 1d or 1w")?;
    Histogram::new(Some(step))?;
    Ok(step)
}

/// Adds a file to `baseline`, or else makes it a time if `value` is one and names no file.
fn add_baseline(baseline: &mut Option<Baseline>, value: Value) -> Result<()> {
    let path = value.path();
    let mut time = None;
    if let Some(text) = path.to_str().filter(|_| path.symlink_metadata().is_err()) {
        match parse_time(text) {
            Ok(times) => time = Some(*times.start()),
            Err(error) if text.starts_with(|ch: char| ch.is_ascii_digit()) => {
                bail!("no file has that name, and {error}")
            }
            // The search will say that the file is missing.
            Err(_) => {}
        }
    }
    match (baseline.as_mut(), time) {
        (Some(Baseline::Files(paths)), None) => paths.push(path),
        (None, None) => *baseline = Some(Baseline::Files(vec![path])),
        (None | Some(Baseline::Before(_)), Some(time)) => *baseline = Some(Baseline::Before(time)),
        _ => bail!(
            "the earlier log is either files or a time, and not both; name those files among the paths"
        ),
    }
    Ok(())
}
