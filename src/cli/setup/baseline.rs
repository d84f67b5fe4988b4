//! Reading the earlier logs that `--new-since` and `--changed-since` compare with.

use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use neargrep::search::{Detail, EventCounter, Events, IgnoreFiles, Passage, Search, Unpack, Walk};

use crate::cli::output::explain_error;

/// Returns the events of what `search` selects from the logs at `paths`. Any file that cannot be
/// read is an error, because its lines would otherwise seem new.
pub fn events(search: Search, paths: &[PathBuf]) -> Result<Events> {
    let counter = EventCounter::new();
    let search = search
        .unpack(Unpack::Everything, Unpack::Everything)
        .count_events(&counter)
        .detail(Detail::Counts);
    let walk = Walk::new(paths).stdin("<stdin>").disregard(IgnoreFiles::Git);
    let read = search.walk(&walk, &mut |_: &Passage| ControlFlow::Continue(()));
    read.and_then(|_| counter.events()).map_err(|error| anyhow!(explain_error(&error)))
}
