//! Where results go.

use std::ops::ControlFlow;

use neargrep_input::{Error, Input};

use super::guess::Guess;
use super::notice::Notice;
use super::outcome::{Outcome, Summary};
use super::passage::Passage;

/// Takes the results of a search.
///
/// For each input it gets `begin`, the passages in order, and `end`. Inputs never mix, however many
/// threads search, and one call is over before the next starts. A method that breaks ends the search.
///
/// A closure that takes a [`Passage`] is a sink.
pub trait Sink: Send {
    /// An input has been opened. Under a ranking, only those with results to show begin and end,
    /// and one may do so more than once.
    fn begin(&mut self, _input: &Input) {}

    /// A selected line or record, or a line of context.
    fn passage(&mut self, passage: &Passage<'_>) -> ControlFlow<()>;

    /// The input is over.
    fn end(&mut self, _input: &Input, _outcome: &Outcome) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Called every few hundred kilobytes, and before the search waits for input. This is the time
    /// to flush what has been written.
    fn progress(&mut self, _so_far: &Summary) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Something that a person may want to know.
    fn notice(&mut self, _notice: &Notice) {}

    /// Comes last in a search that falls back, if nothing matched exactly.
    fn guess(&mut self, _guess: &Guess) {}

    /// Receives the error of an input that could not be searched, or not to its end. The other
    /// inputs are still searched.
    ///
    /// # Errors
    /// Return `Ok` if the error has been dealt with, and otherwise give the error back, as the
    /// default does. A search, or [`Index::build`](crate::Index::build), finishes its work and then
    /// returns the first error that was given back.
    fn error(&mut self, error: Error) -> Result<(), Error> {
        Err(error)
    }
}

impl<F: FnMut(&Passage<'_>) -> ControlFlow<()> + Send> Sink for F {
    fn passage(&mut self, passage: &Passage<'_>) -> ControlFlow<()> {
        self(passage)
    }
}
