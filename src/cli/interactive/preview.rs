//! The lines around a result, read as the search read them, so that archives and documents work too.

use std::ops::ControlFlow;
use std::sync::Arc;

use anyhow::Result;
use neargrep::Matcher;
use neargrep::search::{Cancel, Detail, Passage, Spool};

use super::results::ResultLine;
use crate::cli::args::Args;
use crate::cli::setup;

/// The lines that are read on each side.
const REACH: u64 = 60;
const LONGEST_LINE: usize = 1 << 10;

pub struct Preview {
    pub of: Arc<ResultLine>,
    /// Each with its number.
    pub lines: Vec<(u64, Box<[u8]>)>,
}

/// Hands `show` the preview of `line`: when it is whole, and before that too if the input may grow.
pub fn read(
    args: &Args,
    line: &Arc<ResultLine>,
    piped: Option<Spool>,
    cancel: &Cancel,
    mut show: impl FnMut(Preview) + Send,
) -> Result<()> {
    // Every line is one that an empty list of patterns does not match.
    let search = setup::opening(args, &Matcher::builder().build_many([""; 0])?);
    let search = search.invert(true).detail(Detail::Passages).threads(1).cancel(cancel);
    let mut lines = Vec::new();
    let is_growing = piped.is_some();
    let sink = &mut |passage: &Passage| {
        let number = passage.line_number().unwrap_or(0);
        let is_own = passage.input().members() == line.input.members();
        if is_own && number.abs_diff(line.number) <= REACH {
            lines.push((number, passage.text()[..passage.text().len().min(LONGEST_LINE)].into()));
            if is_growing && number >= line.number {
                show(Preview { of: Arc::clone(line), lines: lines.clone() });
            }
        }
        let is_past = if is_own { number >= line.number + REACH } else { !lines.is_empty() };
        if is_past { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    // What was read before an error is still worth showing.
    let _ = match piped {
        Some(piped) => search.reader(piped.reader(), sink),
        None => search.path(line.input.path(), sink),
    };
    show(Preview { of: Arc::clone(line), lines });
    Ok(())
}
