//! Reading the lines around a result. The input is opened as a search would open it, so that
//! archives and documents have previews too.

use std::ops::ControlFlow;
use std::sync::Arc;

use anyhow::Result;
use neargrep::Matcher;
use neargrep::search::{Cancel, Detail, Passage, Spool};

use super::results::ResultLine;
use crate::cli::args::Args;
use crate::cli::setup;

/// The number of lines that are read on each side of the result.
const CONTEXT_LINES: u64 = 60;
/// The number of bytes that are kept of each line.
const MAX_LINE_BYTES: usize = 1 << 10;

/// The lines around one result.
pub struct Preview {
    pub of: Arc<ResultLine>,
    /// The number and the text of each line.
    pub lines: Vec<(u64, Box<[u8]>)>,
}

/// Calls `show` with the finished preview of `line`. Piped input may be slow to arrive, so for that
/// `show` also gets each partial preview that includes `line`.
pub fn read(
    args: &Args,
    line: &Arc<ResultLine>,
    piped: Option<Spool>,
    cancel: &Cancel,
    mut show: impl FnMut(Preview) + Send,
) -> Result<()> {
    // An empty list of patterns matches nothing, so the inverted search selects every line.
    let search = setup::opening(args, &Matcher::builder().build_many([""; 0])?);
    let search = search.invert(true).detail(Detail::Passages).threads(1).cancel(cancel);
    let mut lines = Vec::new();
    let is_growing = piped.is_some();
    let sink = &mut |passage: &Passage| {
        let number = passage.line_number().unwrap_or(0);
        let is_own = passage.input().members() == line.input.members()
            || line.is_whole_file && number > lines.len() as u64;
        if is_own && number.abs_diff(line.number) <= CONTEXT_LINES {
            lines.push((number, passage.text()[..passage.text().len().min(MAX_LINE_BYTES)].into()));
            if is_growing && number >= line.number {
                show(Preview { of: Arc::clone(line), lines: lines.clone() });
            }
        }
        let is_past =
            if is_own { number >= line.number + CONTEXT_LINES } else { !lines.is_empty() };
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
