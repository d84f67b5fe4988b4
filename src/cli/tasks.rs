//! What the command does: flags become one validated configuration, and only then does work start.

use std::ffi::OsString;
use std::io::{IsTerminal, stderr, stdin, stdout};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use neargrep::search::{Cancel, Search};
use neargrep::{Case, Matcher};

use super::args::{Args, Document, Mode, PatternSource, Task};
use super::console::{self, Status, interrupt, progress};
use super::output::compare::{Comparison, View};
use super::output::{Layout, Printer, Report, Summary};
use super::patterns::{self, Patterns};
use super::value::Value;
use super::{conflicts, hints, layout, setup};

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
            document.render().map(|text| console::print(&text)).map(|()| true)?
        }
        Task::ListTypes => list_types(&args)?,
        Task::ListFiles => list_files(&mut args)?,
        Task::CompareTexts | Task::CompareFiles => compare(&args)?,
        Task::Search => search(&mut args)?,
    };
    Ok(match (is_found, console::has_failed()) {
        (true, false) => Status::Found,
        (true, true) if args.quiet => Status::Found,
        (false, false) => Status::NotFound,
        (_, true) => Status::Failed,
    })
}

/// Takes the pattern from the operands if no flag gave one, and adds standard input if it is meant.
fn sort_operands(args: &mut Args) -> Result<()> {
    if args.patterns.is_empty() {
        ensure!(!args.operands.is_empty(), "no pattern was given; try neargrep -h");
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

fn search(args: &mut Args) -> Result<bool> {
    let (started, cancel) = (Instant::now(), Cancel::new());
    conflicts::check(args)?;
    sort_operands(args)?;
    let walk = setup::walk(args)?;
    let Patterns { sources, names } = Patterns::read(args)?;
    let matcher = patterns::compile(args, &patterns::main_builder(args), &sources)?;
    let (report, layout) = (layout::report(args), layout::build(args, names));
    let search =
        setup::reporting(setup::search(args, &matcher)?, args, report, &layout).cancel(&cancel);
    if args.max_count == Some(0) {
        return Ok(false);
    }

    let is_watched = layout.is_terminal && !args.quiet;
    if is_watched {
        hints::before_search(args, &matcher);
    }
    prepare_terminal(args, cancel);
    let mut printer = Printer::new(report, &layout);
    let summary = search.walk(&walk, &mut printer)?;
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
        } else {
            hints::after_no_match(args, &sources, &matcher, &walk);
        }
    }
    Ok(is_found)
}

fn prepare_terminal(args: &Args, cancel: Cancel) {
    // At the other end of a pipe may be a pager, whose screen the status line would spoil.
    let is_to_file = || {
        let handle = same_file::Handle::stdout();
        handle.and_then(|handle| handle.as_file().metadata()).is_ok_and(|about| about.is_file())
    };
    let is_typing = stdin().is_terminal() && args.operands.iter().any(|path| path == "-");
    let shows_progress = stderr().is_terminal()
        && (stdout().is_terminal() || is_to_file())
        && !(args.quiet || args.no_messages || is_typing)
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    if shows_progress {
        progress::start();
    }
    let counts_patterns = args.per_pattern && matches!(args.mode, Mode::Count | Mode::CountMatches);
    let holds_results =
        (args.tally || args.is_ranked() || args.rank || counts_patterns) && !args.diff;
    if shows_progress || holds_results || stdout().is_terminal() {
        interrupt::handle(holds_results.then_some(cancel));
    }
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
    let (walk, started) = (setup::walk(args)?, Instant::now());
    let layout = Layout { statistics: None, ..layout::build(args, Vec::new()) };
    let mut printer = Printer::new(Report::Summary(Summary::FilesWithoutMatch), &layout);
    let summary =
        Search::new(&Matcher::new("")?).threads(args.threads).list(&walk, &mut printer)?;
    Ok(printer.finish(&summary, started.elapsed()).has_file_without_match)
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
    let (a, b) = (text_of(a)?, text_of(b)?);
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
