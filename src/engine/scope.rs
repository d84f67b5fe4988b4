//! The hook that says which inputs a pass has to read.

use crate::input::Input;

/// Knows, from an index or an earlier pass, where nothing can match.
pub trait Scope: Sync {
    /// Is asked once of each file or stream, before it is opened.
    fn extent(&self, input: &Input) -> Extent;

    /// Is told of each chunk in which something matches.
    fn note_match(&self) {}
}

/// How much of an input is read.
pub enum Extent {
    Whole,
    /// It has no match, in so many bytes of text.
    Nothing {
        bytes: u64,
    },
}

pub struct Everything;

impl Scope for Everything {
    fn extent(&self, _: &Input) -> Extent {
        Extent::Whole
    }
}
