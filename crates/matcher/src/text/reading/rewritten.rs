//! A copy of a text in which some ranges are replaced, with a map of offsets back to the original.
//!
//! ```text
//! original    o ﬃ   c e <b> s
//! rewritten   o ffi c e     s
//! ```
//!
//! A span that starts or ends inside `ffi` maps to a span that includes all of `ﬃ`. A span that
//! starts or ends where `<b>` was removed maps to a span that excludes `<b>`.

use std::ops::Range;

/// A reusable buffer for the output of one reading, which can map its spans back to the original
/// text.
///
/// For each text, call [`clear`](Self::clear), then [`replace`](Self::replace) for each change from
/// left to right, and then [`finish`](Self::finish).
#[derive(Default)]
pub struct Rewritten {
    text: Vec<u8>,
    /// The replacements, in order. Replacing one byte by one byte moves no offset, so it is not
    /// recorded.
    changes: Vec<ReplacedRange>,
    /// The number of bytes of the original that have been copied or replaced.
    consumed: usize,
}

/// The position of one replacement in both texts.
struct ReplacedRange {
    /// The range of the replacement in the rewritten text.
    new: Range<usize>,
    /// The offset in the original at which the replaced range ends.
    original_end: usize,
}

impl Rewritten {
    /// Returns the rewritten text. It is complete only after [`finish`](Self::finish), and is empty
    /// if nothing was replaced.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// Empties the buffer for another text, and keeps its memory.
    pub fn clear(&mut self) {
        self.text.clear();
        self.changes.clear();
        self.consumed = 0;
    }

    /// Copies `original` up to the start of `range`, and then appends `replacement` in place of
    /// that range.
    ///
    /// The range must not be empty, and must lie after the ranges of all earlier calls.
    #[inline]
    pub fn replace(&mut self, original: &[u8], range: Range<usize>, replacement: &[u8]) {
        self.text.extend_from_slice(&original[self.consumed..range.start]);
        let start = self.text.len();
        self.text.extend_from_slice(replacement);
        // If a `\r` now stands just before a `\n`, it would be taken for part of the line
        // terminator. A second `\r` takes that role, so that the first remains in the line.
        if self.text.ends_with(b"\r") && original.get(range.end) == Some(&b'\n') {
            self.text.push(b'\r');
        }
        let new = start..self.text.len();
        if range.len() != 1 || new.len() != 1 {
            self.changes.push(ReplacedRange { new, original_end: range.end });
        }
        self.consumed = range.end;
    }

    /// Removes every run of the bytes of `original` for which `is_dropped` returns true.
    #[inline]
    pub(crate) fn drop_runs(&mut self, original: &[u8], is_dropped: impl Fn(u8) -> bool) {
        let mut at = 0;
        for run in original.chunk_by(|&a, &b| is_dropped(a) == is_dropped(b)) {
            if is_dropped(run[0]) {
                self.replace(original, at..at + run.len(), b"");
            }
            at += run.len();
        }
    }

    /// Completes the text by copying the rest of `original`, and returns `true`. If nothing was
    /// replaced, this copies nothing and returns `false`, and the caller should go on using the
    /// original.
    pub fn finish(&mut self, original: &[u8]) -> bool {
        if self.consumed > 0 {
            self.text.extend_from_slice(&original[self.consumed..]);
        }
        self.consumed > 0
    }

    /// Maps a span of the rewritten text to the span of the original that it was made from. An
    /// empty span stays empty.
    pub fn original_span(&self, span: Range<usize>) -> Range<usize> {
        let end = self.original_end(span.end);
        if span.is_empty() { end..end } else { self.original_start(span.start)..end }
    }

    /// Maps the start of a span to the original. An offset inside a replacement maps to the start
    /// of the replaced range, and text that was removed just at `at` stays outside the span.
    pub(crate) fn original_start(&self, at: usize) -> usize {
        let behind = self.changes.partition_point(|change| change.new.end <= at);
        let at = match self.changes.get(behind) {
            Some(next) => at.min(next.new.start),
            None => at,
        };
        self.original_offset(behind, at)
    }

    /// Maps the end of a span to the original. An offset inside a replacement maps to the end of
    /// the replaced range, and text that was removed just at `at` stays outside the span.
    pub(crate) fn original_end(&self, at: usize) -> usize {
        self.original_offset(self.changes.partition_point(|change| change.new.start < at), at)
    }

    /// Maps offset `at` to the original, given that the first `count` replacements lie before it or
    /// contain it.
    fn original_offset(&self, count: usize, at: usize) -> usize {
        match self.changes[..count].last() {
            Some(change) => change.original_end + at.saturating_sub(change.new.end),
            None => at,
        }
    }
}
