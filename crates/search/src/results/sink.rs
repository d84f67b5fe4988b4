//! The trait through which a search hands over its results.

use std::ops::ControlFlow;

use neargrep_input::{Error, Input};

use super::guess::Guess;
use super::notice::Notice;
use super::outcome::{Outcome, Summary};
use super::passage::Passage;

/// A receiver of the results of a search.
///
/// The search pushes its results to the sink as it finds them, so they need not all fit in memory.
/// For each input it calls [`begin`](Self::begin), then [`passage`](Self::passage) for each result
/// in order, and then [`end`](Self::end). The results of different inputs never mix, however many
/// threads search. Calls may come from any of those threads, but each returns before the next
/// starts.
///
/// A method that returns [`ControlFlow::Break`] ends the whole search, which is not an error.
///
/// Only `passage` has to be implemented, and a closure that takes a [`Passage`] and returns a
/// [`ControlFlow`] is a sink too.
pub trait Sink: Send {
    /// Marks the start of an input's results.
    ///
    /// Under a ranking, only the inputs that have results to show begin and end, and an input may
    /// do so more than once.
    fn begin(&mut self, _input: &Input) {}

    /// Receives a selected line or record, or a line of context.
    ///
    /// The passage is valid only during the call. Convert it to an
    /// [`OwnedPassage`](crate::OwnedPassage) to keep it.
    fn passage(&mut self, passage: &Passage<'_>) -> ControlFlow<()>;

    /// Marks the end of an input's results, and receives the figures for that input.
    fn end(&mut self, _input: &Input, _outcome: &Outcome) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Receives the totals so far, every few hundred kilobytes and before the search waits for
    /// input. A sink that buffers its output should flush it here.
    fn progress(&mut self, _so_far: &Summary) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Receives a remark that is neither a result nor an error, but that a user may want to see.
    fn notice(&mut self, _notice: &Notice) {}

    /// Receives what the user may have meant. A search that falls back calls this last, if nothing
    /// matched exactly.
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
