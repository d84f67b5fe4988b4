//! The executable: flags become one validated configuration, and only then does work start.

mod args;
mod conflicts;
mod flags;
mod foreign;
mod help;
mod hints;
mod layout;
mod parse;
mod query;
mod value;

use std::io::{IsTerminal, stderr, stdin, stdout};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use ignore::types::{Types, TypesBuilder};

use crate::console::{self, Status, progress};
use crate::input::walk::{Sort, Walk};
use crate::input::{Subject, whole};
use crate::output::compare::{Comparison, View};
use crate::output::{Listing, Output};
use crate::simd::InstructionSet;
use crate::text::normal::Normaliser;
use crate::{Case, search};
use args::{Args, Mode, PatternSource, Task, TypeChange};
use help::Document;
use value::Value;

const DEFAULT_MOST_THREADS: usize = 12;
const MOST_THREADS: usize = 256;

pub fn main() -> ! {
    let status = parse::from_environment().and_then(run).unwrap_or_else(|error| {
        console::say(format_args!("{error:#}"));
        Status::Failed
    });
    // This also takes the status line away for good.
    console::exit(status)
}

fn run(mut args: Args) -> Result<Status> {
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

fn search(args: &mut Args) -> Result<bool> {
    let started = Instant::now();
    conflicts::check(args)?;
    if args.patterns.is_empty() {
        ensure!(!args.operands.is_empty(), "no pattern was given; try neargrep -h");
        let pattern = Value(args.operands.remove(0)).text().context("the pattern")?;
        args.patterns.push(PatternSource::Text(pattern));
    }
    let stdin_has_patterns = args
        .patterns
        .iter()
        .any(|source| matches!(source, PatternSource::File(path) if path == "-"));
    ensure!(
        !stdin_has_patterns || !args.operands.iter().any(|operand| operand == "-"),
        "standard input cannot hold both the patterns and the text; put one of them in a file"
    );
    if args.operands.is_empty() && !stdin_has_patterns && grep_cli::is_readable_stdin() {
        args.operands.push("-".into());
    }
    let walk = walk(args)?;
    let (report, layout) = (layout::report(args), layout::build(args, &walk));
    let sources = query::sources(args)?;
    let query = query::build(args, &sources, report, &layout)?;
    if args.max_count == Some(0) {
        return Ok(false);
    }
    if args.debug {
        let set = query.patterns.instruction_set.name;
        console::say(format_args!("instruction set: {set}; threads: {}", walk.threads));
    }

    let is_watched = layout.is_terminal && !args.quiet;
    if is_watched {
        hints::before_search(args, &query);
    }
    prepare_terminal(args, &walk);
    let output = Output::new(report, layout, query.keeps());
    search::run(&query, &walk, || output.sink());
    let is_found = output.finish(started.elapsed());
    if walk.paths.is_empty() && progress::files() == 0 {
        console::fail(
            "no files were searched; if they are hidden or ignored, try -uu, or see --files",
        );
    } else if is_watched
        && !is_found
        && !args.invert
        && args.mode != Mode::FilesWithoutMatch
        && !console::has_failed()
    {
        hints::after_no_match(args, &sources, &query);
    }
    Ok(is_found)
}

fn prepare_terminal(args: &Args, walk: &Walk) {
    // At the other end of a pipe may be a pager, whose screen the status line would spoil.
    let is_to_file = || {
        let handle = same_file::Handle::stdout();
        handle.and_then(|handle| handle.as_file().metadata()).is_ok_and(|about| about.is_file())
    };
    let is_typing = stdin().is_terminal() && walk.paths.iter().any(|path| path == "-");
    let shows_progress = stderr().is_terminal()
        && (stdout().is_terminal() || is_to_file())
        && !(args.quiet || args.no_messages || is_typing)
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    if shows_progress {
        progress::start();
    }
    if shows_progress || stdout().is_terminal() {
        console::clean_up_on_interrupt();
    }
}

fn walk(args: &mut Args) -> Result<Walk> {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    Ok(Walk {
        paths: args.operands.iter().map(PathBuf::from).collect(),
        stdin_label: args.label.take().unwrap_or("<stdin>".into()),
        overrides: args.rules.overrides()?,
        rules: std::mem::take(&mut args.rules),
        types: if args.type_changes.is_empty() { Types::empty() } else { types(args)? },
        // The best lines must come out the same however the threads run.
        sort: args.sort.or(args.best.then_some(Sort::BY_PATH)),
        threads: match args.threads {
            0 => cores().min(DEFAULT_MOST_THREADS),
            threads => threads.min(MOST_THREADS),
        },
    })
}

fn types(args: &Args) -> Result<Types> {
    let mut builder = TypesBuilder::new();
    builder.add_defaults();
    for change in &args.type_changes {
        match change {
            TypeChange::Select(name) => _ = builder.select(name),
            TypeChange::Negate(name) => _ = builder.negate(name),
            TypeChange::Clear(name) => _ = builder.clear(name),
            TypeChange::Add(definition) => builder.add_def(definition).context("--type-add")?,
        }
    }
    builder.build().map_err(|error| anyhow::anyhow!("{error}; see --type-list"))
}

fn list_types(args: &Args) -> Result<bool> {
    let types = types(args)?;
    let line = |kind: &ignore::types::FileTypeDef| {
        format!("{}: {}\n", kind.name(), kind.globs().join(", "))
    };
    console::print(types.definitions().iter().map(line).collect::<String>().as_bytes());
    Ok(true)
}

fn list_files(args: &mut Args) -> Result<bool> {
    let mut walk = walk(args)?;
    let is_named = |path: &PathBuf| !path.is_dir();
    if walk.sort.is_some() || walk.paths.iter().any(is_named) {
        walk.threads = 1;
    }
    let (layout, has_listed) = (layout::build(args, &walk), AtomicBool::new(false));
    walk.run(|| Listing::new(&layout, &has_listed));
    Ok(has_listed.into_inner())
}

fn compare(args: &Args) -> Result<bool> {
    conflicts::check(args)?;
    let [a, b] = &args.operands[..] else {
        bail!(
            "a comparison takes two operands, not {}; quote a text that has spaces",
            args.operands.len()
        );
    };
    let text_of = |operand: &std::ffi::OsString| -> Result<Vec<u8>> {
        if args.task == Task::CompareTexts {
            return Ok(operand.as_encoded_bytes().into());
        }
        ensure!(a != "-" || b != "-", "standard input can be only one of the two files");
        let subject = Subject::named(Path::new(operand), Path::new("<stdin>"));
        whole::read(&subject, query::reading(args))
            .with_context(|| subject.path.display().to_string())
    };
    let (a, b) = (text_of(a)?, text_of(b)?);
    let has_capital = || String::from_utf8_lossy(&a).chars().any(char::is_uppercase);
    let comparison = Comparison {
        costs: args.costs(),
        budget: args.budget,
        normaliser: Normaliser {
            accents: args.options.accents,
            level: InstructionSet::chosen()?.level,
        },
        ignores_case: match args.options.case {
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
