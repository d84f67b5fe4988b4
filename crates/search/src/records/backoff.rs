//! Calling a slow cutter less often, so that a very long record does not take quadratic time.

use neargrep_input::{Chunk, Cutter};

/// A wrapper for a cutter that may read all the pending text on every call.
///
/// When the inner cutter finds no cut in a long text, it is not called again until the text has
/// grown by half. That keeps the total time linear.
pub struct Backoff<C> {
    inner: C,
    /// The length in bytes below which no text is cut.
    min_len: usize,
    /// The length that the text must reach before the inner cutter is called again.
    next_try: usize,
    /// The most bytes in a record. At this length the inner cutter is always called, so that
    /// waiting cannot make a record seem too long.
    line_limit: usize,
}

impl<C: Cutter + 'static> Backoff<C> {
    /// Wraps `inner`, with no minimum length for a chunk.
    pub fn boxed(inner: C, line_limit: usize) -> Box<dyn Cutter> {
        Self::boxed_with_min_len(0, inner, line_limit)
    }

    /// Wraps `inner`, and makes no cut until there are at least `min_len` bytes of text.
    pub fn boxed_with_min_len(min_len: usize, inner: C, line_limit: usize) -> Box<dyn Cutter> {
        Box::new(Self { inner, min_len, next_try: 0, line_limit })
    }
}

impl<C: Cutter> Cutter for Backoff<C> {
    fn cut(&mut self, text: &[u8], old: usize) -> usize {
        const BACK_OFF_ABOVE_BYTES: usize = 256 << 10;
        if text.len() < self.next_try.max(self.min_len).min(self.line_limit) {
            return 0;
        }
        let cut = self.inner.cut(text, old);
        self.next_try =
            if cut == 0 && text.len() > BACK_OFF_ABOVE_BYTES { text.len() / 2 * 3 } else { 0 };
        cut
    }

    fn inspect(&mut self, chunk: &mut Chunk) {
        self.inner.inspect(chunk);
    }

    fn cuts_at_pause(&self) -> bool {
        self.inner.cuts_at_pause()
    }
}
