//! Running `--events` and `--changed-since`, which print events in place of lines.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::ops::ControlFlow;

use anyhow::{Context, Result, anyhow};
use neargrep::search::{
    Detail, Error, EventCounter, Events, Notice, Passage, Search, Sink, Summary, Walk,
};

use crate::cli::args::{Args, Baseline, Mode, conflicts};
use crate::cli::console::{self, interrupt, progress};
use crate::cli::output::{Layout, changes, events, explain_error, report_notice};
use crate::cli::setup::baseline;

const NO_ROOM: &str = "cannot keep the lines in a temporary file; set TMPDIR to a folder with room";

/// Returns the counter for `search`. Under `--changed-since` this reads the earlier logs, and selects
/// their lines as `search` does apart from its window of time, so that like is compared with like.
pub fn counter(args: &Args, search: &Search) -> Result<EventCounter> {
    let paths = match &args.changed_since {
        None => return Ok(EventCounter::new()),
        Some(Baseline::Before(time)) => return Ok(EventCounter::compared_with_before(*time)),
        Some(Baseline::Files(paths)) => paths,
    };
    let checked = search.clone().count_events(&EventCounter::new()).check();
    checked.map_err(|error| conflicts::in_flags(args, error))?;
    let at_any_time = search.clone().since(None).until(None).entry_details(args.is_about_entries());
    let earlier = baseline::events(at_any_time, paths).context("--changed-since")?;
    Ok(EventCounter::compared_with(&earlier))
}

/// Prints the events of what `search` selects, or their changes. Returns whether there are any.
pub fn run(
    args: &Args,
    search: Search,
    counter: &EventCounter,
    walk: &Walk,
    layout: &Layout,
) -> Result<bool> {
    let as_json = args.mode == Mode::Json;
    let numbers_lines = args.appearance.passthru && !args.quiet;
    let mut sink = RecordKeeper { kept: None, failure: None };
    if numbers_lines {
        sink.kept = Some(BufWriter::new(tempfile::tempfile().context(NO_ROOM)?));
    }
    let detail = if numbers_lines { Detail::Passages } else { Detail::Counts };
    let search = search.count_events(counter).detail(detail).costs(false).line_numbers(as_json);
    let search = search.entry_details(layout.shows_entries && (as_json || layout.is_terminal));
    search.walk(walk, &mut sink).map_err(|error| conflicts::in_flags(args, error))?;
    interrupt::stop_holding();

    let over_limit = |error| anyhow!("{error} with -e, --where or --not");
    if args.changed_since.is_some() {
        let changed = counter.changes().map_err(over_limit)?;
        if !args.quiet {
            changes::print(
                &changed[..changed.len().min(args.top.unwrap_or(usize::MAX))],
                as_json,
                layout,
            );
        }
        return Ok(!changed.is_empty());
    }
    let found = counter.events().map_err(over_limit)?;
    match (sink.failure, sink.kept) {
        (Some(error), _) => return Err(error).context(NO_ROOM),
        (None, Some(kept)) => number_lines(kept, &found, layout).context(NO_ROOM)?,
        (None, None) if args.quiet => {}
        (None, None) => events::print(&found, args.top, as_json, layout),
    }
    Ok(!found.in_order().is_empty())
}

/// A sink that keeps the records for `--passthru`, since their events are known only at the end.
struct RecordKeeper {
    /// The temporary file, in which each record follows its length. It is `None` if no records are
    /// kept.
    kept: Option<BufWriter<File>>,
    /// The error of the write that stopped the search, if one did.
    failure: Option<io::Error>,
}

impl Sink for RecordKeeper {
    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        let Some(kept) = &mut self.kept else { return ControlFlow::Continue(()) };
        let text = passage.text();
        self.failure =
            kept.write_all(&text.len().to_ne_bytes()).and_then(|()| kept.write_all(text)).err();
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn progress(&mut self, so_far: &Summary) -> ControlFlow<()> {
        progress::update(so_far.inputs(), so_far.bytes());
        ControlFlow::Continue(())
    }

    fn notice(&mut self, notice: &Notice) {
        report_notice(notice);
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        console::fail(explain_error(&error));
        Ok(())
    }
}

/// Prints each record that a [`RecordKeeper`] has kept, after the number of its event.
fn number_lines(kept: BufWriter<File>, found: &Events, layout: &Layout) -> io::Result<()> {
    let mut file = kept.into_inner()?;
    file.rewind()?;
    let mut reader = BufReader::new(file);
    let mut numbered = events::Numbered::new(layout);
    let mut len = [0; size_of::<usize>()];
    let mut record = Vec::new();
    let mut event_of = found.lookup();
    while reader.read_exact(&mut len).is_ok() {
        record.resize(usize::from_ne_bytes(len), 0);
        reader.read_exact(&mut record)?;
        numbered.push(event_of(&record), &record);
    }
    numbered.finish();
    Ok(())
}
