//! The sinks: lines, JSON, counts, rankings, tallies and diffs; and the comparison of two texts.

mod alignment;
pub mod compare;
mod diff;
mod hyperlink;
mod json;
mod label;
mod layout;
mod outlet;
mod palette;
mod spool;
mod summary;
mod table;
mod tally;
mod text;
mod top;
mod totals;

use std::ops::ControlFlow;
use std::time::Duration;

pub use diff::CONTEXT as DIFF_CONTEXT;
pub use hyperlink::Hyperlink;
pub use label::Listing;
pub use layout::{Layout, Separate, Unit};
pub use palette::{ColorSpecs, Palette};
pub use summary::Summary;
pub use totals::Statistics;

use crate::console;
use crate::edit::Cost;
use crate::input::Subject;
use crate::search::{Keep, Outcome, Passage, Sink};
use outlet::{Outlet, Turn};

/// What is made of the results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Report {
    Lines,
    Json,
    Summary(Summary),
    Tally { as_json: bool },
    Diff,
}

/// The end of a search that prints.
pub struct Output {
    report: Report,
    layout: Layout,
    outlet: Outlet,
    top: Option<top::Top>,
    tally: tally::Tally,
}

/// Turns the results of one input after another into bytes.
trait Format: Send {
    /// Forgets the last input. Also called when an input starts over.
    fn begin(&mut self, subject: &Subject);
    fn passage(&mut self, out: &mut Turn, passage: &Passage) -> ControlFlow<()>;
    fn end(&mut self, out: &mut Turn, outcome: &Outcome);

    /// Whether it ignores the matches of a file that turned out to be binary.
    fn needs_whole_files(&self) -> bool {
        false
    }
}

impl Output {
    pub fn new(report: Report, layout: Layout, keep: Option<Keep>) -> Self {
        let separator = if report == Report::Lines { layout.file_separator() } else { Vec::new() };
        let top = if let Some(Keep::Top(count)) = keep { Some(top::Top::new(count)) } else { None };
        let outlet = Outlet::new(separator, if keep == Some(Keep::Best) { Cost::MAX } else { 0 });
        Self { report, layout, outlet, top, tally: tally::Tally::default() }
    }

    /// A sink for one thread.
    pub fn sink(&self) -> Box<dyn Sink + '_> {
        match &self.top {
            Some(top) => Box::new(top.sink(&self.outlet)),
            None => {
                let (turn, subject) = (self.outlet.turn(), Subject::default());
                Box::new(Printer { format: self.format(), turn, subject })
            }
        }
    }

    fn format(&self) -> Box<dyn Format + '_> {
        let layout = &self.layout;
        match self.report {
            Report::Lines => Box::new(text::Text::new(layout)),
            Report::Json => Box::new(json::Json::new(layout)),
            Report::Summary(summary) => Box::new(summary::Summariser::new(summary, layout)),
            Report::Tally { .. } => Box::new(self.tally.counter(layout.is_wrapped)),
            Report::Diff => Box::new(diff::Diff::new(layout)),
        }
    }

    /// Prints what had to wait for the end of the search. Returns whether anything was found.
    pub fn finish(&self, elapsed: Duration) -> bool {
        if let Some(top) = &self.top {
            top.replay(&mut *self.format(), &mut self.outlet.turn());
        }
        let totals = self.outlet.close();
        if let Report::Tally { as_json } = self.report {
            self.tally.print(&self.layout, as_json);
        }
        match self.layout.statistics {
            Some(Statistics::Json) => console::print(&json::summary(&totals, elapsed)),
            Some(Statistics::Text) => console::print(totals.describe(elapsed).as_bytes()),
            None => {}
        }
        match self.report {
            Report::Summary(Summary::FilesWithoutMatch) => totals.has_file_without_match,
            _ => totals.files_with_match > 0,
        }
    }
}

/// A format, with the bookkeeping that all of them need.
struct Printer<'a> {
    format: Box<dyn Format + 'a>,
    turn: Turn<'a>,
    subject: Subject,
}

impl Sink for Printer<'_> {
    fn queue_up(&mut self) {
        self.turn.queue_up();
    }

    fn skip(&mut self) {
        self.turn.finish(|_| {});
    }

    fn begin(&mut self, subject: &Subject) {
        self.subject.clone_from(subject);
        self.format.begin(subject);
    }

    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        let flow = self.format.passage(&mut self.turn, passage);
        self.turn.relieve();
        flow
    }

    fn pause(&mut self) {
        self.turn.flush();
    }

    fn restart(&mut self, cost: Cost) {
        self.turn.restart(cost);
        self.format.begin(&self.subject);
    }

    fn end(&mut self, outcome: &Outcome) {
        let is_void = outcome.is_cut_short && self.format.needs_whole_files();
        let outcome =
            &if is_void { Outcome { selected: 0, hits: 0, ..*outcome } } else { *outcome };
        self.format.end(&mut self.turn, outcome);
        let (rank, printed) = (self.turn.rank(), self.turn.printed());
        self.turn.finish(|totals| {
            totals.add_search(outcome);
            totals.add_results(outcome, rank, printed);
        });
    }
}
