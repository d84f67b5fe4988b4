//! What follows when ripgrep's search has found nothing.

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::Path;

use anyhow::Result;
use neargrep::Syntax;
use neargrep::search::{Error, Guess, Passage, Sink, Spool};

use crate::cli::args::{Args, PatternSource};
use crate::cli::console;
use crate::cli::output::suggestions;
use crate::cli::run::search;
use crate::cli::setup::{self, patterns};

/// Prints a sure guess, if there is one. `copy` stands in for the one operand, which has been read.
pub fn print(args: &mut Args, patterns: Vec<String>, copy: Option<Spool>) -> bool {
    args.patterns = patterns.into_iter().map(PatternSource::Text).collect();
    args.rg.has_found_nothing = true;
    // Whatever is wrong with an input has been said. A regex that only ripgrep takes is no error.
    console::mute();
    search::run(args, copy).unwrap_or(false)
}

/// Names what may have been meant on standard error, and changes nothing else.
pub fn suggest(args: &mut Args, patterns: Vec<String>, copy: Option<Spool>) {
    args.rg.has_found_nothing = true;
    let search = || -> Result<_> {
        let matcher = patterns::compile(args, &patterns::main_builder(args), &patterns)?;
        let search = setup::search(args, &matcher)?.omit_empty_inputs(true);
        Ok(match copy {
            Some(copy) => {
                search.label(args.name_of_only_input()).reader(copy.reader(), &mut Suggester)?
            }
            None => search.walk(&setup::walk(args)?, &mut Suggester)?,
        })
    };
    let _ = search();
}

/// Takes `patterns` that are no valid regexes as text. Unless that is printed, their `error` stands.
pub fn as_literal_text(
    args: &mut Args,
    patterns: Vec<String>,
    error: anyhow::Error,
) -> Result<bool> {
    args.syntax = Syntax::Literal;
    if args.suggest {
        console::say(format_args!("{error:#}"));
        console::mark_failed();
        if can_be_read_again(&mut args.operands) {
            suggest(args, patterns, None);
        }
        return Ok(false);
    }
    if print(args, patterns, None) { Ok(true) } else { Err(error) }
}

/// Drops the operands that are pipes or the like. Returns whether there is still something to search.
pub fn can_be_read_again(operands: &mut Vec<OsString>) -> bool {
    let is_implicit = operands.is_empty();
    operands.retain(|operand| {
        operand != "-" && (Path::new(operand).is_file() || Path::new(operand).is_dir())
    });
    is_implicit || !operands.is_empty()
}

struct Suggester;

impl Sink for Suggester {
    fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn guess(&mut self, guess: &Guess) {
        suggestions::tell(guess);
    }

    fn error(&mut self, _: Error) -> Result<(), Error> {
        Ok(())
    }
}
