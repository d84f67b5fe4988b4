//! Reads a pipe on Linux without holding its writer up.
//!
//! A pipe is locked for as long as a read copies from it, so writer and reader take turns. Splicing
//! its pages into a private pipe takes only a moment. The copying out of the private pipe then goes
//! on while the writer fills the first one again.

use std::fs::File;
use std::io::{self, PipeReader, PipeWriter, Read};
use std::os::fd::{AsFd, BorrowedFd};

use rustix::pipe::{SpliceFlags, fcntl_setpipe_size, splice};

/// The capacity that is requested for the input pipe. A larger pipe lets the writer run ahead,
/// though the default size works too.
const PIPE_BYTES: usize = 1 << 20;

/// A reader that splices through a private pipe where it can, and otherwise reads directly.
pub struct Pipe {
    file: File,
    /// The two ends of the private pipe, or `None` if `file` is not a pipe or the setup failed.
    own: Option<(PipeReader, PipeWriter)>,
}

impl Pipe {
    pub fn new(file: File) -> Self {
        // Only a pipe can be resized, so this call also tells a pipe from a terminal or a socket.
        let own =
            if fcntl_setpipe_size(&file, PIPE_BYTES).is_ok() { io::pipe().ok() } else { None };
        if let Some((_, writer)) = &own {
            let _ = fcntl_setpipe_size(writer, super::chunk::SIZE);
        }
        Self { file, own }
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some((reader, writer)) = &mut self.own
            && let Ok(count) =
                splice(&self.file, None, &*writer, None, buffer.len(), SpliceFlags::empty())
        {
            return reader.read_exact(&mut buffer[..count]).map(|()| count);
        }
        self.file.read(buffer)
    }
}

impl AsFd for Pipe {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}
