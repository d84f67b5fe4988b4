//! Running ripgrep's search over all the inputs.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use anyhow::Result;
use grep_printer::Stats;
use grep_searcher::Searcher;
use neargrep::search::{IndexView, Input, Origin, Spool};

use super::indexed;
use super::matcher::{self, AnyMatcher};
use super::printer::{InputSearch, OutputSettings, Printer, PrinterBuilder};
use super::reader::{Filters, UntilMatch};
use super::writer::{Flush, Writer};
use crate::cli::args::{Args, Mode};
use crate::cli::console;
use crate::cli::output::SearchTotals;
use crate::cli::query::CommandQuery;
use crate::cli::run::index;
use crate::cli::setup::{self, layout};

/// The results of ripgrep's search, which its threads share. Some output waits for
/// [`Self::finish`], because a guess may replace it.
pub struct ExactSearch {
    started: Instant,
    /// Whether any line has matched.
    has_matched: AtomicBool,
    state: Mutex<SearchProgress>,
    /// `None` if no totals are printed, and otherwise whether they are printed as JSON.
    prints_stats: Option<bool>,
}

/// What the threads update after each input.
#[derive(Default)]
struct SearchProgress {
    files: u64,
    /// Whether the exit status is success. Under `--files-without-match` this differs from whether
    /// a line has matched.
    is_found: bool,
    has_printed: bool,
    stats: Stats,
    /// Output that a guess would replace, such as counts of zero, or `None` if output is not held
    /// back.
    held: Option<Vec<u8>>,
    /// A copy of the only input, if that is a stream which a guess may have to read again.
    copy: Option<Spool>,
}

/// One thread's search of one input after another.
struct ExactWorker<'a> {
    args: &'a Args,
    exact: &'a ExactSearch,
    filters: &'a Filters<'a>,
    matcher: AnyMatcher,
    searcher: Searcher,
    printer: Printer,
    /// The line between the outputs of two inputs, or `None` if there is none or the printer writes
    /// it.
    separator: Option<&'a [u8]>,
    /// Whether an input that cannot be read twice is copied for a later guess.
    copies_stream: bool,
}

impl ExactSearch {
    /// Searches all the inputs and prints their matches. `falls_back` says that a guess follows if
    /// nothing matches.
    pub fn run(
        args: &Args,
        query: &CommandQuery,
        view: &IndexView,
        falls_back: bool,
    ) -> Result<Self> {
        let patterns = &query.patterns.texts;
        let walk = setup::walk(args, &query.paths)?;
        let defaults = OutputSettings::new(args, query);
        let filters = &Filters::new(args)?;
        let held =
            if falls_back && !args.suggest && args.include_zero { Some(Vec::new()) } else { None };
        let is_json = args.mode == Mode::Json;
        let mut exact = Self {
            started: Instant::now(),
            has_matched: false.into(),
            state: Mutex::new(SearchProgress { held, ..SearchProgress::default() }),
            prints_stats: if is_json || args.stats { Some(is_json) } else { None },
        };
        if patterns.is_empty() && !args.invert || args.max_count == Some(0) {
            exact.prints_stats = None;
            return Ok(exact);
        }
        let has_one_core =
            || std::thread::available_parallelism().is_ok_and(|cores| cores.get() == 1);
        let is_alone = defaults.is_one_file
            || args.sort.is_some()
            || args.threads == 1
            || args.threads == 0 && has_one_core();
        let is_line_buffered = args.rg.line_buffered.unwrap_or(io::stdout().is_terminal());
        let flush = if !is_alone || exact.state().held.is_some() {
            Flush::Never
        } else if is_line_buffered {
            Flush::EachLine
        } else {
            Flush::EachBlock
        };
        let style = PrinterBuilder::new(args, &defaults, is_alone)?;
        let is_colourful =
            layout::palette(args.appearance.color, &args.appearance.colors).is_colourful();
        let (matcher, searcher) = (
            matcher::matcher(args, patterns)?,
            matcher::searcher(args, &query.paths, defaults.counts_lines)?,
        );
        let worker = || {
            let mut worker = ExactWorker {
                args,
                exact: &exact,
                filters,
                matcher: matcher.clone(),
                searcher: searcher.build(),
                printer: style.printer(Writer::new(is_colourful, flush)),
                separator: if is_alone { None } else { defaults.separator.as_deref() },
                copies_stream: falls_back && defaults.is_one_file,
            };
            move |input, known_empty| worker.visit(&input, known_empty)
        };
        let threads = if is_alone { 1 } else { args.threads };
        let on_error = |error| setup::report_walk_error(args, &error);
        match indexed::search(args, patterns) {
            Some(search) => {
                search.index_view(view).threads(threads).visit(&walk, worker, on_error)?
            }
            None => {
                let unaided = || {
                    let mut visit = worker();
                    move |input| visit(input, None)
                };
                walk.visit(threads, unaided, on_error)?;
            }
        }
        index::after_search(args, view, exact.state().files, exact.started.elapsed());
        if query.paths.is_empty() && !index::has_files(&walk, exact.state().files, view) {
            console::fail(
                "No files were searched; if they are hidden or ignored, try -uu, or see --files",
            );
        }
        Ok(exact)
    }

