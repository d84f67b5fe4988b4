//! Where results go.

use std::ops::ControlFlow;
use std::time::Duration;

use crate::edit::Cost;
use crate::hits::Hit;
use crate::input::{Form, Subject};

/// Takes the results of one input after another: `begin`, its passages in order, then `end`.
pub trait Sink: Send {
    /// Takes the next place in the output for the coming input.
    fn queue_up(&mut self) {}

    /// The coming input could not be opened.
    fn skip(&mut self) {}

    fn begin(&mut self, subject: &Subject);

    /// Breaks if nothing more of this input is wanted.
    fn passage(&mut self, passage: &Passage) -> ControlFlow<()>;

    /// The search may now wait for input, so what is buffered should go out.
    fn pause(&mut self) {}

    /// Only the best are kept, and passages of this lower `cost` follow. Earlier ones are void.
    fn restart(&mut self, _cost: Cost) {}

    /// The highest cost that is still wanted of this input, if any is.
    fn ceiling(&self) -> Option<Cost> {
        Some(Cost::MAX)
    }

    fn end(&mut self, outcome: &Outcome);
}

/// A line, a record, or the lines that a wrapped hit touches.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    /// With its line terminators.
    pub text: &'a [u8],
    pub role: Role,
    /// Of its first line, if line numbers are needed.
    pub line_number: u64,
    pub offset: u64,
    pub cost: Option<Cost>,
    /// With offsets into `text`.
    pub hits: &'a [Hit],
    /// Whether text was left out since the last passage of this input.
    pub follows_gap: bool,
    /// Where the NUL byte is that makes this passage binary.
    pub binary_offset: Option<u64>,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Selected,
    Context,
}

/// How the search of one input went.
#[derive(Clone, Copy, Default)]
pub struct Outcome {
    /// Selected lines, or records.
    pub selected: u64,
    pub hits: u64,
    pub bytes: u64,
    pub binary_offset: Option<u64>,
    /// Whether the search ended at that offset.
    pub is_cut_short: bool,
    pub elapsed: Duration,
}
