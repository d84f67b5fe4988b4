//! From the flags to what is searched for.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use bstr::ByteSlice;
use regex::bytes::{Regex, RegexBuilder};
use unicode_normalization::UnicodeNormalization;

use super::args::{Args, PatternSource, RecordRule};
use crate::edit::{Cost, Costs};
use crate::error::Cause;
use crate::input::{LINE_LIMIT, Reading, Subject, whole};
use crate::matcher::searcher::Detail;
use crate::matcher::{Builder, Compiled};
use crate::output::{DIFF_CONTEXT, Layout, Report, Summary, Unit};
use crate::pattern::Options;
use crate::search::{Binary, Context, Keep, Needs, Query, Ranking, Records, collapse};
use crate::text::rewritten::Rewritten;
use crate::{Accents, Boundary, Budget, Syntax, console};

pub fn reading(args: &Args) -> Reading {
    let line_limit = args.line_limit.unwrap_or(LINE_LIMIT);
    Reading {
        decompresses: true,
        maps: !args.no_mmap,
        encoding: args.encoding,
        line_limit,
        stops_at_nul: false,
    }
}

/// The patterns of `-e` and `-f`, in order.
pub fn sources(args: &Args) -> Result<Vec<String>> {
    let mut sources = Vec::new();
    for source in &args.patterns {
        match source {
            PatternSource::Text(text) => sources.push(text.clone()),
            PatternSource::File(path) => {
                let subject = Subject::named(path, Path::new("<stdin>"));
                let reading = Reading { encoding: Default::default(), ..reading(args) };
                let place = || subject.path.display().to_string();
                let text = whole::read(&subject, reading).with_context(place)?;
                let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
                for (number, line) in lines.take(crate::limits::PATTERNS + 1) {
                    let bad = || {
                        format!("{}:{number}: the pattern is not UTF-8; convert the file", place())
                    };
                    sources.push(line.to_str().ok().with_context(bad)?.into());
                }
            }
        }
    }
    Ok(sources)
}

pub fn build(args: &Args, sources: &[String], report: Report, layout: &Layout) -> Result<Query> {
    let options =
        Options { costs: args.costs(), budget: args.budget.unwrap_or_default(), ..args.options };
    let is_unbounded = args.is_unbounded();
    let budget = match (is_unbounded, args.wrapped && args.records.is_none()) {
        (false, _) => options.budget,
        (true, false) => Budget::Cost(Cost::MAX),
        // With no line to end it, only a budget bounds the length of a hit.
        (true, true) => Budget::Percent(50),
    };
    let exact = Options {
        syntax: Syntax::Regex,
        boundary: Boundary::Anywhere,
        budget: Budget::Cost(0),
        costs: Costs::TYPO,
        ..options
    };
    let each = |flag: &'static str, sources: &[String], options| {
        let alone = |source| compile(args, std::slice::from_ref(source), options).context(flag);
        sources.iter().map(alone).collect::<Result<Vec<_>>>()
    };
    let patterns = compile(args, sources, Options { budget, ..options })?;
    ensure!(
        !args.wrapped
            || args.records.is_some()
            || options.syntax == Syntax::Literal
            || !patterns.patterns.iter().any(|pattern| pattern.expr().has_anchor()),
        "--wrapped leaves no line ends for ^ and $ to match; use \\b, or add --paragraph"
    );
    let not = (!args.not.is_empty()).then(|| compile(args, &args.not, options).context("--not"));
    let keep = args.top.map(Keep::Top).or(args.best.then_some(Keep::Best));
    let mut all_sources = sources.iter().chain(&args.and).chain(&args.not).chain(&args.filters);
    let beyond_ascii: BTreeSet<_> =
        all_sources.clone().flat_map(|source| source.nfc()).filter(|ch| !ch.is_ascii()).collect();
    let has_classes =
        options.syntax == Syntax::Regex && all_sources.any(|source| source.contains('\\'));
    Ok(Query {
        patterns,
        also: each("--and", &args.and, options)?,
        filters: each("--where", &args.filters, exact)?,
        not: not.transpose()?,
        is_inverted: args.invert,
        records: args.records.as_ref().map(records).transpose()?,
        is_wrapped: args.wrapped,
        ranking: keep.map(|keep| Ranking { keep, hides_worse_hits: is_unbounded }),
        max_count: args.max_count,
        context: context(args, report),
        needs: needs(report, layout),
        reading: Reading { decompresses: args.search_zip, ..reading(args) },
        binary: args.binary.unwrap_or(Binary::Skip),
        named_binary: args.binary.unwrap_or(Binary::Mark),
        depends_on_encoding: !beyond_ascii.is_empty()
            || has_classes
            || options.accents == Accents::Ignored,
        beyond_ascii: beyond_ascii.into_iter().collect(),
        report_plans: args.debug.then_some(|plan| console::say(format_args!("plan: {plan}"))),
    })
}

