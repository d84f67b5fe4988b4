//! The hook for work on the selected records that would be too slow in a sink.
//!
//! Only one thread at a time can call the sink. An aggregator instead summarises each chunk on the
//! thread that searched it, and only the merging of those summaries is done in order.

use neargrep_input::{Input, Storage};

use crate::records::Findings;

/// Computes something from the selected records of a pass, one chunk at a time.
pub trait Aggregator: Sync {
    /// Summarises the records that were selected in a chunk, or returns `None` if there is nothing
    /// to merge.
    ///
    /// This must not change the overall result: the summary is dropped if the chunk has to be
    /// searched again, or if the search of its input ends before it.
    fn summarise(&self, text: &[u8], findings: &Findings) -> Option<Box<dyn ChunkSummary>>;

    /// Is called once all summaries of a file or stream, and of its members, have been merged.
    fn finish(&self, _input: &Input) {}
}

/// What an [`Aggregator`] has computed from one chunk.
pub trait ChunkSummary: Send {
    /// Adds this summary to the overall result. The chunks of one input are merged in order, but
    /// those of different inputs may be interleaved.
    fn merge(self: Box<Self>, position: ChunkPosition);
}

/// A chunk and its place in its input, which is known only when the earlier chunks are done.
#[derive(Clone, Copy)]
pub struct ChunkPosition<'a> {
    pub input: &'a Input,
    /// The position of the chunk's file or stream in the order of the results, from 0.
    pub order: u64,
    /// The offset of the chunk, in bytes from the start of the input's text.
    pub offset: u64,
    /// The number of the chunk's first line, from 1. It is right only if lines are being counted.
    pub first_line: u64,
    pub text: &'a [u8],
    pub storage: Storage,
    /// Whether a part of the chunk was converted from an encoding that had to be guessed.
    pub is_guessed: bool,
    /// Whether the text comes from a file that is itself a document, and not from a document inside
    /// an archive.
    pub is_own_document: bool,
}
