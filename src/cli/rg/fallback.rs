//! Guessing what was meant after ripgrep's search has found nothing.

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::Result;
use neargrep::Syntax;
use neargrep::search::{Error, Guess, Guessing, IndexView, Passage, Ranking, Sink, Spool};

use super::limits;
use crate::cli::args::{Args, conflicts};
use crate::cli::console;
use crate::cli::output::{describe_error, suggestions};
use crate::cli::query::CommandQuery;
use crate::cli::run::search;
use crate::cli::setup;

/// Returns the query for a guess after `query` has found nothing, or `None` if no input can be read again.
/// Pipes and the like are left out, unless the only input is one and the caller has a copy of it.
pub fn second_query(query: &CommandQuery, has_copy: bool) -> Option<CommandQuery> {
    let mut second = CommandQuery { ranking: Some(Ranking::Closest), ..query.clone() };
    if !has_copy && !query.paths.is_empty() {
        second
            .paths
            .retain(|path| path != "-" && (Path::new(path).is_file() || Path::new(path).is_dir()));
        if second.paths.is_empty() {
            return None;
        }
    }
    Some(second)
}

/// Prints the lines of a sure guess. Returns whether there is one.
pub fn print(args: &Args, query: &CommandQuery, view: &IndexView, copy: Option<Spool>) -> bool {
    // The exact search has already reported the faults of the inputs. A regex or a flag that only
    // ripgrep accepts is no error either; it only means that there is no guess.
    console::mute();
    conflicts::check(args).is_ok()
        && limits::check_for_own_search(args, query).is_ok()
        && search::run(args, query, view, copy).unwrap_or(false)
}

/// Names what may have been meant on standard error. Standard output and the status stay as they are,
/// so any error is dropped.
pub fn suggest(args: &Args, query: &CommandQuery, view: &IndexView, copy: Option<Spool>) {
    let run = || -> Result<_> {
        let search =
            setup::search(args, query, &query.matcher()?)?.index_view(view).omit_empty_inputs(true);
        let is_regex = query.options.syntax == Syntax::Regex;
        let sink = &mut Suggester { regexes: if is_regex { &query.patterns.texts } else { &[] } };
        Ok(match copy {
            Some(copy) => {
                search.label(args.name_of_input(&query.paths[0])).reader(copy.reader(), sink)?
            }
            None => search.walk(&setup::walk(args, &query.paths)?, sink)?,
        })
    };
    let _ = run();
}

/// Searches for patterns that are not valid regexes as literal text. Returns the regex's `error` unless
/// that search prints something.
pub fn as_literal_text(
    args: &Args,
    query: &CommandQuery,
    view: &IndexView,
    error: anyhow::Error,
) -> Result<bool> {
    let mut literal = CommandQuery { ranking: Some(Ranking::Closest), ..query.clone() };
    literal.options.syntax = Syntax::Literal;
    if query.guessing == Guessing::Suggestions {
        console::say(describe_error(&error));
        console::mark_failed();
        if let Some(second) = second_query(&literal, false) {
            suggest(args, &second, view, None);
        }
        return Ok(false);
    }
    if print(args, &literal, view, None) { Ok(true) } else { Err(error) }
}

/// A sink that prints only suggestions, and ignores lines and errors.
struct Suggester<'a> {
    /// The patterns, if they are regexes.
    regexes: &'a [String],
}

impl Sink for Suggester<'_> {
    fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn guess(&mut self, guess: &Guess) {
        suggestions::print(guess, self.regexes);
    }

    fn error(&mut self, _: Error) -> Result<(), Error> {
        Ok(())
    }
}
