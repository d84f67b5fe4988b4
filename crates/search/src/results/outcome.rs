//! The figures of one input, and of a whole search.

use std::time::Duration;

use neargrep_matcher::edit::Cost;

/// How the search of one input went.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    pub(crate) selected: u64,
    pub(crate) hits: u64,
    pub(crate) bytes: u64,
    pub(crate) binary_offset: Option<u64>,
    pub(crate) is_cut_short: bool,
    pub(crate) has_failed: bool,
    pub(crate) elapsed: Duration,
    /// If only the best are kept: the cost of what was selected.
    pub(crate) level: Cost,
}

impl Outcome {
    /// The number of lines or records that were selected.
    pub fn selected(&self) -> u64 {
        self.selected
    }

    /// The number of their hits, if those were asked for.
    pub fn hits(&self) -> u64 {
        self.hits
    }

    /// The bytes of text that were searched.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Where the NUL byte is that made the input binary, if one did.
    pub fn binary_offset(&self) -> Option<u64> {
        self.binary_offset
    }

    /// Whether the search ended at that byte.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    /// Whether an error or a [`Cancel`](crate::Cancel) left some of the input unread.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// How long it took.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}

/// The totals of a search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    pub(crate) inputs: u64,
    pub(crate) bytes: u64,
    pub(crate) selected: u64,
    pub(crate) searching: Duration,
}

impl Summary {
    /// The number of files and streams that were opened.
    pub fn inputs(&self) -> u64 {
        self.inputs
    }

    /// The bytes of text that were searched.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The number of selected lines or records, in the inputs whose end the sink has seen.
    pub fn selected(&self) -> u64 {
        self.selected
    }

    /// The time that the inputs took, added up over all threads.
    pub fn searching(&self) -> Duration {
        self.searching
    }
}
