//! Running neargrep's own search and printing its results.

use std::io::{IsTerminal, stdin, stdout};
use std::time::Instant;

use anyhow::Result;
use neargrep::search::{Cancel, IndexView, Spool};

use super::{events, hints, index};
use crate::cli::args::{Args, Command, Mode, conflicts};
use crate::cli::console::{self, interrupt, progress};
use crate::cli::output::ResultPrinter;
use crate::cli::query::CommandQuery;
use crate::cli::setup::{self, layout};

/// Runs `query` and prints its results. Returns whether anything was found.
///
/// `view` is shared by all the searches of one command, so that they check the files' times only once.
/// `copy` is given if the query's only path is a stream that an earlier search has read.
pub fn run(
    args: &Args,
    query: &CommandQuery,
    view: &IndexView,
    copy: Option<Spool>,
) -> Result<bool> {
    let started = Instant::now();
    let cancel = Cancel::new();
    let walk = setup::walk(args, &query.paths)?;
    let matcher = query.matcher()?;
    let report = layout::report(args);
    let layout = layout::build(args, query);
    let search = setup::search(args, query, &matcher)?.index_view(view).cancel(&cancel);
    if args.lists_events() {
        let counter = events::counter(args, &search)?;
        prepare_terminal(args, query, cancel);
        let is_found = events::run(args, search, &counter, &walk, &layout);
        interrupt::end_if_pressed();
        return is_found;
    }
    let search = setup::reporting(search, args, report, &layout);
    if query.max_count == Some(0) {
        return Ok(false);
    }

    let gives_hints = layout.is_terminal
        && !args.quiet
        && args.command == Command::Neargrep
        && !args.reads_logs()
        && !args.locate;
    if gives_hints {
        hints::before_search(query, &matcher);
    }
    prepare_terminal(args, query, cancel);
    let mut printer = ResultPrinter::new(report, &layout);
    let summary = match copy {
        Some(copy) => {
            search.label(args.name_of_input(&query.paths[0])).reader(copy.reader(), &mut printer)
        }
        None => search.walk(&walk, &mut printer),
    };
    let summary = summary.map_err(|error| conflicts::in_flags(args, error))?;
    // If a guess finds nothing, the caller prints the totals of ripgrep's search instead.
    if query.follows_exact_search() && summary.selected() == 0 {
        return Ok(false);
    }
    let totals = printer.finish(&summary, started.elapsed());
    interrupt::end_if_pressed();

    let lists_others = args.mode == Mode::FilesWithoutMatch;
    let is_found =
        if lists_others { totals.has_file_without_match } else { totals.files_with_match > 0 };
    if query.paths.is_empty() && !index::has_files(&walk, summary.inputs(), view) {
        console::fail(
            "no files were searched; if they are hidden or ignored, try -uu, or see --files",
        );
    } else if args.reads_logs() && !is_found {
        hints::after_empty_log_search(args, query);
    } else if query.quote.is_some() {
        if layout.is_terminal && !args.quiet && query.conditions.is_empty() {
            hints::after_locating(&totals);
        }
    } else if gives_hints && !query.is_inverted && !lists_others && !console::has_failed() {
        if is_found {
            hints::after_matches(args, query, &totals);
        } else if !totals.has_suggested {
            hints::after_no_match(args, query, &matcher, &walk, view);
        }
    }
    if !query.follows_exact_search() {
        index::after_search(args, view, summary.inputs(), started.elapsed());
    }
    Ok(is_found)
}

/// Starts the status line if it is wanted, and sets up Ctrl-C. If results are held back until the
/// end, Ctrl-C cancels the search so that the results so far can be printed.
fn prepare_terminal(args: &Args, query: &CommandQuery, cancel: Cancel) {
    let is_typing = stdin().is_terminal() && query.paths.iter().any(|path| path == "-");
    let shows_progress = progress::can_be_shown() && !(args.quiet || args.no_messages || is_typing);
    if shows_progress {
        progress::start();
    }
    let counts_patterns = args.per_pattern && matches!(args.mode, Mode::Count | Mode::CountMatches);
    let holds_results = (args.tally
        || args.histogram.is_some()
        || args.lists_events()
        || args.is_ranked()
        || args.rank
        || counts_patterns)
        && !args.diff;
    if shows_progress || holds_results || stdout().is_terminal() {
        interrupt::handle(if holds_results { Some(cancel) } else { None });
    }
}
