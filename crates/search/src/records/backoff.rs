//! Asking a slow cutter less often.

use neargrep_input::{Chunk, Cutter};

/// Keeps the time linear for a cutter that may read all the text each time, by asking it ever less
/// often while it finds no cut.
pub struct Backoff<C> {
    inner: C,
    least: usize,
    next_try: usize,
    line_limit: usize,
}

impl<C: Cutter + 'static> Backoff<C> {
    pub fn boxed(inner: C, line_limit: usize) -> Box<dyn Cutter> {
        Self::boxed_from(0, inner, line_limit)
    }

    /// The same, and it cuts no text of fewer than `least` bytes.
    pub fn boxed_from(least: usize, inner: C, line_limit: usize) -> Box<dyn Cutter> {
        Box::new(Self { inner, least, next_try: 0, line_limit })
    }
}

impl<C: Cutter> Cutter for Backoff<C> {
    fn cut(&mut self, text: &[u8], old: usize) -> usize {
        const ALWAYS_UP_TO: usize = 256 << 10;
        if text.len() < self.next_try.max(self.least).min(self.line_limit) {
            return 0;
        }
        let cut = self.inner.cut(text, old);
        self.next_try = if cut == 0 && text.len() > ALWAYS_UP_TO { text.len() / 2 * 3 } else { 0 };
        cut
    }

    fn inspect(&mut self, chunk: &mut Chunk) {
        self.inner.inspect(chunk);
    }
}
