//! The formats that print one line for each input or pattern: a count, or just a name.

use bstr::ByteSlice;
use neargrep::search::{Input, Origin, Outcome, Passage};

use super::format::OutputFormat;
use super::label::Label;
use super::layout::Layout;
use super::out::Out;
use crate::cli::console::{self, ExitStatus};

/// What is printed for each input in place of its lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InputSummary {
    /// The number of hits if `of_hits` is set, or else the number of selected records. With
    /// `includes_zero`, inputs with no match are listed too.
    Count {
        of_hits: bool,
        includes_zero: bool,
    },
    FilesWithMatch,
    FilesWithoutMatch,
    /// No output (`--quiet`). The first match ends the process, unless statistics are wanted.
    Nothing,
}

/// The format that prints an [`InputSummary`] of each input.
pub struct Summariser<'a> {
    summary: InputSummary,
    layout: &'a Layout,
}

impl<'a> Summariser<'a> {
    pub fn new(summary: InputSummary, layout: &'a Layout) -> Self {
        Self { summary, layout }
    }
}

impl OutputFormat for Summariser<'_> {
    fn needs_whole_files(&self) -> bool {
        matches!(self.summary, InputSummary::Count { .. } | InputSummary::FilesWithoutMatch)
    }

    fn end(&mut self, out: &mut Out, input: &Input, outcome: &Outcome) {
        let out = out.bytes();
        let line_end = self.layout.line_end();
        let label = Label::new(self.layout, input);
        let has_match = outcome.selected() > 0;
        match self.summary {
            // Exit at once: other threads may be blocked in a read that cannot be cancelled.
            InputSummary::Nothing if has_match && self.layout.statistics.is_none() => {
                console::exit(ExitStatus::Found)
            }
            InputSummary::FilesWithMatch if has_match => label.append_with(out, line_end),
            // The search stopped at a NUL byte, so a count, or the claim that the file has no
            // match, could be wrong.
            _ if outcome.is_cut_short() => {}
            InputSummary::FilesWithoutMatch
                if !has_match && !outcome.has_failed() && !self.layout.is_quiet =>
            {
                label.append_with(out, line_end);
            }
            InputSummary::Count { of_hits, includes_zero }
                if has_match
                    || includes_zero
                    || self.layout.counts_named_zeros
                        && input.origin() != Origin::Walked
                        && input.members().is_empty() =>
            {
                if label.is_shown() {
                    label.append_with(out, b":");
                }
                let count = if of_hits { outcome.hits() } else { outcome.selected() };
                out.extend_from_slice(itoa::Buffer::new().format(count).as_bytes());
                out.extend_from_slice(line_end);
            }
            _ => {}
        }
    }
}

/// The format that prints a count for each pattern, summed over all the inputs.
pub struct PerPatternCounter<'a> {
    layout: &'a Layout,
    /// Whether hits are counted, rather than selected lines or records.
    of_hits: bool,
    counts: Vec<u64>,
}

impl<'a> PerPatternCounter<'a> {
    pub fn new(layout: &'a Layout, of_hits: bool) -> Self {
        Self { layout, of_hits, counts: vec![0; layout.pattern_names.len()] }
    }
}

impl OutputFormat for PerPatternCounter<'_> {
    fn passage(&mut self, _: &mut Out, passage: &Passage) {
        if let Some(count) = passage.pattern().and_then(|index| self.counts.get_mut(index)) {
            *count += match (self.of_hits, self.layout.joins_wrapped_lines) {
                (true, _) => passage.hits().len() as u64,
                (false, true) => passage.text().lines().count() as u64,
                (false, false) => 1,
            };
        }
    }

    fn finish(&mut self, out: &mut Out) {
        for (index, count) in self.counts.iter().enumerate() {
            self.layout.append_pattern(out.bytes(), index);
            out.bytes()
                .extend(format!("\t{count}").bytes().chain(self.layout.line_end().iter().copied()));
            out.flush_if_full();
        }
    }
}
