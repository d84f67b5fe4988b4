//! The format of `--tally`: each distinct spelling once, with its count and cost.

use std::io::Write;

use neargrep::edit::Cost;
use neargrep::search::{Passage, Sink, Spelling, Tally};
use serde::Serialize;

use super::format::OutputFormat;
use super::json;
use super::layout::Layout;
use super::out::Out;
use super::paint::{inks, paint};

/// The format that counts spellings during the search, and prints them at its end.
pub struct TallyFormat<'a> {
    layout: &'a Layout,
    as_json: bool,
    /// The highest number of spellings to print, or `None` for all.
    limit: Option<usize>,
    tally: Tally,
}

/// One line of `--tally --json`.
#[derive(Serialize)]
struct JsonSpelling<'a> {
    count: u64,
    cost: Cost,
    #[serde(flatten)]
    spelling: json::Data<'a>,
}

impl<'a> TallyFormat<'a> {
    pub fn new(layout: &'a Layout, as_json: bool, limit: Option<usize>) -> Self {
        let tally = Tally::new().collapse_spaces(layout.is_wrapped).join_lines(layout.is_dna);
        Self { layout, as_json, limit, tally }
    }
}

impl OutputFormat for TallyFormat<'_> {
    fn passage(&mut self, _: &mut Out, passage: &Passage) {
        let _ = self.tally.passage(passage);
    }

    fn finish(&mut self, out: &mut Out) {
        let layout = self.layout;
        let mut spellings = self.tally.spellings();
        spellings.truncate(self.limit.unwrap_or(usize::MAX));
        let widest = |heading: &str, value: fn(&Spelling) -> u64| {
            spellings.iter().map(value).max().unwrap_or(0).to_string().len().max(heading.len())
        };
        let count_width = widest("count", |spelling| spelling.count());
        let cost_width = widest("cost", |spelling| spelling.hit().cost());
        if layout.is_terminal && !self.as_json && !spellings.is_empty() {
            let _ =
                writeln!(out.bytes(), "{:>count_width$}  {:>cost_width$}  text", "count", "cost");
        }
        for spelling in spellings {
            out.flush_if_full();
            let out = out.bytes();
            let text = spelling.text();
            let count = spelling.count();
            let cost = spelling.hit().cost();
            if self.as_json {
                json::append(
                    out,
                    &JsonSpelling { count, cost, spelling: text.into() },
                    layout.is_terminal,
                );
                continue;
            }
            let _ = if layout.is_terminal {
                write!(out, "{count:>count_width$}  {cost:>cost_width$}  ")
            } else {
                write!(out, "{count}\t{cost}\t")
            };
            paint(
                out,
                layout,
                text,
                0..text.len(),
                inks(text, spelling.hit(), !layout.palette.edit.is_empty()),
                &[],
            );
            out.extend_from_slice(layout.line_end());
        }
    }
}
