//! The hook that says which inputs a pass has to read.

use std::ops::Range;

use neargrep_input::{Input, Pruner};

/// Knows, from an index or an earlier pass, where nothing can match.
pub trait Scope: Sync {
    /// Is asked once of each file or stream, before it is opened.
    fn extent(&self, input: &Input) -> ReadExtent;

    /// What a walk need not even visit. It has one only if the sink can do without those inputs.
    fn pruner(&self) -> Option<Pruner> {
        None
    }

    /// Is told of each chunk in which something matches.
    fn note_match(&self) {}
}

/// How much of an input is read.
pub enum ReadExtent {
    Whole,
    /// It has no match, in so many bytes of text.
    Nothing {
        bytes: u64,
    },
    /// It is plain UTF-8 of so many bytes, and has no match outside these parts.
    Parts {
        parts: Vec<FilePart>,
        bytes: u64,
    },
    /// It is a document, and this is its text.
    Converted(Converted),
}

/// Whole lines of a file.
pub struct FilePart {
    pub bytes: Range<u64>,
    pub lines_before: u64,
}

impl FilePart {
    pub fn len(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }
}

/// The members of a document, each with its name if it has one.
pub type Converted = Vec<(Option<String>, Vec<u8>)>;

pub struct Everything;

impl Scope for Everything {
    fn extent(&self, _: &Input) -> ReadExtent {
        ReadExtent::Whole
    }
}
