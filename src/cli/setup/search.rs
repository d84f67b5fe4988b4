//! From the flags to a search and a walk.

use std::io::{IsTerminal, stderr};

use anyhow::{Context, Result, anyhow};
use neargrep::Matcher;
use neargrep::search::{
    Detail, Error, ErrorKind, Guessing, IgnoreFiles, Ranking, Records, Search, Unpack, Walk,
};

use super::patterns::{builder, compile, exact_builder, lines_of};
use crate::cli::args::{Args, Command, Mode, Task, TypeChange};
use crate::cli::console;
use crate::cli::output::{DIFF_CONTEXT, Layout, Report, Summary, Unit};

/// What is opened of the files in directories, and of other inputs.
pub fn unpacking(args: &Args) -> (Unpack, Unpack) {
    let opens_archives =
        args.command == Command::Neargrep || args.rg.opens_archives || args.per_member;
    let most = if opens_archives { Unpack::Everything } else { Unpack::Compressed };
    let walked = if args.search_zip || args.rg.opens_archives { most } else { Unpack::Nothing };
    let named = if opens_archives || args.dna { most } else { walked };
    (walked, named)
}

/// A search for `matcher` that opens and decodes its inputs as the flags say.
pub fn opening(args: &Args, matcher: &Matcher) -> Search {
    let (walked, named) = unpacking(args);
    let mut search = Search::new(matcher)
        .use_index(!args.no_index)
        .encoding(args.encoding)
        .nul_lines(args.rg.null_data)
        .unpack(walked, named)
        .per_member(args.per_member)
        .plain_documents(!args.keeps_typography)
        .threads(args.threads)
        .memory_map(args.mmap != Some(false));
    if !args.interactive {
        search = search.index_view(&args.index_view);
    }
    if let Some(rule) = args.binary {
        search = search.binary(rule);
    }
    if let Some(limit) = args.line_limit {
        search = search.max_line_length(limit);
    }
    match &args.pre {
        Some(program) => search.preprocess(program, &args.pre_globs),
        None => search,
    }
}

/// The same, and it selects what they say.
pub fn search(args: &Args, matcher: &Matcher) -> Result<Search> {
    let mut search = opening(args, matcher)
        .invert(args.invert)
        .any_order(args.any_order)
        .per_pattern(args.per_pattern)
        .min_cost(args.min_errors)
        .only(&args.spellings)
        .records(records(args, matcher)?)
        .wrapped(args.wrapped)
        .ranking(ranking(args))
        .guessing(guessing(args))
        .max_count(args.max_count)
        .stop_at_gap(args.rg.stop_on_nonmatch)
        .explain_plans(args.debug);
    for source in &args.and {
        let matcher =
            compile(args, &builder(args), std::slice::from_ref(source)).context("--and")?;
        // What is replaced or tallied is the hits of the main patterns alone.
        let hides_hits = args.replacement.is_some() || args.tally || args.bed;
        search = if hides_hits { search.require(&matcher) } else { search.and(&matcher) };
    }
    for source in &args.filters {
        search = search.require_in_line(
            &compile(args, &exact_builder(args), std::slice::from_ref(source))
                .context("--where")?,
        );
    }
    if !args.not.is_empty() {
        search = search.exclude(&compile(args, &builder(args), &args.not).context("--not")?);
    }
    for source in &args.exceptions {
        search = search.except(lines_of(args, source)?);
    }
    Ok(search)
}

pub fn records(args: &Args, matcher: &Matcher) -> Result<Records> {
    let Some(records) = args.records.clone() else {
        return Ok(if args.dna { Records::Sequences(args.strand) } else { Records::Lines });
    };
    let flag =
        if matches!(records, Records::StartingAt(_)) { "--record-start" } else { "--delimiter" };
    Search::new(matcher).records(records.clone()).check().context(flag)?;
    Ok(records)
}

fn ranking(args: &Args) -> Option<Ranking> {
    match args.top_lines() {
        limit if args.rank => Some(Ranking::Likeliest(limit)),
        Some(count) => Some(Ranking::Top(count)),
        None if args.best => Some(Ranking::Best),
        None if args.rg.has_found_nothing => Some(Ranking::Closest),
        None => args.falls_back().then_some(Ranking::Fallback),
    }
}

fn guessing(args: &Args) -> Guessing {
    if args.suggest {
        Guessing::Suggestions
    } else if stderr().is_terminal() && !args.quiet && !args.no_messages {
        Guessing::ResultsOrSuggestions
    } else {
        Guessing::Results
    }
}

