//! The sink that prints the results of a search.
//!
//! An [`OutputFormat`] makes the bytes. This file does what every format needs besides: it flushes the
//! output, keeps the totals, and reports notices and errors.

use std::ops::ControlFlow;
use std::time::Duration;

use foldhash::HashSet;
use neargrep::search::{
    self, Error, ErrorKind, Guess, Input, Notice, NoticeKind, Outcome, Passage, Role, Sink,
};

use super::format::OutputFormat;
use super::layout::Layout;
use super::out::Out;
use super::summary::{InputSummary, PerPatternCounter, Summariser};
use super::totals::{SearchTotals, Statistics};
use super::{bed, diff, histogram, json, suggestions, tally, text};
use crate::cli::console::{self, progress};

/// The kind of output that is made from the results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutputKind {
    /// The selected lines as text, which is the default.
    Lines,
    /// The selected lines as JSON Lines.
    Json,
    /// A count or a name for each input.
    Summary(InputSummary),
    /// A count for each pattern: of its hits if `of_hits` is set, or else of its selected records.
    CountPerPattern { of_hits: bool },
    /// Each distinct spelling with its count. `limit` is the highest number of spellings to print.
    Tally { as_json: bool, limit: Option<usize> },
    /// The number of selected records in each step of time. With no `step`, a round one is chosen.
    Histogram { as_json: bool, step: Option<Duration> },
    /// The replacements as a patch. `max_count` is the highest number of records to change in a
    /// file.
    Diff { max_count: Option<u64> },
    /// The hits in DNA sequences, in the BED format.
    Bed,
}

/// A sink that prints results to standard output, and messages to standard error.
pub struct ResultPrinter<'a> {
    layout: &'a Layout,
    format: Box<dyn OutputFormat + 'a>,
    out: Out,
    totals: SearchTotals,
    /// The inputs that the statistics have counted as having a match, if inputs are batched.
    counted: HashSet<Input>,
    /// Whether an error has said that an external program is missing. Only the first such error is
    /// printed, as every further input that needs the program would repeat it.
    has_reported_missing_program: bool,
}

impl<'a> ResultPrinter<'a> {
    pub fn new(report: OutputKind, layout: &'a Layout) -> Self {
        let format: Box<dyn OutputFormat> = match report {
            OutputKind::Lines => Box::new(text::TextFormat::new(layout)),
            OutputKind::Json => Box::new(json::Json::new(layout)),
            OutputKind::Summary(summary) => Box::new(Summariser::new(summary, layout)),
            OutputKind::CountPerPattern { of_hits } => {
                Box::new(PerPatternCounter::new(layout, of_hits))
            }
            OutputKind::Tally { as_json, limit } => {
                Box::new(tally::TallyFormat::new(layout, as_json, limit))
            }
            OutputKind::Histogram { as_json, step } => {
                Box::new(histogram::HistogramFormat::new(layout, as_json, step))
            }
            OutputKind::Diff { max_count } => Box::new(diff::Diff::new(layout, max_count)),
            OutputKind::Bed => Box::new(bed::Bed(layout)),
        };
        let mut out = Out::new(if report == OutputKind::Lines {
            layout.file_separator()
        } else {
            Vec::new()
        });
        out.swaps_nuls = layout.has_nul_lines;
        Self {
            layout,
            format,
            out,
            totals: SearchTotals::default(),
            counted: HashSet::default(),
            has_reported_missing_program: false,
        }
    }

    /// Prints what the format has held back until the end of the search, and then the statistics if
    /// they were asked for. Returns the totals.
    pub fn finish(mut self, summary: &search::Summary, elapsed: Duration) -> SearchTotals {
        self.format.finish(&mut self.out);
        self.out.finish();
        self.totals.files = summary.inputs();
        self.totals.bytes = summary.bytes();
        self.totals.searching = summary.searching();
        match self.layout.statistics {
            Some(Statistics::Json) => console::print(&json::summary(&self.totals, elapsed)),
            Some(Statistics::Text) => console::print(self.totals.describe(elapsed).as_bytes()),
            None => {}
        }
        self.totals
    }
}

