//! The stage that notes in which files a pass selects anything.

use neargrep_input::{Error, Input, InputInternals};

use super::scope::FileSet;
use crate::rank::Stage;
use crate::results::{Outcome, Passage, Sink};

/// The files that have been searched so far. It passes no results on.
#[derive(Default)]
pub struct MatchingFiles {
    pub with_match: FileSet,
    pub without_match: FileSet,
}

impl Stage for MatchingFiles {
    fn passage(&mut self, _: &Passage, _: &mut dyn Sink) {}

    fn end(&mut self, input: &Input, outcome: &Outcome, _: &mut dyn Sink) {
        if outcome.selected > 0 {
            self.with_match.insert(input.file());
        } else if !outcome.has_failed {
            self.without_match.insert(input.file());
        }
    }

    fn finish(&mut self, _: &mut dyn Sink) -> Result<(), Error> {
        Ok(())
    }
}
