//! The buffer that ripgrep's printers write to.

use std::io::{self, Write};

use termcolor::{Ansi, ColorSpec, HyperlinkSpec, WriteColor};

use crate::cli::console;

const BLOCK_BYTES: usize = 64 << 10;

/// When a writer passes its bytes on to standard output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flush {
    EachLine,
    EachBlock,
    /// The writer only collects the bytes, and its owner takes them from `Writer::bytes`.
    Never,
}

/// A buffer in front of standard output that writes colours as ANSI escapes.
pub struct Writer {
    pub bytes: Vec<u8>,
    is_colourful: bool,
    flush: Flush,
}

impl Writer {
    pub fn new(is_colourful: bool, flush: Flush) -> Self {
        Self { bytes: Vec::new(), is_colourful, flush }
    }

    /// Calls `write` to append an escape sequence, unless colour is off.
    fn in_colour(
        &mut self,
        write: impl FnOnce(&mut Ansi<&mut Vec<u8>>) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.is_colourful { write(&mut Ansi::new(&mut self.bytes)) } else { Ok(()) }
    }
}

impl Write for Writer {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.extend_from_slice(bytes);
        if self.flush == Flush::EachLine && bytes.ends_with(b"\n")
            || self.bytes.len() >= BLOCK_BYTES
        {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.flush != Flush::Never && !self.bytes.is_empty() {
            console::print(&self.bytes);
            self.bytes.clear();
        }
        Ok(())
    }
}

impl WriteColor for Writer {
    fn supports_color(&self) -> bool {
        self.is_colourful
    }

    fn supports_hyperlinks(&self) -> bool {
        self.is_colourful
    }

    fn set_color(&mut self, spec: &ColorSpec) -> io::Result<()> {
        self.in_colour(|ansi| ansi.set_color(spec))
    }

    fn set_hyperlink(&mut self, link: &HyperlinkSpec) -> io::Result<()> {
        self.in_colour(|ansi| ansi.set_hyperlink(link))
    }

    fn reset(&mut self) -> io::Result<()> {
        self.in_colour(|ansi| ansi.reset())
    }
}
