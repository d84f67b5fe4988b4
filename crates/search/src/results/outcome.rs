//! The figures of one input, and of a whole search.

use std::time::Duration;

use neargrep_matcher::edit::Cost;

/// The figures for one input. A sink receives them in [`Sink::end`](crate::Sink::end).
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    pub(crate) selected: u64,
    pub(crate) hits: u64,
    pub(crate) bytes: u64,
    pub(crate) binary_offset: Option<u64>,
    pub(crate) is_cut_short: bool,
    pub(crate) has_failed: bool,
    pub(crate) elapsed: Duration,
    /// In a search that keeps only the best matches, the cost of the records that were selected.
    pub(crate) best_cost: Cost,
}

impl Outcome {
    /// Returns the number of lines or records that were selected.
    pub fn selected(&self) -> u64 {
        self.selected
    }

    /// Returns the number of hits in the selected lines or records. The number is meaningful only
    /// if the search's [`Detail`](crate::Detail) asks for hits or their count.
    pub fn hits(&self) -> u64 {
        self.hits
    }

    /// Returns the number of bytes of text that were searched, counted after unpacking and
    /// decoding. This can include text that an index let the search skip.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Returns the offset of the NUL byte that made the input count as binary, from the start of
    /// the input's text. Returns `None` if the input did not count as binary.
    pub fn binary_offset(&self) -> Option<u64> {
        self.binary_offset
    }

    /// Returns whether the search of the input stopped because of the NUL byte at
    /// [`binary_offset`](Self::binary_offset).
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    /// Returns whether an error or a [`Cancel`](neargrep_matcher::cancel::Cancel) left some of the
    /// input unread.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// Returns how long the search of the input took.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}

/// The totals of a search. The search returns them at its end, and passes the totals so far to
/// [`Sink::progress`](crate::Sink::progress).
#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    pub(crate) inputs: u64,
    pub(crate) bytes: u64,
    pub(crate) selected: u64,
    pub(crate) searching: Duration,
}

impl Summary {
    /// Returns the number of files and streams that the search took up. The members of an archive
    /// are not counted separately.
    pub fn inputs(&self) -> u64 {
        self.inputs
    }

    /// Returns the number of bytes of text that were searched, counted after unpacking and
    /// decoding. This can include text that an index let the search skip.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Returns the number of selected lines or records, in the inputs whose end the sink has seen.
    pub fn selected(&self) -> u64 {
        self.selected
    }

    /// Returns the sum of the times that the inputs took. When several are searched at once, this
    /// can exceed the time that has passed.
    pub fn searching(&self) -> Duration {
        self.searching
    }
}
