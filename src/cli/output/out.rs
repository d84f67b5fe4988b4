//! The buffer between a format and standard output.

use crate::cli::console;

/// The number of buffered bytes at which [`Out::flush_if_full`] writes.
const FLUSH_THRESHOLD: usize = 64 << 10;

/// Buffers the output of one input after another, and puts a separator between inputs.
pub struct Out {
    buffer: Vec<u8>,
    /// The bytes that go between the outputs of two inputs.
    separator: Vec<u8>,
    /// Whether an earlier input had output, so that the current one needs a separator.
    follows_output: bool,
    /// The number of bytes of the current input that are no longer counted in `buffer`, without the
    /// separator.
    written: u64,
    /// The offset in `buffer` of the current input's other bytes. What lies before it is ready to be
    /// written.
    start: usize,
    /// Whether NULs and line feeds are swapped as they are written. This undoes the swap that
    /// `--null-data` makes in the input.
    pub swaps_nuls: bool,
}

impl Out {
    pub fn new(separator: Vec<u8>) -> Self {
        Self {
            buffer: Vec::new(),
            separator,
            follows_output: false,
            written: 0,
            start: 0,
            swaps_nuls: false,
        }
    }

    /// Returns the buffer, for a format to append to.
    pub fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.buffer
    }

    /// Returns the number of bytes of output for the current input so far, written or buffered.
    pub fn printed(&self) -> u64 {
        self.written + (self.buffer.len() - self.start) as u64
    }

    /// Leaves out the separator before the output of the current input.
    pub fn omit_separator(&mut self) {
        self.follows_output = false;
    }

    /// Writes the buffer if it has reached [`FLUSH_THRESHOLD`], to keep its size bounded.
    #[inline]
    pub fn flush_if_full(&mut self) {
        if self.buffer.len() >= FLUSH_THRESHOLD {
            self.flush();
        }
    }

    /// Makes all of the buffer ready to be written, by inserting the separator if one is due.
    fn settle(&mut self) {
        let is_first = self.written == 0;
        self.written = self.printed();
        if is_first && self.written > 0 && self.follows_output && !self.separator.is_empty() {
            self.buffer.splice(self.start..self.start, self.separator.iter().copied());
        }
        self.start = self.buffer.len();
    }

    /// Writes the buffer to standard output.
    pub fn flush(&mut self) {
        if self.buffer.is_empty() {
            return;
        }
        self.settle();
        if self.swaps_nuls {
            for byte in self.buffer.iter_mut().filter(|byte| matches!(byte, 0 | b'\n')) {
                *byte ^= b'\n';
            }
        }
        console::print(&self.buffer);
        self.buffer.clear();
        self.start = 0;
        // A single very long line must not keep its memory for the rest of the search.
        self.buffer.shrink_to(16 * FLUSH_THRESHOLD);
    }

    /// Ends the current input without writing anything. What is appended next belongs to a new input.
    pub fn end_input(&mut self) {
        self.settle();
        self.follows_output = self.follows_output || self.written > 0;
        self.written = 0;
    }

    /// Ends the current input, and writes all that is buffered.
    pub fn finish(&mut self) {
        self.end_input();
        self.flush();
    }
}