/// Has `search` work out what `report` needs, and no more.
pub fn reporting(search: Search, args: &Args, report: Report, layout: &Layout) -> Search {
    let has_totals = layout.statistics.is_some();
    let shows_places = layout.unit != Unit::Line || layout.shows_column || layout.excerpt.is_some();
    let changes_hits = layout.replacement.is_some() || layout.palette.lights_lines();
    let detail = match report {
        Report::Json => Detail::Edits,
        // The groups of a replacement are found by way of the edits.
        Report::Lines | Report::Diff { .. } if changes_hits && args.command == Command::Nrg => {
            Detail::Edits
        }
        Report::Lines | Report::Tally { .. } if layout.palette.shows_hits() || layout.explains => {
            Detail::Edits
        }
        Report::Lines if !(shows_places || changes_hits || has_totals) => Detail::Passages,
        Report::CountPerPattern { of_hits: false } if !has_totals => Detail::Passages,
        Report::Summary(Summary::Count { of_hits: true, .. }) => Detail::HitCounts,
        Report::Summary(_) if has_totals => Detail::HitCounts,
        Report::Summary(Summary::Count { .. }) => Detail::Counts,
        Report::Summary(_) => Detail::Existence,
        _ => Detail::Spans,
    };
    let has_lines = matches!(report, Report::Lines | Report::Json);
    let (before, after) = match report {
        Report::Diff { .. } => (DIFF_CONTEXT, DIFF_CONTEXT),
        _ if has_lines => args.look.context(),
        _ => (0, 0),
    };
    // On a terminal, costs tell whether near lines drown the exact ones.
    let shows_costs = layout.shows_cost || layout.is_terminal && detail == Detail::Passages;
    search
        .detail(detail)
        .omit_empty_inputs(omits_empty_inputs(args))
        .context(before, after)
        .passthru(has_lines && args.look.passthru)
        .line_numbers(
            has_lines && layout.shows_line_number
                || matches!(report, Report::Diff { .. } | Report::Bed),
        )
        .costs(report == Report::Json || report == Report::Lines && shows_costs)
        .stop_at_binary_match(report == Report::Lines)
        .split_sequences(
            args.bed
                || args.tally
                || args.look.only_matching && args.mode == Mode::Lines && !layout.shows_column,
        )
}

/// Whether nothing is printed of a walked file that has no match, not even in a total.
pub fn omits_empty_inputs(args: &Args) -> bool {
    !(args.stats || args.include_zero || matches!(args.mode, Mode::Json | Mode::FilesWithoutMatch))
}

pub fn walk(args: &Args) -> Result<Walk> {
    let rules = &args.rules;
    let mut walk = Walk::new(&args.operands)
        .stdin(args.label.as_deref().unwrap_or("<stdin>".as_ref()))
        .skip_stdout(args.task == Task::Search || args.command == Command::Neargrep)
        .hidden(rules.hidden)
        .follow_links(rules.follow)
        .one_file_system(rules.one_file_system)
        .max_depth(rules.max_depth)
        .max_file_size(rules.max_filesize)
        .caseless_ignore_files(rules.ignore_files_caseless)
        .git_anywhere(rules.no_require_git);
    if let Some(sort) = args.sort {
        walk = walk.order(sort.order).reverse(sort.is_reversed);
    }
    for glob in &rules.globs {
        walk = if rules.all_globs_caseless { walk.caseless_glob(glob) } else { walk.glob(glob) };
    }
    walk = rules.caseless_globs.iter().fold(walk, |walk, glob| walk.caseless_glob(glob));
    walk =
        rules.ignore_files.iter().filter(|_| !rules.no_ignore_files).fold(walk, Walk::ignore_file);
    let disregarded = [
        (rules.no_ignore_dot, IgnoreFiles::Dot),
        (rules.no_ignore_exclude, IgnoreFiles::GitExclude),
        (rules.no_ignore_global, IgnoreFiles::GitGlobal),
        (rules.no_ignore_parent, IgnoreFiles::Parent),
        (rules.no_ignore_vcs, IgnoreFiles::Git),
    ];
    walk = disregarded
        .into_iter()
        .filter_map(|(is_off, files)| is_off.then_some(files))
        .fold(walk, Walk::disregard);
    for change in &args.type_changes {
        walk = match change {
            TypeChange::Select(name) => walk.select_type(name),
            TypeChange::Negate(name) => walk.reject_type(name),
            TypeChange::Clear(name) => walk.clear_type(name),
            TypeChange::Add(definition) => walk.add_type(definition),
        };
    }
    if !args.type_changes.is_empty() {
        walk.types()
            .map_err(|error| anyhow!("{error}; see --type-list, and --type-add in --help"))?;
    }
    Ok(walk)
}

pub fn report_walk_error(args: &Args, error: &Error) {
    match error.kind() {
        ErrorKind::Options if args.rules.no_ignore_messages => {}
        ErrorKind::Options => console::warn(error),
        _ => console::fail(error),
    }
}
