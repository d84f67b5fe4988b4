//! The hook for work on the selected passages that is too much for the one thread that has the sink.

use crate::input::Input;
use crate::records::Findings;

pub trait Fold: Sync {
    /// Sums up what was selected in a chunk, on the thread that searched it. The digest is dropped
    /// if the chunk has to be searched again, or turns out not to be wanted.
    fn digest(&self, text: &[u8], findings: &Findings) -> Option<Box<dyn Digest>>;
}

pub trait Digest: Send {
    /// Adds it to the whole. The chunks of one input come in order, but inputs mix.
    fn merge(self: Box<Self>, position: Position);
}

/// Where a chunk starts.
#[derive(Clone, Copy)]
pub struct Position<'a> {
    pub input: &'a Input,
    /// The place of its file in the order of the results.
    pub order: u64,
    pub offset: u64,
    /// If lines are counted.
    pub first_line: u64,
}
