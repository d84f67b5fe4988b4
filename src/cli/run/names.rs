//! `--names`: finding files by their paths.

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use neargrep::NameQuery;
use neargrep::search::{Cancel, Error, Input, Origin, Outcome, Sink, Summary, Walk};

use crate::cli::args::{Args, PatternSource, Value, conflicts};
use crate::cli::console;
use crate::cli::output::{InputSummary, Layout, OutputKind, ResultPrinter};
use crate::cli::query::CommandQuery;
use crate::cli::setup::{self, layout};

/// Prints the paths that match the query, the likeliest first. Returns whether there are any.
pub fn run(args: &Args) -> Result<bool> {
    conflicts::check(args)?;
    let (text, paths) = match (&args.patterns[..], &args.operands[..]) {
        ([PatternSource::Text(text)], paths) => (text.clone(), paths),
        ([], [text, paths @ ..]) => (Value(text.clone()).text().context("the query")?, paths),
        _ => bail!("--names takes one query, as in --names 'session store' src"),
    };
    let walk = setup::walk(args, paths)?;
    let on_error = |error| setup::report_walk_error(args, &error);
    let files =
        ranked(&NameQuery::new(&text), &walk, paths, args.threads, &Cancel::new(), on_error)?;
    let query = CommandQuery::new(args, None, paths.into())?;
    let layout = Layout { statistics: None, ..layout::build(args, &query) };
    let mut printer =
        ResultPrinter::new(OutputKind::Summary(InputSummary::FilesWithoutMatch), &layout);
    for path in paths.iter().map(Path::new) {
        if let Err(error) = path.metadata() {
            console::fail(format_args!("{}: {error}", path.display()));
        }
    }
    for file in files.iter().take(args.top.unwrap_or(usize::MAX)) {
        let _ = printer.end(file, &Outcome::default());
    }
    printer.finish(&Summary::default(), Duration::ZERO);
    Ok(!files.is_empty())
}

/// A file, and the folders among which one may be the root that it was found in.
struct FoundFile<'a> {
    input: Input,
    roots: &'a [OsString],
}

impl AsRef<Path> for FoundFile<'_> {
    /// Returns the path below the root. The root is in every path, and so tells none from another.
    fn as_ref(&self) -> &Path {
        let path = self.input.path();
        let below = self.roots.iter().find_map(|root| path.strip_prefix(root).ok());
        below.filter(|_| self.input.origin() == Origin::Walked).unwrap_or(path)
    }
}

/// Returns the files of `walk`, whose paths are `roots`, that match `query`, the likeliest first. If
/// the walk is cancelled, these are the files that it has found so far.
pub fn ranked(
    query: &NameQuery,
    walk: &Walk,
    roots: &[OsString],
    threads: usize,
    cancel: &Cancel,
    on_error: impl Fn(Error) + Sync,
) -> Result<Vec<Input>> {
    let found = Mutex::new(Vec::new());
    let keep = |input: Input| {
        let file = FoundFile { input, roots };
        let exists = || file.input.origin() == Origin::Walked || file.input.path().exists();
        if query.is_match(&file) && exists() {
            found.lock().unwrap_or_else(PoisonError::into_inner).push(file);
        }
        if cancel.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    walk.visit(threads, || keep, on_error)?;
    let mut found = found.into_inner().unwrap_or_else(PoisonError::into_inner);
    // Files of different roots may have the same path below them, and must still have an order.
    found.sort_unstable_by(|a, b| a.input.cmp(&b.input));
    Ok(query.rank(found).into_iter().map(|file| file.input).collect())
}
