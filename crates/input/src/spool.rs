//! A copy of a stream, for what has to read it more than once.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

use crate::error::{Error, ErrorInternals, ErrorKind};
use crate::sync::lock;

/// The most that is kept of one stream.
const LIMIT: u64 = 4 << 30;
const LIMIT_IN_MEMORY: usize = 16 << 20;

/// Keeps up to 4 GiB of a stream in a nameless temporary file. Its clones share the copy.
///
/// ```
/// use std::io::Read;
///
/// use neargrep::search::Spool;
///
/// let spool = Spool::new();
/// std::io::copy(&mut spool.tee(&b"once"[..]), &mut std::io::sink())?;
/// let mut again = String::new();
/// spool.reader().read_to_string(&mut again)?;
/// assert_eq!(again, "once");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Spool(Arc<Mutex<Kept>>);

#[derive(Debug, Default)]
struct Kept {
    /// Set if it may not use a file.
    memory: Option<Vec<u8>>,
    file: Option<File>,
    len: u64,
    /// Why the copy stops short of the stream, if it does.
    failure: Option<Error>,
    has_ended: bool,
}

impl Spool {
    /// One that has kept nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// One that never writes to disk, and keeps only 16 MiB.
    pub fn in_memory() -> Self {
        Self(Arc::new(Mutex::new(Kept { memory: Some(Vec::new()), ..Kept::default() })))
    }

    /// Reads `stream` and keeps what it gives. If that cannot be kept, reading goes on without it.
    /// The copy ends when this is dropped.
    pub fn tee<R: Read>(&self, stream: R) -> impl Read + use<R> {
        Tee { stream, spool: self.clone() }
    }

    /// Reads the copy from its start. While more may come, a read at its end fails with
    /// [`WouldBlock`](io::ErrorKind::WouldBlock). Where the copy stops short, it fails for good.
    pub fn reader(&self) -> impl Read + Send + use<> {
        Rereader { spool: self.clone(), offset: 0 }
    }

    /// Frees the copy, and keeps nothing more.
    pub fn discard(&self) {
        let failure = Error::new(ErrorKind::Limit, failure_message("it was discarded"));
        *lock(&self.0) = Kept { failure: Some(failure), ..Kept::default() };
    }
}

impl Kept {
    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(memory) = &mut self.memory {
            if memory.len() + bytes.len() > LIMIT_IN_MEMORY {
                return Err(io::Error::other("it is larger than the limit of 16 MiB"));
            }
            memory.extend_from_slice(bytes);
            return Ok(());
        }
        if self.len + bytes.len() as u64 > LIMIT {
            return Err(io::Error::other("it is larger than the limit of 4 GiB"));
        }
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        file.seek(SeekFrom::Start(self.len))?;
        file.write_all(bytes)?;
        self.len += bytes.len() as u64;
        Ok(())
    }
}

/// Returns what a reader is told where the copy stops short for the given reason.
fn failure_message(why: impl std::fmt::Display) -> String {
    format!("cannot keep it for a second pass ({why}); save it to a file, and search that")
}

struct Tee<R> {
    stream: R,
    spool: Spool,
}

impl<R: Read> Read for Tee<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        let mut kept = lock(&self.spool.0);
        if count > 0
            && kept.failure.is_none()
            && let Err(error) = kept.append(&buffer[..count])
        {
            kept.failure =
                Some(Error::with_source(ErrorKind::Limit, failure_message(&error), error));
        }
        Ok(count)
    }
}

impl<R> Drop for Tee<R> {
    fn drop(&mut self) {
        lock(&self.spool.0).has_ended = true;
    }
}

struct Rereader {
    spool: Spool,
    offset: u64,
}

impl Read for Rereader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let kept = &mut *lock(&self.spool.0);
        let unread = kept.memory.as_ref().and_then(|memory| memory.get(self.offset as usize..));
        if let Some(mut unread) = unread.filter(|unread| !unread.is_empty()) {
            let count = unread.read(buffer)?;
            self.offset += count as u64;
            return Ok(count);
        }
        if let Some(file) = kept.file.as_mut().filter(|_| self.offset < kept.len) {
            file.seek(SeekFrom::Start(self.offset))?;
            let count = file.take(kept.len - self.offset).read(buffer)?;
            self.offset += count as u64;
            return Ok(count);
        }
        match &kept.failure {
            Some(failure) => Err(io::Error::other(failure.clone())),
            None if kept.has_ended => Ok(0),
            None => Err(io::ErrorKind::WouldBlock.into()),
        }
    }
}
