//! Entry points for the fuzzers. They neither print nor exit.

use std::ffi::OsString;
use std::ops::ControlFlow;

use anyhow::Result;
use neargrep::search::{Input, Outcome, Passage, Search, Sink};

use crate::cli::args::{Args, Command};
use crate::cli::args::{conflicts, parse};
use crate::cli::output::{Diff, Layout, Out, OutputFormat};
use crate::cli::query::{CommandQuery, PatternList};
use crate::cli::setup::{self, layout};

/// Parses `words` and builds the search, without reading any file. The first operand is the
/// pattern.
pub fn set_up(command: Command, words: &[OsString]) -> Result<()> {
    prepare(command, words).map(drop)
}

fn prepare(command: Command, words: &[OsString]) -> Result<(Args, Search, Layout)> {
    let mut args = parse::defaults(command);
    parse::apply(words, &mut args)?;
    conflicts::check(&args)?;
    // These flags would read files or run programs.
    (args.exceptions, args.new_since, args.changed_since, args.rg.hostname_bin) =
        Default::default();
    let pattern = args.operands.first().map(|word| word.to_string_lossy().into());
    let query = CommandQuery::new(
        &args,
        Some(PatternList::of(pattern.into_iter().collect())),
        args.operands.clone(),
    )?;
    let layout = layout::build(&args, &query);
    let search = setup::search(&args, &query, &query.matcher()?)?;
    let search = setup::reporting(search, &args, layout::report(&args), &layout);
    Ok((args, search, layout))
}

/// A sink that collects the output of `--diff` in memory.
struct Patch<'a>(Diff<'a>, Out);

impl Sink for Patch<'_> {
    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        self.0.passage(&mut self.1, passage);
        ControlFlow::Continue(())
    }

    fn end(&mut self, input: &Input, outcome: &Outcome) -> ControlFlow<()> {
        self.0.end(&mut self.1, input, outcome);
        ControlFlow::Continue(())
    }
}

/// Returns what `--diff` prints for the file that the second operand names.
pub fn patch(words: &[OsString]) -> Result<Vec<u8>> {
    let (args, search, layout) = prepare(Command::Neargrep, words)?;
    let mut patch = Patch(Diff::new(&layout, args.max_count), Out::new(Vec::new()));
    search.threads(1).path(&args.operands[1], &mut patch)?;
    Ok(std::mem::take(patch.1.bytes()))
}
