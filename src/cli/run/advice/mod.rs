//! Suggestions that take a further look after a search, and go to standard error.
//!
//! The library guesses at a pattern within the inputs of one search. What is suggested here lies
//! beyond that: a path that was mistyped, a block that has been edited, a file that was skipped or is encoded, or
//! one branch of a pattern that has other matches. Nothing here changes the output or the status,
//! so every error is dropped.

mod block;
mod branches;
mod encoded;
mod paths;
mod skipped;

use std::path::Path;

use neargrep::search::Spool;

use crate::cli::args::{Args, Command, Mode, PatternSource};
use crate::cli::console;
use crate::cli::query::{CommandQuery, Operands, PatternList};

/// How a search has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SearchEnding {
    Found,
    NotFound,
    /// The search has not run, because its pattern or its flags are not valid.
    Refused,
}

/// Says what else the user may have meant by the search of files that `args` ask for.
pub fn after_search(args: &Args, ending: SearchEnding) {
    if !args.shows_suggestions() {
        return;
    }
    let Ok(operands) = Operands::split(args) else { return };
    if console::has_failed() {
        paths::suggest(args, &operands.paths);
    }
    let Some(query) = repeatable_query(args, operands) else { return };
    let guesses = args.fallback || args.command == Command::Nrg;
    match ending {
        SearchEnding::Found if args.suggest => branches::suggest(args, &query),
        SearchEnding::Found => {}
        SearchEnding::NotFound | SearchEnding::Refused => {
            let has_place = guesses && block::suggest(args, &query, None);
            if ending == SearchEnding::NotFound && !has_place {
                skipped::suggest(args, &query);
                encoded::hint(args, &query);
            }
        }
    }
}

/// Says what else the user may have meant by a search that has found nothing in a stream, of which
/// the caller may have a `copy`.
pub fn about_stream(args: &Args, query: &CommandQuery, copy: Option<Spool>) {
    if copy.is_some() && args.shows_suggestions() {
        block::suggest(args, query, copy);
    }
}

/// Returns the query of a search for lines that match, with only the paths that can be read again.
/// Returns `None` for any other search, and for one that takes patterns from files, which may be pipes.
fn repeatable_query(
    args: &Args,
    Operands { patterns, mut paths }: Operands,
) -> Option<CommandQuery> {
    let is_text = |source: &PatternSource| matches!(source, PatternSource::Text(_));
    let selects_matches =
        !args.invert && args.mode != Mode::FilesWithoutMatch && args.max_count != Some(0);
    if !selects_matches
        || args.is_about_events()
        || !patterns.iter().chain(&args.exceptions).all(is_text)
    {
        return None;
    }
    let had_paths = !paths.is_empty();
    paths.retain(|path| path != "-" && (Path::new(path).is_file() || Path::new(path).is_dir()));
    if had_paths && paths.is_empty() {
        return None;
    }
    CommandQuery::new(args, Some(PatternList::read(args, &patterns).ok()?), paths).ok()
}