fn compile(args: &Args, sources: &[String], options: Options) -> Result<Compiled> {
    let (builder, mut flat) = (Builder { options }, Rewritten::default());
    let matcher = if args.wrapped {
        builder.build_many(sources.iter().map(|source| {
            collapse(source.as_bytes(), &mut flat);
            flat.text().to_str_lossy().into_owned()
        }))
    } else {
        builder.build_many(sources)
    };
    matcher.map(|matcher| matcher.compiled).map_err(|error| match error.cause {
        Cause::LineBreak if args.wrapped => {
            anyhow!("with --wrapped, write a space for a line break")
        }
        Cause::LineBreak => anyhow!("{error}; use --wrapped for a phrase, or -e for each pattern"),
        _ => error.into(),
    })
}

fn records(rule: &RecordRule) -> Result<Records> {
    let regex = |source: &str| -> Result<Regex> {
        Ok(RegexBuilder::new(source).multi_line(true).crlf(true).build()?)
    };
    Ok(match rule {
        RecordRule::Start(source) => Records::Start(regex(source).context("--record-start")?),
        RecordRule::Paragraph => Records::Paragraphs,
        RecordRule::Delimiter(source) => {
            let regex = regex(source).context("--delimiter")?;
            if regex.find_at(b"\x01\x01", 1).is_some_and(|found| found.is_empty()) {
                bail!("--delimiter '{source}' matches between any two characters; use + for *");
            }
            Records::Delimiter(regex)
        }
    })
}

fn context(args: &Args, report: Report) -> Context {
    let (before, after) = args.look.context();
    match report {
        Report::Lines | Report::Json => Context { before, after, is_endless: args.look.passthru },
        Report::Diff => Context { before: DIFF_CONTEXT, after: DIFF_CONTEXT, is_endless: false },
        Report::Summary(_) | Report::Tally { .. } => Context::default(),
    }
}

fn needs(report: Report, layout: &Layout) -> Needs {
    let has_totals = layout.statistics.is_some();
    let shows_edits = layout.palette.shows_hits();
    let hits = match report {
        Report::Json => Some(Detail::Edits),
        Report::Lines | Report::Tally { .. } if shows_edits || layout.explains => {
            Some(Detail::Edits)
        }
        Report::Lines => {
            let shows_places = layout.unit != Unit::Line || layout.shows_column;
            let changes_hits = layout.replacement.is_some() || layout.palette.lights_lines();
            (shows_places || changes_hits || has_totals).then_some(Detail::Spans)
        }
        Report::Tally { .. } | Report::Diff => Some(Detail::Spans),
        Report::Summary(Summary::Count { of_hits: true, .. }) => Some(Detail::Spans),
        Report::Summary(_) => has_totals.then_some(Detail::Spans),
    };
    let is_count = matches!(report, Report::Summary(Summary::Count { .. }));
    Needs {
        is_yes_or_no: matches!(report, Report::Summary(_)) && !is_count && !has_totals,
        line_numbers: match report {
            Report::Lines | Report::Json => layout.shows_line_number,
            other => other == Report::Diff,
        },
        costs: report == Report::Json || report == Report::Lines && layout.shows_cost,
        hits,
        further_hits: layout.replacement.is_none() && !matches!(report, Report::Tally { .. }),
    }
}
