//! Line numbers and the lines before a result, across the borders of chunks.

use neargrep_matcher::text::lines;

/// Numbers the lines of one chunk, counting from wherever it was last asked.
#[derive(Default)]
pub struct LineCounter {
    at: usize,
    ends_before: u64,
}

impl LineCounter {
    /// The line ends in `text[..at]`.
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

/// The last lines of the chunks before the current one.
#[derive(Default)]
pub struct History {
    text: Vec<u8>,
}

impl History {
    /// Appends `text`, and keeps `count` lines.
    pub fn record(&mut self, text: &[u8], count: usize) {
        let (start, kept) = last_lines(text, count);
        self.text.drain(..last_lines(&self.text, count - kept).0);
        self.text.extend_from_slice(&text[start..]);
    }

    /// The last `count` lines, as far as they lie within the last `most` bytes.
    pub fn last(&self, count: usize, most: u64) -> &[u8] {
        let within = &self.text[(self.text.len() as u64).saturating_sub(most) as usize..];
        &within[last_lines(within, count).0..]
    }
}

/// Where the last `count` lines of `text` start, and how many there are.
pub fn last_lines(text: &[u8], count: usize) -> (usize, usize) {
    let lines = lines::backwards(text).take(count);
    lines.fold((text.len(), 0), |(_, taken), line| (line.start, taken + 1))
}
