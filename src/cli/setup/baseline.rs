//! Reading the earlier logs that `--new-since` compares with.

use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use neargrep::Matcher;
use neargrep::search::{Detail, EventCounter, Events, IgnoreFiles, Passage, Unpack, Walk};

use super::reading::{opening, with_records};
use crate::cli::args::Args;
use crate::cli::output::explain_error;
use crate::cli::query::CommandQuery;

/// Returns the events of the logs at `paths`. Any file that cannot be read is an error, because its
/// lines would otherwise seem new.
pub fn events(args: &Args, query: &CommandQuery, paths: &[PathBuf]) -> Result<Events> {
    let counter = EventCounter::new();
    let search = with_records(opening(args, &Matcher::new("")?), query)?
        .unpack(Unpack::Everything, Unpack::Everything)
        .count_events(&counter)
        .detail(Detail::Counts)
        .line_numbers(false);
    let walk = Walk::new(paths).stdin("<stdin>").disregard(IgnoreFiles::Git);
    let read = search.walk(&walk, &mut |_: &Passage| ControlFlow::Continue(()));
    read.and_then(|_| counter.events())
        .map_err(|error| anyhow!("--new-since: {}", explain_error(&error)))
}
