//! A match in a file that the search has skipped, because it is hidden or compressed.

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::Result;
use neargrep::Budget;
use neargrep::search::{Binary, Cancel, Detail, Input, Origin, Unpack, Walk};

use crate::cli::args::Args;
use crate::cli::query::CommandQuery;
use crate::cli::run::trial::{FirstMatch, within};
use crate::cli::{console, setup};

/// The time allowed for finding and searching the skipped files.
const SEARCH_TIME: Duration = Duration::from_secs(1);

const COMPRESSED_EXTENSIONS: [&str; 7] = ["gz", "tgz", "bz2", "xz", "lzma", "lz4", "zst"];

/// Why a file was not searched.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Skipped {
    Hidden,
    Compressed,
    HiddenAndCompressed,
}

impl Skipped {
    const ALL: [Self; 3] = [Self::Hidden, Self::Compressed, Self::HiddenAndCompressed];

    /// Returns what the file is, and the flags that would have it searched.
    fn advice(self) -> (&'static str, &'static str) {
        match self {
            Self::Hidden => ("hidden", "--hidden"),
            Self::Compressed => ("compressed", "-z"),
            Self::HiddenAndCompressed => ("hidden and compressed", "--hidden -z"),
        }
    }
}

/// Names the first skipped file that has a match, with the flag that would show it.
pub fn suggest(args: &Args, query: &CommandQuery) {
    if let Ok(Some((input, why))) = within(SEARCH_TIME, |cancel| first_match(args, query, cancel)) {
        let (kind, flags) = why.advice();
        let message = format!("{input} has a match, but is {kind}; add {flags} to search it");
        console::say(message.replace('\n', " "));
    }
}

fn first_match(
    args: &Args,
    query: &CommandQuery,
    cancel: &Cancel,
) -> Result<Option<(Input, Skipped)>> {
    if query.is_unbounded() {
        return Ok(None);
    }
    let files = skipped_files(args, &query.paths, cancel)?;
    if files.is_empty() {
        return Ok(None);
    }
    let budget = if query.falls_back() { Budget::Cost(0) } else { query.budget };
    let query = CommandQuery { ranking: None, budget, ..query.clone() };
    let search = setup::search(args, &query, &query.matcher()?)?;
    let search =
        search.detail(Detail::Existence).binary(Binary::Skip).use_index(false).cancel(cancel);
    let (unpacked, _) = setup::unpacking(&Args { search_zip: true, ..args.clone() });
    for why in Skipped::ALL {
        let paths: Vec<_> =
            files.iter().filter(|(_, own)| *own == why).map(|(path, _)| path).collect();
        let unpack = if why == Skipped::Hidden { setup::unpacking(args).0 } else { unpacked };
        let mut sink = FirstMatch::default();
        if !paths.is_empty() {
            search.clone().unpack(unpack, unpack).walk(&Walk::new(paths), &mut sink)?;
        }
        if let Some(input) = sink.input {
            return Ok(Some((input, why)));
        }
    }
    Ok(None)
}

/// Returns the files at or below `roots` that the flags have left out, in the order of their paths.
fn skipped_files(
    args: &Args,
    roots: &[OsString],
    cancel: &Cancel,
) -> Result<Vec<(PathBuf, Skipped)>> {
    let (walked, named) = setup::unpacking(args);
    let files = Mutex::new(Vec::new());
    let keep = |input: Input| {
        let path = input.path();
        let is_walked = input.origin() == Origin::Walked;
        let is_hidden = is_walked && !args.rules.hidden && is_hidden_below(roots, path);
        let is_compressed = Unpack::Nothing == if is_walked { walked } else { named }
            && path
                .extension()
                .is_some_and(|own| COMPRESSED_EXTENSIONS.iter().any(|known| own == *known));
        let why = match (is_hidden, is_compressed) {
            (true, true) => Some(Skipped::HiddenAndCompressed),
            (true, false) => Some(Skipped::Hidden),
            (false, true) => Some(Skipped::Compressed),
            (false, false) => None,
        };
        if let Some(why) = why {
            files.lock().unwrap_or_else(PoisonError::into_inner).push((path.to_path_buf(), why));
        }
        if cancel.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    // Nobody who searches a project means the history that its version control keeps.
    let walk = setup::walk(args, roots)?.hidden(true).glob("!.{git,hg,svn,jj}/");
    walk.visit(args.threads, || keep, drop)?;
    let mut files = files.into_inner().unwrap_or_else(PoisonError::into_inner);
    files.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
    Ok(files)
}

/// Returns whether a name in `path`, below the one of `roots` that it lies in, starts with a dot.
fn is_hidden_below(roots: &[OsString], path: &Path) -> bool {
    let below = roots.iter().find_map(|root| path.strip_prefix(root).ok()).unwrap_or(path);
    below.components().any(
        |part| matches!(part, Component::Normal(name) if name.as_encoded_bytes().starts_with(b".")),
    )
}
