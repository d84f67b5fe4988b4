//! The file that was meant by a path that does not exist.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use neargrep::NameQuery;

use crate::cli::args::Args;
use crate::cli::run::names;
use crate::cli::run::trial::within;
use crate::cli::{console, setup};

/// The time allowed for looking through the current folder for one name.
const WALK_TIME: Duration = Duration::from_millis(300);
/// Only so many paths get a suggestion, since a script may pass thousands that are gone.
const MAX_PATHS: usize = 3;

/// Names the likeliest file or folder for each of `paths` that does not exist.
pub fn suggest(args: &Args, paths: &[OsString]) {
    let is_missing = |path: &&Path| {
        *path != "-"
            && path.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound)
    };
    for path in paths.iter().map(Path::new).filter(is_missing).take(MAX_PATHS) {
        if let Some(meant) = repaired(path).or_else(|| elsewhere(args, path)) {
            let message = format!("{}: did you mean {}?", path.display(), meant.display());
            console::say(message.replace('\n', " "));
        }
    }
}

/// Returns `path` with each component that does not exist replaced by the likeliest one that does.
fn repaired(path: &Path) -> Option<PathBuf> {
    let mut known = PathBuf::new();
    for component in path.components() {
        if known.join(component).exists() {
            known.push(component);
            continue;
        }
        let entries = Path::new(".").join(&known).read_dir().ok()?;
        let names = entries.filter_map(|entry| Some(entry.ok()?.file_name()));
        known.push(query_for(component.as_ref())?.rank(names).first()?);
    }
    Some(known)
}

/// Returns the likeliest file in the current folder with the name of a relative `path`.
fn elsewhere(args: &Args, path: &Path) -> Option<PathBuf> {
    // A short name with no extension, as a folder has, is an abbreviation of too many files.
    if path.is_absolute() || path.extension().is_none() && path.as_os_str().len() < 6 {
        return None;
    }
    let walk = setup::walk(args, &[]).ok()?;
    let query = query_for(path.file_name()?.as_ref())?;
    let files =
        within(WALK_TIME, |cancel| names::ranked(&query, &walk, &[], args.threads, cancel, drop));
    Some(files.ok()?.first()?.path().into())
}

/// Returns the query for one `name`, or `None` if it is so short that nearly any name would match.
fn query_for(name: &Path) -> Option<NameQuery> {
    let name = name.to_string_lossy();
    let letters = name.chars().filter(|ch| ch.is_alphanumeric()).count();
    if letters >= 3 { Some(NameQuery::new(&name)) } else { None }
}
