//! The trait that each kind of output implements.

use neargrep::search::{Input, Outcome, Passage};

use super::out::Out;

/// A kind of output, which turns results into bytes.
///
/// For each input in turn, the printer calls `begin`, then `passage` any number of times, then
/// `end`. After the last input it calls `finish`. Each method does nothing by default.
pub trait OutputFormat: Send {
    /// Notes that the results of an input start.
    fn begin(&mut self, _input: &Input) {}

    /// Appends the output for a selected record or a line of context.
    fn passage(&mut self, _out: &mut Out, _passage: &Passage) {}

    /// Appends the output that follows the last result of an input.
    fn end(&mut self, _out: &mut Out, _input: &Input, _outcome: &Outcome) {}

    /// Appends the output that was held back until the end of the search.
    fn finish(&mut self, _out: &mut Out) {}

    /// Returns whether this format ignores a file whose search stopped at a NUL byte. If so, the
    /// matches before that byte are left out of the totals too.
    fn needs_whole_files(&self) -> bool {
        false
    }
}
