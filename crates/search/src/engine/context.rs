//! Counts lines within a chunk, and keeps the last lines of earlier chunks for context.

use neargrep_matcher::text::lines;

/// Counts the line ends of one chunk. Each count starts from the offset of the previous one, so
/// numbering all the results of a chunk reads it about once.
#[derive(Default)]
pub struct LineCounter {
    /// The offset in the chunk that was last asked about.
    at: usize,
    /// The number of line ends before that offset.
    ends_before: u64,
}

impl LineCounter {
    /// Returns the number of line ends in `text[..at]`. Every call must pass the same `text`.
    pub fn ends_before(&mut self, text: &[u8], at: usize) -> u64 {
        if at >= self.at {
            self.ends_before += lines::count(&text[self.at..at]);
        } else {
            self.ends_before -= lines::count(&text[at..self.at]);
        }
        self.at = at;
        self.ends_before
    }
}

/// The last lines before the current chunk. A record near the start of the chunk needs them as its
/// context.
#[derive(Default)]
pub struct History {
    text: Vec<u8>,
}

impl History {
    /// Appends `text`, and drops all but the last `count` lines.
    pub fn record(&mut self, text: &[u8], count: usize) {
        let (start, kept) = last_lines(text, count);
        self.text.drain(..last_lines(&self.text, count - kept).0);
        self.text.extend_from_slice(&text[start..]);
    }

    /// Returns the last `count` lines, looking back no further than `max_bytes` from the end.
    pub fn last(&self, count: usize, max_bytes: u64) -> &[u8] {
        let within = &self.text[(self.text.len() as u64).saturating_sub(max_bytes) as usize..];
        &within[last_lines(within, count).0..]
    }
}

/// Returns the offset in `text` at which its last `count` lines start, and the number of those
/// lines, which is less than `count` if the text has too few.
pub fn last_lines(text: &[u8], count: usize) -> (usize, usize) {
    let mut start = text.len();
    let mut taken = 0;
    for line in lines::backwards(text).take(count) {
        start = line.start;
        taken += 1;
    }
    (start, taken)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn line_ends_are_counted_forwards_and_backwards() {
        let text = b"one\ntwo\nthree\n";
        let mut counter = LineCounter::default();
        assert_eq!(counter.ends_before(text, 8), 2);
        assert_eq!(counter.ends_before(text, 14), 3);
        assert_eq!(counter.ends_before(text, 4), 1);
        assert_eq!(counter.ends_before(text, 3), 0);
    }

    #[test]
    fn a_short_text_gives_as_many_last_lines_as_it_has() {
        assert_eq!(last_lines(b"a\nb\nc\n", 2), (2, 2));
        assert_eq!(last_lines(b"a\nb\nc\n", 5), (0, 3));
        assert_eq!(last_lines(b"a\nb\nc\n", 0), (6, 0));
    }

    #[test]
    fn the_history_keeps_the_last_lines_across_chunks() {
        let mut history = History::default();
        history.record(b"a\nb\nc\n", 3);
        history.record(b"d\n", 3);
        assert_eq!(history.last(9, u64::MAX), b"b\nc\nd\n");
        assert_eq!(history.last(1, u64::MAX), b"d\n");
    }

    #[test]
    fn the_history_looks_back_no_further_than_the_byte_limit() {
        let mut history = History::default();
        history.record(b"a\nb\nc\n", 3);
        assert_eq!(history.last(3, 4), b"b\nc\n");
        assert_eq!(history.last(3, 0), b"");
    }
}
