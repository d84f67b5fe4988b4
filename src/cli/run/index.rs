//! Building, listing and dropping indexes, and reporting how much an index helped a search.

use std::io::{IsTerminal, stdout};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use neargrep::search::{Error, Index, IndexView, Passage, Sink, Summary, Walk};

use crate::cli::args::{Args, IndexAction};
use crate::cli::console::{self, harmless, interrupt, progress};
use crate::cli::output::explain_error;
use crate::cli::setup;

/// An index is recommended only after a search of at least this many files.
const MANY_FILES: u64 = 5_000;
/// An index is recommended only after a search that took at least this long.
const SLOW: Duration = Duration::from_millis(500);

/// Carries out `--index`. Returns `false` only if indexes are listed and there are none.
pub fn run(args: &Args, action: IndexAction) -> Result<bool> {
    match action {
        IndexAction::Build => build(args),
        IndexAction::List => {
            let all = Index::list();
            for index in &all {
                let age = age(index.built().elapsed().unwrap_or_default());
                let line = format!(
                    "{}\t{}\t{}\t{age} old\n",
                    shown(index.folder()),
                    size(index.size()),
                    counted(index.files(), "file")
                );
                console::print(line.as_bytes());
            }
            Ok(!all.is_empty())
        }
        IndexAction::Drop => {
            let here = [".".into()];
            for path in if args.operands.is_empty() { &here[..] } else { &args.operands } {
                let shown = shown(path.as_ref());
                ensure!(Index::remove(path)?, "{shown} has no index of its own; see --index=list");
                console::print(format!("{shown}: its index is dropped\n").as_bytes());
            }
            Ok(true)
        }
    }
}

fn build(args: &Args) -> Result<bool> {
    let started = Instant::now();
    if progress::can_be_shown() && !args.quiet && !args.no_messages {
        progress::start();
        interrupt::handle(None);
    }
    let (unpack, _) = setup::unpacking(args);
    for index in
        Index::build(&setup::walk(args, &args.operands)?, unpack, args.threads, &mut BuildProgress)?
    {
        let summary = format!(
            "{}: {}, {} read, in {:.1} s; the index takes {}\n",
            shown(index.folder()),
            counted(index.files(), "file"),
            index.files_read(),
            started.elapsed().as_secs_f64(),
            size(index.size()),
        );
        if !args.quiet {
            console::print(summary.as_bytes());
        }
        if index.untrusted_files() > 0 && !args.quiet {
            console::warn(format_args!(
                "{}: {} left out, and read by every search, as the file system is not known to keep the times of changes",
                index.folder().display(),
                counted(index.untrusted_files(), "file")
            ));
        }
    }
    Ok(true)
}

/// Returns `path` for standard output. On a terminal its control characters are replaced.
fn shown(path: &Path) -> String {
    let name = path.to_string_lossy();
    if stdout().is_terminal() {
        name.chars().map(harmless::stand_in).collect()
    } else {
        name.into()
    }
}

/// Returns whether `walk` has any file, given that a search of it has `counted` some. An index lets a
/// search skip files without counting them.
pub fn has_files(walk: &Walk, counted: u64, view: &IndexView) -> bool {
    let has_any = AtomicBool::new(counted > 0);
    if counted == 0 && view.usage().is_some() {
        let stop = |_| {
            has_any.store(true, Relaxed);
            ControlFlow::Break(())
        };
        let _ = walk.visit(1, || stop, drop);
    }
    has_any.into_inner()
}

/// A sink that shows the progress and the errors of building an index.
struct BuildProgress;

impl Sink for BuildProgress {
    fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn progress(&mut self, so_far: &Summary) -> ControlFlow<()> {
        progress::update(so_far.inputs(), so_far.bytes());
        ControlFlow::Continue(())
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        console::fail(explain_error(&error));
        Ok(())
    }
}

/// Reports under `--debug` what the index saved, and hints if an index should be built or updated.
/// `files` is the number of files that were searched.
pub fn after_search(args: &Args, view: &IndexView, files: u64, elapsed: Duration) {
    let usage = view.usage();
    if args.debug
        && let Some(usage) = usage
    {
        let [skipped, all] = [usage.bytes_skipped(), usage.bytes()].map(size);
        let damage = if usage.is_damaged() { "; it is damaged" } else { "" };
        let files = counted(usage.files(), "file");
        console::say(format_args!(
            "index: {skipped} of {all} not read; {} of {files} changed{damage}",
            usage.changed()
        ));
    }
    if args.quiet || args.no_messages || args.no_index {
        return;
    }
    match usage {
        Some(usage) if usage.is_damaged() => {
            console::hint("the index is damaged, so more was read; --index repairs it")
        }
        Some(usage) if usage.changed() > 100.max(usage.files() / 10) => {
            console::hint(format_args!(
                "{} files have changed since they were indexed; --index catches up",
                usage.changed()
            ));
        }
        None if files >= MANY_FILES && elapsed >= SLOW => {
            console::hint(format_args!(
                "that read {files} files; after neargrep --index, most searches here read few"
            ));
        }
        _ => {}
    }
}

/// Formats a count with its noun, such as "1 file" or "2 files".
fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn size(bytes: u64) -> String {
    match bytes {
        ..1_000_000 => format!("{} kB", bytes.div_ceil(1_000)),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

fn age(age: Duration) -> String {
    match age.as_secs() {
        seconds @ ..120 => counted(seconds, "second"),
        seconds @ 120..7_200 => counted(seconds / 60, "minute"),
        seconds @ 7_200..172_800 => counted(seconds / 3_600, "hour"),
        seconds => counted(seconds / 86_400, "day"),
    }
}
