//! A copy of a text with some stretches replaced, which remembers the way back.
//!
//! ```text
//! original    o ﬃ   c e <b> s      a span that starts or ends inside "ffi" takes all of "ﬃ";
//! rewritten   o ffi c e     s      one that starts or ends where "<b>" was leaves it out
//! ```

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

    /// Copies `original` up to `range` and puts `replacement` in its place. Ranges must ascend, and
    /// must not be empty.
    #[inline]
    pub fn replace(&mut self, original: &[u8], range: Range<usize>, replacement: &[u8]) {
        self.text.extend_from_slice(&original[self.consumed..range.start]);
        let start = self.text.len();
        self.text.extend_from_slice(replacement);
        // A return that has come to stand before a line feed must not turn into part of it.
        if self.text.ends_with(b"\r") && original.get(range.end) == Some(&b'\n') {
            self.text.push(b'\r');
        }
        let new = start..self.text.len();
        if range.len() != 1 || new.len() != 1 {
            self.changes.push(Change { new, original_end: range.end });
        }
        self.consumed = range.end;
    }

    /// Has each run of the bytes of `original` that `is_dropped` vanish.
    #[inline]
    pub fn drop_runs(&mut self, original: &[u8], is_dropped: impl Fn(u8) -> bool) {
        let mut at = 0;
        for run in original.chunk_by(|&a, &b| is_dropped(a) == is_dropped(b)) {
            if is_dropped(run[0]) {
                self.replace(original, at..at + run.len(), b"");
            }
            at += run.len();
        }
    }

    /// Copies the rest of `original`, if anything was replaced. Returns whether anything was.
    pub fn finish(&mut self, original: &[u8]) -> bool {
        if self.consumed > 0 {
            self.text.extend_from_slice(&original[self.consumed..]);
        }
        self.consumed > 0
    }

    /// What `span` was made from. An empty span stays empty.
    pub fn original_span(&self, span: Range<usize>) -> Range<usize> {
        let end = self.original_end(span.end);
        if span.is_empty() { end..end } else { self.original_start(span.start)..end }
    }

    /// Where a span that starts at `at` starts in the original.
    pub fn original_start(&self, at: usize) -> usize {
        let behind = self.changes.partition_point(|change| change.new.end <= at);
        let at = self.changes.get(behind).map_or(at, |next| at.min(next.new.start));
        self.after(behind, at)
    }

    /// Where a span that ends at `at` ends in the original.
    pub fn original_end(&self, at: usize) -> usize {
        self.after(self.changes.partition_point(|change| change.new.start < at), at)
    }

    /// The original offset of `at`, which the first `count` changes lie before or around.
    fn after(&self, count: usize, at: usize) -> usize {
        let last = self.changes[..count].last();
        last.map_or(at, |change| change.original_end + at.saturating_sub(change.new.end))
    }
}