impl Sink for ResultPrinter<'_> {
    fn begin(&mut self, input: &Input) {
        self.format.begin(input);
    }

    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        // Only the hints after a search need these counts, and hints are given only on a terminal.
        if self.layout.is_terminal && passage.role() == Role::Selected {
            self.totals.add_cost(passage, &self.layout.pattern_names);
        }
        self.format.passage(&mut self.out, passage);
        self.out.flush_if_full();
        ControlFlow::Continue(())
    }

    fn end(&mut self, input: &Input, outcome: &Outcome) -> ControlFlow<()> {
        self.format.end(&mut self.out, input, outcome);
        let is_discarded = outcome.is_cut_short() && self.format.needs_whole_files();
        self.totals.add_results(
            if is_discarded { Outcome::default() } else { *outcome },
            self.out.printed(),
        );
        if self.layout.batches_inputs {
            // An input whose lines are merged with those of others ends many times, and counts once.
            if self.layout.statistics.is_some()
                && outcome.selected() > 0
                && !self.counted.insert(input.clone())
            {
                self.totals.files_with_match -= 1;
            }
            self.out.end_input();
            self.out.flush_if_full();
        } else {
            self.out.finish();
        }
        ControlFlow::Continue(())
    }

    fn progress(&mut self, so_far: &search::Summary) -> ControlFlow<()> {
        progress::update(so_far.inputs(), so_far.bytes());
        self.out.flush();
        ControlFlow::Continue(())
    }

    fn notice(&mut self, notice: &Notice) {
        self.out.flush();
        if notice.kind() != NoticeKind::IgnoreFile || self.layout.names_bad_ignore_files {
            report_notice(notice);
        }
    }

    fn guess(&mut self, guess: &Guess) {
        self.out.flush();
        let regexes = if self.layout.is_regex { &self.layout.pattern_names[..] } else { &[] };
        self.totals.has_suggested = self.layout.suggests && suggestions::print(guess, regexes);
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        self.out.flush();
        let is_missing = error.kind() == ErrorKind::MissingProgram;
        if !is_missing || !std::mem::replace(&mut self.has_reported_missing_program, true) {
            console::fail(explain_error(&error));
        }
        Ok(())
    }
}

/// Returns the message of `error`, with the flag that avoids the error if there is one.
pub fn explain_error(error: &Error) -> String {
    match error.kind() {
        ErrorKind::LineTooLong if !error.is_lack_of_memory() => {
            format!("{error}; raise it with --max-line-length")
        }
        _ => error.to_string(),
    }
}

/// Returns the message of `error`, followed by those of its causes.
///
/// The messages of the library's errors are complete, and quote what matters of their sources. The
/// chain therefore ends at such an error, or its source would be printed twice.
pub fn describe_error(error: &anyhow::Error) -> String {
    let mut messages = Vec::new();
    for cause in error.chain() {
        messages.push(cause.to_string());
        if cause.is::<Error>() || cause.is::<neargrep::Error>() || cause.is::<std::io::Error>() {
            break;
        }
    }
    messages.join(": ")
}

/// Prints `notice` to standard error. Its kind decides whether it can be muted, and whether it is
/// shown only on a terminal.
pub fn report_notice(notice: &Notice) {
    match notice.kind() {
        NoticeKind::GuessedEncoding => {
            console::warn(format_args!("{notice}; if that is wrong, set --encoding"))
        }
        NoticeKind::FoundInstead | NoticeKind::NothingSelected => console::hint(notice),
        NoticeKind::SkippedBinary => console::hint(format_args!("{notice}; add -a to search it")),
        NoticeKind::NearExclusion => console::hint(format_args!("{notice}; -k0 makes --not exact")),
        NoticeKind::Plan => console::say(notice),
        _ => console::warn(notice),
    }
}
