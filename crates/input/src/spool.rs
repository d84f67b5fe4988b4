//! A copy of a stream, for callers that have to read the stream more than once.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

use crate::error::{Error, ErrorInternals, ErrorKind};
use crate::sync::lock;

/// The most bytes of one stream that are kept in a temporary file.
const MAX_FILE_BYTES: u64 = 4 << 30;
/// The most bytes of one stream that are kept by a spool that may not use a file.
const MAX_MEMORY_BYTES: usize = 16 << 20;

/// A copy of a stream that can be read again, any number of times.
///
/// Up to 4 GiB are kept in a nameless temporary file. Clones of a spool share the same copy.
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
pub struct Spool(Arc<Mutex<SpoolState>>);

/// The copy that the clones of a [`Spool`], its tee and its readers share.
#[derive(Debug, Default)]
struct SpoolState {
    /// The bytes of the copy, or `None` if they are kept in `file`.
    memory: Option<Vec<u8>>,
    /// The temporary file, which is made when the first bytes arrive.
    file: Option<File>,
    /// The number of bytes in `file`.
    len: u64,
    /// The error that a reader gets at the end of the copy, if the copy stops short of the stream.
    failure: Option<Error>,
    /// Whether the tee has been dropped, so that no more bytes will come.
    has_ended: bool,
}

impl Spool {
    /// Makes an empty spool that keeps its copy in a temporary file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes an empty spool that never writes to disk, and keeps at most 16 MiB.
    pub fn in_memory() -> Self {
        Self(Arc::new(Mutex::new(SpoolState { memory: Some(Vec::new()), ..SpoolState::default() })))
    }

    /// Returns a reader that yields the bytes of `stream` and adds them to the copy.
    ///
    /// If the bytes cannot be kept, reading still succeeds, and the copy stops short. The copy ends
    /// when the returned reader is dropped.
    pub fn tee<R: Read>(&self, stream: R) -> impl Read + use<R> {
        Tee { stream, spool: self.clone() }
    }

    /// Returns a reader of the copy, from its start.
    ///
    /// While more bytes may still be added, a read at the end of the copy fails with
    /// [`WouldBlock`](io::ErrorKind::WouldBlock). If the copy stops short of the stream, every read
    /// at its end fails with an error that says why.
    pub fn reader(&self) -> impl Read + Send + use<> {
        SpoolReader { spool: self.clone(), offset: 0 }
    }

    /// Frees the copy and keeps nothing more. Readers of the copy fail from then on.
    pub fn discard(&self) {
        let failure = Error::new(ErrorKind::Limit, failure_message("it was discarded"));
        *lock(&self.0) = SpoolState { failure: Some(failure), ..SpoolState::default() };
    }
}

impl SpoolState {
    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(memory) = &mut self.memory {
            if memory.len() + bytes.len() > MAX_MEMORY_BYTES {
                return Err(io::Error::other("it is larger than the limit of 16 MiB"));
            }
            memory.extend_from_slice(bytes);
            return Ok(());
        }
        if self.len + bytes.len() as u64 > MAX_FILE_BYTES {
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

/// The reader that [`Spool::tee`] returns.
struct Tee<R> {
    stream: R,
    spool: Spool,
}

impl<R: Read> Read for Tee<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        let mut state = lock(&self.spool.0);
        if count > 0
            && state.failure.is_none()
            && let Err(error) = state.append(&buffer[..count])
        {
            state.failure =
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

/// The reader that [`Spool::reader`] returns.
struct SpoolReader {
    spool: Spool,
    offset: u64,
}

impl Read for SpoolReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let state = &mut *lock(&self.spool.0);
        let unread = state.memory.as_ref().and_then(|memory| memory.get(self.offset as usize..));
        if let Some(mut unread) = unread.filter(|unread| !unread.is_empty()) {
            let count = unread.read(buffer)?;
            self.offset += count as u64;
            return Ok(count);
        }
        if let Some(file) = &mut state.file
            && self.offset < state.len
        {
            file.seek(SeekFrom::Start(self.offset))?;
            let count = file.take(state.len - self.offset).read(buffer)?;
            self.offset += count as u64;
            return Ok(count);
        }
        match &state.failure {
            Some(failure) => Err(io::Error::other(failure.clone())),
            None if state.has_ended => Ok(0),
            None => Err(io::ErrorKind::WouldBlock.into()),
        }
    }
}
