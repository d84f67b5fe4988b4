//! A search that prints.

use std::io::{IsTerminal, stdin, stdout};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use neargrep::Boundary;
use neargrep::search::{Cancel, Spool};

use super::{events, hints};
use crate::cli::args::Value;
use crate::cli::args::conflicts;
use crate::cli::args::{Args, Command, Mode, PatternSource};
use crate::cli::console::{self, interrupt, progress};
use crate::cli::output::Printer;
use crate::cli::setup::patterns::{self, Patterns};
use crate::cli::setup::{self, groups, layout};

/// Takes the pattern from the operands if no flag gave one, and adds standard input if it is meant.
pub fn sort_operands(args: &mut Args) -> Result<()> {
    if args.patterns.is_empty() && args.reads_logs() {
        args.patterns.push(PatternSource::Text(String::new()));
        args.fallback = false;
        // An empty pattern is in every line, but is no whole word or line.
        args.boundary = Boundary::Anywhere;
    } else if args.patterns.is_empty() {
        ensure!(!args.operands.is_empty(), "no pattern was given; try {} -h", args.command.name());
        let pattern = Value(args.operands.remove(0)).text().context("the pattern")?;
        args.patterns.push(PatternSource::Text(pattern));
    }
    let mut lists = args.patterns.iter().chain(&args.exceptions);
    let stdin_has_patterns =
        lists.any(|source| matches!(source, PatternSource::File(path) if path == "-"));
    ensure!(
        !stdin_has_patterns || !args.operands.iter().any(|operand| operand == "-"),
        "standard input cannot hold both the patterns and the text; put one of them in a file"
    );
    if args.operands.is_empty() && !stdin_has_patterns && grep_cli::is_readable_stdin() {
        args.operands.push("-".into());
    }
    Ok(())
}

/// Returns whether anything was found. `copy` stands in for the one operand, which has been read.
pub fn run(args: &mut Args, copy: Option<Spool>) -> Result<bool> {
    let started = Instant::now();
    let cancel = Cancel::new();
    conflicts::check(args)?;
    sort_operands(args)?;
    let walk = setup::walk(args)?;
    let Patterns { sources, names } = Patterns::read(args)?;
    patterns::settle_syntax(args, &sources)?;
    let matcher = patterns::compile(args, &patterns::main_builder(args), &sources)?;
    let report = layout::report(args);
    let mut layout = layout::build(args, names);
    if let Some(template) = args.replacement.as_ref().filter(|_| args.command == Command::Nrg) {
        layout.replacement =
            Some(groups::replacement(args, &sources, template).keep_case(args.keep_case));
    }
    let mut search = setup::search(args, &matcher)?.cancel(&cancel);
    if !args.new_since.is_empty() {
        search = search.new_since(&events::baseline(args)?);
    }
    if args.events {
        prepare_terminal(args, cancel);
        let is_found = events::run(args, search, &walk, &layout);
        interrupt::end_if_pressed();
        return is_found;
    }
    let search = setup::reporting(search, args, report, &layout);
    if args.max_count == Some(0) {
        return Ok(false);
    }

    let is_watched = layout.is_terminal
        && !args.quiet
        && args.command == Command::Neargrep
        && !args.reads_logs();
    if is_watched {
        hints::before_search(args, &matcher);
    }
    prepare_terminal(args, cancel);
    let mut printer = Printer::new(report, &layout);
    let summary = match copy {
        Some(copy) => search.label(args.name_of_only_input()).reader(copy.reader(), &mut printer),
        None => search.walk(&walk, &mut printer),
    };
    let summary = summary.map_err(|error| conflicts::in_flags(args, error))?;
    // Where a guess finds nothing, the totals are those of ripgrep's own search.
    if args.rg.has_found_nothing && summary.selected() == 0 {
        return Ok(false);
    }
    let totals = printer.finish(&summary, started.elapsed());
    interrupt::end_if_pressed();

    let lists_others = args.mode == Mode::FilesWithoutMatch;
    let is_found =
        if lists_others { totals.has_file_without_match } else { totals.files_with_match > 0 };
    if args.operands.is_empty() && summary.inputs() == 0 {
        console::fail(
            "no files were searched; if they are hidden or ignored, try -uu, or see --files",
        );
    } else if is_watched && !args.invert && !lists_others && !console::has_failed() {
        if is_found {
            hints::after_matches(args, &totals);
        } else if !totals.has_suggested {
            hints::after_no_match(args, &sources, &matcher, &walk);
        }
    }
    if !args.rg.has_found_nothing {
        super::index::after_search(args, summary.inputs(), started.elapsed());
    }
    Ok(is_found)
}

fn prepare_terminal(args: &Args, cancel: Cancel) {
    let is_typing = stdin().is_terminal() && args.operands.iter().any(|path| path == "-");
    let shows_progress = progress::is_welcome() && !(args.quiet || args.no_messages || is_typing);
    if shows_progress {
        progress::start();
    }
    let counts_patterns = args.per_pattern && matches!(args.mode, Mode::Count | Mode::CountMatches);
    let holds_results =
        (args.tally || args.events || args.is_ranked() || args.rank || counts_patterns)
            && !args.diff;
    if shows_progress || holds_results || stdout().is_terminal() {
        interrupt::handle(holds_results.then_some(cancel));
    }
}
