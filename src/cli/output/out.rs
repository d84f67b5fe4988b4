//! The output of one input after another, on its way to standard output.

use crate::cli::console;

/// Output is written when there is this much.
const FLUSH_FROM: usize = 64 << 10;

pub struct Out {
    buffer: Vec<u8>,
    /// Goes between the outputs of two inputs.
    separator: Vec<u8>,
    /// Whether an earlier input had output, and how much of this one's has been written.
    follows_output: bool,
    sent: u64,
    /// Whether NULs and line feeds change places on the way out.
    pub swaps_nuls: bool,
}

impl Out {
    pub fn new(separator: Vec<u8>) -> Self {
        Self { buffer: Vec::new(), separator, follows_output: false, sent: 0, swaps_nuls: false }
    }

    /// Where to append output.
    pub fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.buffer
    }

    /// The bytes of output for this input so far.
    pub fn printed(&self) -> u64 {
        self.sent + self.buffer.len() as u64
    }

    pub fn omit_separator(&mut self) {
        self.follows_output = false;
    }

    /// Keeps the buffer small.
    #[inline]
    pub fn flush_if_full(&mut self) {
        if self.buffer.len() >= FLUSH_FROM {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        if self.buffer.is_empty() {
            return;
        }
        let is_first = self.sent == 0;
        self.sent = self.printed();
        if is_first && self.follows_output {
            self.buffer.splice(..0, self.separator.iter().copied());
        }
        if self.swaps_nuls {
            for byte in self.buffer.iter_mut().filter(|byte| matches!(byte, 0 | b'\n')) {
                *byte ^= b'\n';
            }
        }
        console::print(&self.buffer);
        self.buffer.clear();
        self.buffer.shrink_to(16 * FLUSH_FROM);
    }

    /// Ends this input's output.
    pub fn finish(&mut self) {
        self.flush();
        self.follows_output = self.follows_output || self.sent > 0;
        self.sent = 0;
    }
}