    fn state(&self) -> MutexGuard<'_, SearchProgress> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn has_matched(&self) -> bool {
        self.has_matched.load(Relaxed)
    }

    /// Takes the copy of the input, if it was a stream and a copy was made.
    pub fn take_copy(&mut self) -> Option<Spool> {
        self.state().copy.take()
    }

    /// Prints the output that was held back, and the totals. Returns whether anything was found.
    pub fn finish(self) -> bool {
        let mut state = self.state();
        let elapsed = self.started.elapsed();
        if let Some(held) = state.held.take() {
            console::print(&held);
        }
        let stats = &state.stats;
        match self.prints_stats {
            Some(true) => {
                let secs = elapsed.as_secs();
                let nanos = elapsed.subsec_nanos();
                let human = format!("{:.6}s", elapsed.as_secs_f64());
                let time = serde_json::json!({ "secs": secs, "nanos": nanos, "human": human });
                let summary = serde_json::json!({ "type": "summary", "data": { "stats": stats, "elapsed_total": time } });
                console::print(format!("{summary}\n").as_bytes());
            }
            Some(false) => {
                let totals = SearchTotals {
                    files: stats.searches(),
                    bytes: stats.bytes_searched(),
                    searching: stats.elapsed(),
                    files_with_match: stats.searches_with_match(),
                    selected: stats.matched_lines(),
                    hits: stats.matches(),
                    printed: stats.bytes_printed(),
                    ..SearchTotals::default()
                };
                console::print(totals.describe(elapsed).as_bytes());
            }
            None => {}
        }
        state.is_found
    }
}

impl ExactWorker<'_> {
    /// Searches one input and passes on its output. `known_empty` is the size of the file if an
    /// index has shown that it has no match, and the file is then not read.
    fn visit(&mut self, input: &Input, known_empty: Option<u64>) -> ControlFlow<()> {
        self.searcher.set_binary_detection(matcher::binary_detection(
            self.args,
            input.origin() != Origin::Walked,
        ));
        let result = match known_empty {
            Some(bytes) => self.pass_over(input, bytes),
            None => self.search(input),
        };
        let writer = self.printer.writer();
        let mut state = self.exact.state();
        let _ = writer.flush();
        state.files += 1;
        match result {
            Ok((is_found, stats)) => {
                state.is_found |= is_found;
                if let Some(stats) = &stats {
                    state.stats += stats;
                }
            }
            Err(error) => {
                writer.bytes.clear();
                console::fail(format_args!("{input}: {error}"));
            }
        }
        if !writer.bytes.is_empty() {
            if state.has_printed
                && let Some(separator) = self.separator
            {
                writer.bytes.splice(..0, separator.iter().copied().chain([b'\n']));
            }
            match &mut state.held {
                Some(held) => held.append(&mut writer.bytes),
                None => console::print(&writer.bytes),
            }
            writer.bytes.clear();
            state.has_printed = true;
        }
        let is_enough = state.is_found && self.args.quiet && self.exact.prints_stats.is_none();
        if is_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Prints and counts a file of the given size as if it had been read and had no match.
    fn pass_over(&mut self, input: &Input, bytes: u64) -> io::Result<(bool, Option<Stats>)> {
        let reader: Option<&mut dyn Read> = Some(&mut io::empty());
        let job = InputSearch {
            searcher: &mut self.searcher,
            path: input.path(),
            reader,
            has_matched: &self.exact.has_matched,
        };
        let (is_found, mut stats) = self.printer.search(&self.matcher, job)?;
        if let Some(stats) = stats.as_mut().filter(|stats| stats.searches() > 0) {
            stats.add_bytes_searched(bytes);
        }
        Ok((is_found, stats))
    }

    /// Searches one input, through its filter program if it has one. Returns what
    /// [`Printer::search`] does.
    fn search(&mut self, input: &Input) -> io::Result<(bool, Option<Stats>)> {
        let path = input.path();
        let has_matched = &self.exact.has_matched;
        let mut search = |reader: Option<&mut dyn Read>| {
            let reader = reader.map(|reader| reader as &mut dyn Read);
            self.printer.search(
                &self.matcher,
                InputSearch { searcher: &mut self.searcher, path, reader, has_matched },
            )
        };
        let mut reader: Box<dyn Read> = if input.origin() == Origin::Stdin {
            Box::new(io::stdin().lock())
        } else if let Some(mut filtered) = self.filters.open(path)? {
            let result = search(Some(filtered.reader()));
            let closed = filtered.close();
            return result.and_then(|result| closed.map(|()| result));
        } else if self.copies_stream && !path.is_file() {
            Box::new(File::open(path)?)
        } else {
            return search(None);
        };
        if !self.copies_stream {
            return search(Some(&mut reader));
        }
        let copy = if self.args.suggest { Spool::in_memory() } else { Spool::new() };
        self.exact.state().copy = Some(copy.clone());
        search(Some(&mut UntilMatch { tee: copy.tee(reader), copy: &copy, has_matched }))
    }
}
