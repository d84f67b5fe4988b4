//! The format of `--histogram`: the number of selected records in each step of time.

use std::io::Write;
use std::time::Duration;

use neargrep::search::{Histogram, Passage, Sink};
use serde::Serialize;

use super::format::OutputFormat;
use super::layout::Layout;
use super::out::Out;
use super::{json, times};
use crate::cli::console;

/// The number of terminal cells of the longest bar.
const BAR_CELLS: u64 = 48;
/// The blocks that fill from one to eight eighths of a cell.
const BLOCKS: [&str; 8] = ["▏", "▎", "▍", "▌", "▋", "▊", "▉", "█"];

/// The format that counts records during the search, and prints the counts at its end.
pub struct HistogramFormat<'a> {
    layout: &'a Layout,
    as_json: bool,
    histogram: Histogram,
}

/// One line of `--histogram --json`.
#[derive(Serialize)]
struct JsonStep {
    count: u64,
    time: String,
}

impl<'a> HistogramFormat<'a> {
    pub fn new(layout: &'a Layout, as_json: bool, step: Option<Duration>) -> Self {
        let histogram = Histogram::new(step).expect("the step was checked when it was parsed");
        Self { layout, as_json, histogram }
    }
}

impl OutputFormat for HistogramFormat<'_> {
    fn passage(&mut self, _: &mut Out, passage: &Passage) {
        let _ = self.histogram.passage(passage);
    }

    fn finish(&mut self, out: &mut Out) {
        let layout = self.layout;
        let steps = self.histogram.steps().unwrap_or_else(|error| console::abort(error));
        let max_count = steps.iter().map(|step| step.count()).max().unwrap_or(0);
        let digits = max_count.to_string().len();
        for step in steps {
            out.flush_if_full();
            let out = out.bytes();
            let count = step.count();
            if self.as_json {
                json::append(
                    out,
                    &JsonStep { count, time: times::in_utc(step.start()) },
                    layout.is_terminal,
                );
                continue;
            }
            let start = times::local_as(step.start(), "%F %T");
            if layout.is_terminal {
                let _ = write!(out, "{count:>digits$}  {start}  ");
                layout.palette.wrap(out, &layout.palette.cost, |out| {
                    out.extend(bar(count, max_count).bytes())
                });
            } else {
                let _ = write!(out, "{count}\t{start}");
            }
            out.extend_from_slice(layout.line_end());
        }
        out.flush();
        if self.histogram.untimed() > 0 {
            console::warn(format_args!(
                "selected lines that have no time, and so are in no step: {}",
                self.histogram.untimed()
            ));
        }
    }
}

/// Returns the bar for `count`. Any count above zero has a bar that can be seen.
fn bar(count: u64, max_count: u64) -> String {
    let eighths = (count * 8 * BAR_CELLS).div_ceil(max_count.max(1)) as usize;
    let rest = if eighths.is_multiple_of(8) { "" } else { BLOCKS[eighths % 8 - 1] };
    BLOCKS[7].repeat(eighths / 8) + rest
}
