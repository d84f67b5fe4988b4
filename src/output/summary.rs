//! One line for each input: its count, or just its name.

use std::ops::ControlFlow;

use super::label::Label;
use super::outlet::Turn;
use super::{Format, Layout};
use crate::console::{self, Status};
use crate::input::{Origin, Subject};
use crate::search::{Outcome, Passage};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Summary {
    /// Of the selected lines or records, or else of the hits.
    Count {
        of_hits: bool,
        includes_zero: bool,
    },
    FilesWithMatch,
    FilesWithoutMatch,
    Nothing,
}

pub struct Summariser<'a> {
    summary: Summary,
    layout: &'a Layout,
    label: Label<'a>,
}

impl<'a> Summariser<'a> {
    pub fn new(summary: Summary, layout: &'a Layout) -> Self {
        Self { summary, layout, label: Label::new(layout) }
    }
}

impl Format for Summariser<'_> {
    fn begin(&mut self, subject: &Subject) {
        self.label.set(subject);
    }

    fn passage(&mut self, _: &mut Turn, _: &Passage) -> ControlFlow<()> {
        let counts =
            self.layout.statistics.is_some() || matches!(self.summary, Summary::Count { .. });
        if counts { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn needs_whole_files(&self) -> bool {
        matches!(self.summary, Summary::Count { .. } | Summary::FilesWithoutMatch)
    }

    fn end(&mut self, out: &mut Turn, outcome: &Outcome) {
        let (out, line_end) = (out.bytes(), self.layout.line_end());
        let has_match = outcome.selected > 0;
        match self.summary {
            Summary::Nothing if has_match && self.layout.statistics.is_none() => {
                console::exit(Status::Found)
            }
            Summary::FilesWithMatch if has_match => self.label.append_with(out, line_end),
            // What is said of a file that was not searched to its end could be wrong.
            _ if outcome.is_cut_short => {}
            Summary::FilesWithoutMatch if !has_match && !self.layout.is_quiet => {
                self.label.append_with(out, line_end);
            }
            Summary::Count { of_hits, includes_zero }
                if has_match || includes_zero || self.label.subject.origin != Origin::Walked =>
            {
                if self.layout.shows_path {
                    self.label.append_with(out, b":");
                }
                let count = if of_hits { outcome.hits } else { outcome.selected };
                out.extend_from_slice(itoa::Buffer::new().format(count).as_bytes());
                out.extend_from_slice(line_end);
            }
            _ => {}
        }
    }
}
