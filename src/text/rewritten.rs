//! A copy of a text with some stretches replaced, which remembers the way back.

use std::ops::Range;

#[derive(Default)]
pub struct Rewritten {
    text: Vec<u8>,
    changes: Vec<Change>,
    /// How much of the original has been copied or replaced.
    consumed: usize,
}

struct Change {
    new: Range<usize>,
    original_end: usize,
}

impl Rewritten {
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.changes.clear();
        self.consumed = 0;
    }

    /// Copies `original` up to `range` and puts `replacement` in its place. Ranges must ascend.
    pub fn replace(&mut self, original: &[u8], range: Range<usize>, replacement: &[u8]) {
        self.text.extend_from_slice(&original[self.consumed..range.start]);
        let start = self.text.len();
        self.text.extend_from_slice(replacement);
        if range.len() != 1 || replacement.len() != 1 {
            self.changes.push(Change { new: start..self.text.len(), original_end: range.end });
        }
        self.consumed = range.end;
    }

    /// Copies the rest of `original`.
    pub fn finish(&mut self, original: &[u8]) {
        self.text.extend_from_slice(&original[self.consumed..]);
    }

    /// The offset in the original. One inside a replacement maps to the end of what it replaced.
    pub fn original_offset(&self, at: usize) -> usize {
        let behind =
            self.changes.partition_point(|change| change.new.start < at || change.new.end <= at);
        self.changes[..behind]
            .last()
            .map_or(at, |change| change.original_end + at.saturating_sub(change.new.end))
    }
}
