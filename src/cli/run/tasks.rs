//! Choosing the task of a command, and the small tasks: listing types, listing files and comparing.

use std::ffi::OsString;
use std::io::{IsTerminal, stdout};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use neargrep::Case;
use neargrep::search::{self, IndexView, Input, Origin, Outcome, Sink};

use super::advice::{self, SearchEnding};
use crate::cli::args::conflicts;
use crate::cli::args::{Args, Command, InfoDocument, Mode, Task};
use crate::cli::console::{self, ExitStatus};
use crate::cli::output::compare::{Comparison, ComparisonView};
use crate::cli::output::{InputSummary, Layout, OutputKind, ResultPrinter, describe_error};
use crate::cli::query::{CommandQuery, PatternOptions, read_whole};
use crate::cli::setup::{self, layout};
use crate::cli::{interactive, rg};

/// Carries out the task of `args`, and returns the exit status.
pub fn run(args: &Args) -> Result<ExitStatus> {
    if args.no_messages {
        console::mute();
    }
    let is_found = match args.task() {
        Task::Print(document) => {
            console::print(&document.render(args.command)?);
            document != InfoDocument::Pcre2Version || cfg!(feature = "pcre2")
        }
        Task::ListTypes => list_types(args)?,
        Task::Index(action) => super::index::run(args, action)?,
        Task::ListFiles => list_files(args)?,
        Task::CompareTexts | Task::CompareFiles => compare(args)?,
        Task::Search | Task::FindNames if args.interactive => interactive::run(args)?,
        Task::FindNames => super::names::run(args)?,
        Task::Search => search_and_advise(args),
    };
    Ok(match (is_found, console::has_failed()) {
        (true, false) => ExitStatus::Found,
        (true, true) if args.quiet => ExitStatus::Found,
        (false, false) => ExitStatus::NotFound,
        (_, true) => ExitStatus::Failed,
    })
}

/// Runs a search and reports its error, and then says what else the user may have meant. Returns
/// whether anything was found.
fn search_and_advise(args: &Args) -> bool {
    let search = || {
        if args.command == Command::Nrg {
            return rg::search(args);
        }
        conflicts::check(args)?;
        super::search::run(args, &CommandQuery::resolve(args)?, &IndexView::default(), None)
    };
    let ending = match search() {
        Ok(true) => SearchEnding::Found,
        Ok(false) => SearchEnding::NotFound,
        Err(error) => {
            console::say(describe_error(&error));
            console::mark_failed();
            SearchEnding::Refused
        }
    };
    advice::after_search(args, ending);
    ending == SearchEnding::Found
}

fn list_types(args: &Args) -> Result<bool> {
    let line = |(name, globs): (String, Vec<String>)| format!("{name}: {}\n", globs.join(", "));
    console::print(
        setup::walk(args, &args.operands)?
            .types()?
            .into_iter()
            .map(line)
            .collect::<String>()
            .as_bytes(),
    );
    Ok(true)
}

/// Prints the files that a search would read, and returns whether there are any. The printer of
/// `--files-without-match` does the work, since a file that is not searched has no match.
fn list_files(args: &Args) -> Result<bool> {
    let walk = setup::walk(args, &args.operands)?;
    let is_ordered = args.sort.is_some()
        || args.operands.iter().any(|path| !std::path::Path::new(path).is_dir());
    let query = CommandQuery::new(args, None, args.operands.clone())?;
    let layout = Layout { statistics: None, ..layout::build(args, &query) };
    let printer = Mutex::new(ResultPrinter::new(
        OutputKind::Summary(InputSummary::FilesWithoutMatch),
        &layout,
    ));
    let list = |input: Input| {
        if input.origin() == Origin::Named
            && let Err(error) = input.path().metadata()
        {
            console::fail(format_args!("{input}: {error}"));
            return ControlFlow::Continue(());
        }
        printer.lock().unwrap_or_else(PoisonError::into_inner).end(&input, &Outcome::default())?;
        if layout.is_quiet { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    walk.visit(
        if is_ordered { 1 } else { args.threads },
        || list,
        |error| setup::report_walk_error(args, &error),
    )?;
    let printer = printer.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(printer.finish(&search::Summary::default(), Duration::ZERO).has_file_without_match)
}

/// Compares the two operands, or the files that they name, and prints the result.
fn compare(args: &Args) -> Result<bool> {
    conflicts::check(args)?;
    let [a, b] = &args.operands[..] else {
        bail!(
            "a comparison takes two operands, not {}; quote a text that has spaces",
            args.operands.len()
        );
    };
    let text_of = |operand: &OsString| -> Result<Vec<u8>> {
        if args.task() == Task::CompareTexts {
            return Ok(operand.as_encoded_bytes().into());
        }
        ensure!(a != "-" || b != "-", "standard input can be only one of the two files");
        read_whole(args, operand.as_ref(), args.encoding)
    };
    let a = text_of(a)?;
    let b = text_of(b)?;
    let has_capital = || String::from_utf8_lossy(&a).chars().any(char::is_uppercase);
    let comparison = Comparison {
        costs: args.costs(),
        budget: args.budget,
        reader: PatternOptions::new(args).builder(args.budget.unwrap_or_default()).build("")?,
        ignores_case: match args.case {
            Case::Smart => !has_capital(),
            case => case == Case::Insensitive,
        },
        view: match args.mode {
            _ if args.quiet => ComparisonView::Nothing,
            Mode::Json => ComparisonView::Json,
            _ if args.table => ComparisonView::Table,
            _ => ComparisonView::Alignment,
        },
        palette: layout::palette(args.appearance.color, &args.appearance.colors),
        is_terminal: stdout().is_terminal(),
    };
    comparison.print(&a, &b)
}
