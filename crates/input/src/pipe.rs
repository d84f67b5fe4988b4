//! Reading a pipe on Linux without holding its writer up.
//!
//! A pipe is locked for as long as a read copies from it, so writer and reader take turns. Moving its
//! pages into a pipe of our own takes only a moment, and the copying from there goes on side by side.

use std::fs::File;
use std::io::{self, PipeReader, PipeWriter, Read};
use std::os::fd::{AsFd, BorrowedFd};

use rustix::pipe::{SpliceFlags, fcntl_setpipe_size, splice};

/// A larger pipe lets the writer run ahead. The default size works too.
const PIPE_BYTES: usize = 1 << 20;

pub struct Pipe {
    file: File,
    /// Absent if the file is no pipe.
    own: Option<(PipeReader, PipeWriter)>,
}

impl Pipe {
    pub fn new(file: File) -> Self {
        // This tells a pipe from a terminal or a socket, too.
        let own = fcntl_setpipe_size(&file, PIPE_BYTES).ok().and_then(|_| io::pipe().ok());
        own.iter().for_each(|(_, writer)| _ = fcntl_setpipe_size(writer, super::chunk::SIZE));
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
