//! What a kind of output has to provide.

use neargrep::search::{Input, Outcome, Passage};

use super::out::Out;

/// Turns the results of one input after another into bytes.
pub trait Format: Send {
    fn begin(&mut self, _input: &Input) {}

    fn passage(&mut self, _out: &mut Out, _passage: &Passage) {}

    fn end(&mut self, _out: &mut Out, _input: &Input, _outcome: &Outcome) {}

    /// Appends what had to wait for the end of the search.
    fn finish(&mut self, _out: &mut Out) {}

    /// Whether it ignores the matches of a file that turned out to be binary.
    fn needs_whole_files(&self) -> bool {
        false
    }
}
