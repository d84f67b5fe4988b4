//! The hook for work on the selected passages that is too much for the one thread that has the sink.

use neargrep_input::{Input, Storage};

use crate::records::Findings;

pub trait Aggregator: Sync {
    /// Sums up what was selected in a chunk, on the thread that searched it. The digest is dropped
    /// if the chunk has to be searched again, or turns out not to be wanted.
    fn summarise(&self, text: &[u8], findings: &Findings) -> Option<Box<dyn ChunkSummary>>;

    /// Is told when all digests of a file or stream, and of its members, have been merged.
    fn finish(&self, _input: &Input) {}
}

pub trait ChunkSummary: Send {
    /// Adds it to the whole. The chunks of one input come in order, but inputs mix.
    fn merge(self: Box<Self>, position: ChunkPosition);
}

/// A chunk, and where it starts.
#[derive(Clone, Copy)]
pub struct ChunkPosition<'a> {
    pub input: &'a Input,
    /// The place of its file in the order of the results.
    pub order: u64,
    pub offset: u64,
    /// If lines are counted.
    pub first_line: u64,
    pub text: &'a [u8],
    pub storage: Storage,
    /// Whether some of it was read in an encoding that had to be guessed.
    pub is_guessed: bool,
    /// Whether its file is a document, as opposed to an archive that may hold one.
    pub is_own_document: bool,
}
