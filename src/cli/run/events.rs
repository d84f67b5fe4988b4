//! What is in a log, and what it had before.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::ops::ControlFlow;

use anyhow::{Context, Result, anyhow};
use neargrep::search::{
    Detail, Error, EventCounter, Events, Notice, Passage, Search, Sink, Summary, Walk,
};

use crate::cli::args::{Args, Mode, conflicts};
use crate::cli::console::{self, progress};
use crate::cli::output::{Layout, events, explain_error, report_notice};

/// Prints the events of what `search` selects. Returns whether there are any.
pub fn run(args: &Args, search: Search, walk: &Walk, layout: &Layout) -> Result<bool> {
    let no_room = "cannot keep the lines in a temporary file; set TMPDIR to a folder with room";
    let numbers_lines = args.appearance.passthru && !args.quiet;
    let kept = numbers_lines.then(tempfile::tempfile).transpose().context(no_room)?;
    let mut reading = Reading { kept: kept.map(BufWriter::new), failure: None };
    let counter = EventCounter::new();
    let detail = if numbers_lines { Detail::Passages } else { Detail::Counts };
    let search = search
        .count_events(&counter)
        .detail(detail)
        .costs(false)
        .line_numbers(args.mode == Mode::Json);
    search.walk(walk, &mut reading).map_err(|error| conflicts::in_flags(args, error))?;
    let found = counter.events().map_err(|error| anyhow!("{error} with -e, --where or --not"))?;
    match (reading.failure, reading.kept) {
        (Some(error), _) => return Err(error).context(no_room),
        (None, Some(kept)) => number_lines(kept, &found, layout).context(no_room)?,
        (None, None) if args.quiet => {}
        (None, None) => events::print(&found, args.top, args.mode == Mode::Json, layout),
    }
    Ok(!found.in_order().is_empty())
}

/// A line's event is known only at the end, so the lines wait in a file, each after its length.
struct Reading {
    kept: Option<BufWriter<File>>,
    failure: Option<io::Error>,
}

impl Sink for Reading {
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

fn number_lines(kept: BufWriter<File>, found: &Events, layout: &Layout) -> io::Result<()> {
    let mut file = kept.into_inner()?;
    file.rewind()?;
    let mut reader = BufReader::new(file);
    let mut numbered = events::Numbered::new(layout);
    let mut len = [0; size_of::<usize>()];
    let mut record = Vec::new();
    while reader.read_exact(&mut len).is_ok() {
        record.resize(usize::from_ne_bytes(len), 0);
        reader.read_exact(&mut record)?;
        numbered.push(found.of(&record), &record);
    }
    numbered.finish();
    Ok(())
}
