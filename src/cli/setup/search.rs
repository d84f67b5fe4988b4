//! Building the library's search from a query.

use anyhow::{Context, Result};
use neargrep::Matcher;
use neargrep::search::{Detail, Search};

use super::baseline;
use super::reading::{opening, with_opening, with_records};
use crate::cli::args::{Args, Baseline, Command, Mode};
use crate::cli::output::{DIFF_CONTEXT, InputSummary, Layout, OutputKind, Unit};
use crate::cli::query::{CommandCondition, CommandQuery, Requirement};

/// Returns the library's search for `query`, whose main patterns have been compiled into `matcher`.
pub fn search(args: &Args, query: &CommandQuery, matcher: &Matcher) -> Result<Search> {
    let search = match &query.quote {
        Some(quote) => Search::locate(quote),
        None => Search::new(matcher),
    };
    let mut search = with_records(with_opening(search, args), query)?
        .per_file(query.is_per_file)
        .wrapped(query.options.is_wrapped)
        .any_order(query.is_any_order)
        .per_pattern(query.is_per_pattern)
        .min_cost(query.min_cost)
        .except(&query.exceptions)
        .only(&query.spellings)
        .invert(query.is_inverted)
        .field(query.field.as_deref())
        .since(query.since)
        .until(query.until)
        .level(query.least_level)
        .sort_by_time(query.sorts_by_time)
        .ranking(query.ranking)
        .guessing(query.guessing)
        .max_count(query.max_count)
        .stop_at_gap(query.stops_at_gap)
        .explain_plans(args.debug);
    for condition in &query.conditions {
        search = match condition {
            CommandCondition::Text { requirement, patterns, budget } => {
                let options = match requirement {
                    Requirement::InStoredLine => &query.options.for_stored_text(),
                    _ => &query.options,
                };
                let matcher = options.compile(patterns, *budget).context(requirement.flag())?;
                match requirement {
                    Requirement::Shown => search.and(&matcher),
                    Requirement::Present => search.require(&matcher),
                    Requirement::InStoredLine => search.require_in_line(&matcher),
                    Requirement::Absent => search.exclude(&matcher),
                }
            }
            CommandCondition::Field(condition) => search.field_condition(condition.clone()),
            CommandCondition::NewSince(Baseline::Before(time)) => search.new_since_time(*time),
            CommandCondition::NewSince(Baseline::Files(paths)) => {
                let all = with_records(opening(args, &query.matcher_of_everything()?), query)?;
                search.new_since(&baseline::events(all, paths).context("--new-since")?)
            }
            CommandCondition::Like(line) => search.like(line.clone()),
        };
    }
    Ok(search)
}

/// Makes `search` compute the detail that the output needs, and no more, since detail takes time.
pub fn reporting(search: Search, args: &Args, report: OutputKind, layout: &Layout) -> Search {
    let has_totals = layout.statistics.is_some();
    let shows_places = layout.unit != Unit::Line || layout.shows_column || layout.excerpt.is_some();
    let changes_hits = layout.replacement.is_some() || layout.palette.highlights_lines();
    let has_digits =
        layout.pattern_names.iter().any(|name| name.contains(|ch: char| ch.is_ascii_digit()));
    let detail = match report {
        OutputKind::Json => Detail::Edits,
        // `nrg` needs the edits of a hit to find the groups of its replacement.
        OutputKind::Lines | OutputKind::Diff { .. }
            if changes_hits && args.command == Command::Nrg =>
        {
            Detail::Edits
        }
        // The words in which a place differs from a quote are found from the span of its hit.
        OutputKind::Lines if layout.quote.is_some() && !layout.explains => Detail::Spans,
        OutputKind::Lines | OutputKind::Tally { .. }
            if layout.palette.shows_hits() || layout.explains =>
        {
            Detail::Edits
        }
        // A hint on a terminal tells whether the near hits differ only in their digits.
        OutputKind::Lines if layout.is_terminal && has_digits => Detail::Spans,
        OutputKind::Lines if !(shows_places || changes_hits || has_totals) => Detail::Passages,
        OutputKind::Histogram { .. } | OutputKind::CountPerPattern { of_hits: false }
            if !has_totals =>
        {
            Detail::Passages
        }
        OutputKind::Summary(InputSummary::Count { of_hits: true, .. }) => Detail::HitCounts,
        OutputKind::Summary(_) if has_totals => Detail::HitCounts,
        OutputKind::Summary(InputSummary::Count { .. }) => Detail::Counts,
        OutputKind::Summary(_) => Detail::Existence,
        _ => Detail::Spans,
    };
    let has_lines = matches!(report, OutputKind::Lines | OutputKind::Json);
    let (before, after) = match report {
        OutputKind::Diff { .. } => (DIFF_CONTEXT, DIFF_CONTEXT),
        _ if has_lines => args.appearance.context(),
        _ => (0, 0),
    };
    // On a terminal, a hint uses the costs to tell whether near lines far outnumber exact ones.
    let shows_costs = layout.shows_cost || layout.is_terminal && detail == Detail::Passages;
    search
        .detail(detail)
        .omit_empty_inputs(omits_empty_inputs(args))
        .context(before, after)
        .passthru(has_lines && args.appearance.passthru)
        .line_numbers(
            has_lines && layout.shows_line_number
                || matches!(report, OutputKind::Diff { .. } | OutputKind::Bed),
        )
        .costs(report == OutputKind::Json || report == OutputKind::Lines && shows_costs)
        .entry_details(report == OutputKind::Json && layout.shows_entries)
        .require_times(args.histogram.is_some())
        .stop_at_binary_match(report == OutputKind::Lines)
        .split_sequences(
            args.bed
                || args.tally
                || args.appearance.only_matching
                    && args.mode == Mode::Lines
                    && !layout.shows_column,
        )
}

/// Returns whether a walked file with no match leaves no trace in the output, not even in a total.
pub fn omits_empty_inputs(args: &Args) -> bool {
    !(args.stats || args.include_zero || matches!(args.mode, Mode::Json | Mode::FilesWithoutMatch))
}
