//! What the command does: flags become one validated configuration, and only then does work start.

use std::ffi::OsString;
use std::io::{IsTerminal, stdout};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use neargrep::Case;
use neargrep::search::{self, Input, Origin, Outcome, Sink};

use crate::cli::args::conflicts;
use crate::cli::args::{Args, Command, Document, Mode, Task};
use crate::cli::console::{self, Status};
use crate::cli::output::compare::{Comparison, View};
use crate::cli::output::{Layout, Printer, Report, Summary};
use crate::cli::setup::{self, layout, patterns};
use crate::cli::{interactive, rg};

pub fn run(mut args: Args) -> Result<Status> {
    if args.no_messages {
        console::mute();
    }
    args.task = match args.task {
        Task::Search if args.table => Task::CompareTexts,
        Task::Search if args.is_short_h && args.operands.is_empty() && args.patterns.is_empty() => {
            Task::Print(Document::ShortHelp)
        }
        task => task,
    };
    let is_found = match args.task {
        Task::Print(document) => {
            console::print(&document.render(args.command)?);
            document != Document::Pcre2Version || cfg!(feature = "pcre2")
        }
        Task::ListTypes => list_types(&args)?,
        Task::Index(action) => super::index::run(&args, action)?,
        Task::ListFiles => list_files(&mut args)?,
        Task::CompareTexts | Task::CompareFiles => compare(&args)?,
        Task::Search if args.interactive => interactive::run(args.clone())?,
        Task::Search if args.command == Command::Nrg => rg::search(&mut args)?,
        Task::Search => super::search::run(&mut args, None)?,
    };
    Ok(match (is_found, console::has_failed()) {
        (true, false) => Status::Found,
        (true, true) if args.quiet => Status::Found,
        (false, false) => Status::NotFound,
        (_, true) => Status::Failed,
    })
}

fn list_types(args: &Args) -> Result<bool> {
    let line = |(name, globs): (String, Vec<String>)| format!("{name}: {}\n", globs.join(", "));
    console::print(
        setup::walk(args)?.types()?.into_iter().map(line).collect::<String>().as_bytes(),
    );
    Ok(true)
}

/// A file that is not searched has no match, so this is what `-L` would print of it.
fn list_files(args: &mut Args) -> Result<bool> {
    let walk = setup::walk(args)?;
    let is_ordered = args.sort.is_some()
        || args.operands.iter().any(|path| !std::path::Path::new(path).is_dir());
    let layout = Layout { statistics: None, ..layout::build(args, Vec::new()) };
    let printer = Mutex::new(Printer::new(Report::Summary(Summary::FilesWithoutMatch), &layout));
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

fn compare(args: &Args) -> Result<bool> {
    conflicts::check(args)?;
    let [a, b] = &args.operands[..] else {
        bail!(
            "a comparison takes two operands, not {}; quote a text that has spaces",
            args.operands.len()
        );
    };
    let text_of = |operand: &OsString| -> Result<Vec<u8>> {
        if args.task == Task::CompareTexts {
            return Ok(operand.as_encoded_bytes().into());
        }
        ensure!(a != "-" || b != "-", "standard input can be only one of the two files");
        patterns::read_whole(args, operand.as_ref(), args.encoding)
    };
    let a = text_of(a)?;
    let b = text_of(b)?;
    let has_capital = || String::from_utf8_lossy(&a).chars().any(char::is_uppercase);
    let comparison = Comparison {
        costs: args.costs(),
        budget: args.budget,
        reader: patterns::builder(args).build("")?,
        ignores_case: match args.case {
            Case::Smart => !has_capital(),
            case => case == Case::Insensitive,
        },
        view: match args.mode {
            _ if args.quiet => View::Nothing,
            Mode::Json => View::Json,
            _ if args.table => View::Table,
            _ => View::Alignment,
        },
        palette: layout::palette(&args.look),
        is_terminal: stdout().is_terminal(),
    };
    comparison.print(&a, &b)
}
