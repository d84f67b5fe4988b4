//! Unpacks containers: archives and documents, which hold several texts called members.
//!
//! One thread unpacks a container, and sends its members in pieces to the thread that searches
//! them. Only a few pieces may be in the channel at once, so the use of memory is bounded.

use std::io::{self, Read, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use neargrep_matcher::cancel::{Cancel, CancelInternals};

use super::compression::explain;
use crate::chunk::Chunk;
use crate::error::{ErrorKind, ErrorKindInternals};
use crate::source::{Source, SourceReader};

/// The size at which a piece of a member is sent.
const PIECE_BYTES: usize = 128 << 10;
/// The capacity of the channel between the two threads, in messages.
const CHANNEL_CAPACITY: usize = 32;

/// A format of archive or document.
pub struct Container {
    /// The name of the format in error messages.
    pub name: &'static str,
    /// Returns whether an input that starts with the given bytes is in this format.
    pub recognises: fn(head: &[u8]) -> bool,
    /// Reads the container and adds each member to the writer. Returning an error ends the whole
    /// container, whereas an error while a member is being written ends only that member.
    pub unpack: fn(SourceReader, &mut MemberWriter) -> io::Result<()>,
}

/// The description of one member of a container.
pub struct Member {
    /// The name of the member, or `None` for the main text of a document.
    pub name: Option<String>,
    /// What the bytes of the member are.
    pub kind: MemberKind,
}

/// What the bytes of a [`Member`] are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MemberKind {
    /// A file in an archive, which may hold anything.
    File,
    /// The text of a part of a document, in UTF-8.
    Text,
    /// An empty member that stands for a document with only pictures, such as a scanned PDF. If it has
    /// a name, it stands for those pages only.
    NoText,
    /// A hard link in an archive. The bytes are the name of the member that the link leads to.
    Link,
    /// Two neighbouring pages joined into one text, so that a hit can run across them. Both pages
    /// are also members of their own.
    Seam {
        /// The offset in the joined text at which the later page starts.
        at: usize,
    },
}

impl Member {
    /// Describes a file in an archive.
    pub fn file(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), kind: MemberKind::File }
    }

    /// Describes a text of a document. The main text has no name.
    pub fn text(name: Option<String>) -> Self {
        Self { name, kind: MemberKind::Text }
    }
}

/// What the unpacking thread sends. Each member is a `Begin`, any number of `Piece`s, and an `End`.
enum UnpackMessage {
    Begin(Member),
    Piece(Vec<u8>),
    /// The last piece of a member, and whether the member could be read in full.
    End(Vec<u8>, io::Result<()>),
}

/// The writer that a container adds its members to. Bytes that are written go to the current
/// member.
pub struct MemberWriter<'a> {
    format: &'static str,
    sender: SyncSender<UnpackMessage>,
    /// The bytes of the current member that have not been sent yet.
    piece: Vec<u8>,
    /// The number of members that have begun.
    begun: u64,
    /// The number of members that the searching thread has finished with. It may finish with a
    /// member before all of it has been written.
    finished: &'a AtomicU64,
    /// The token that tells when no more members are wanted.
    pub cancel: &'a Cancel,
    /// Whether a hit may run across lines, and so across hyphens and pages.
    pub is_for_wrapped: bool,
}

impl MemberWriter<'_> {
    /// Adds a member, and calls `write` to write its bytes.
    ///
    /// An error from `write` goes to the reader of the member. This method itself fails only if no
    /// more members are wanted.
    pub fn add(
        &mut self,
        member: Member,
        write: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        self.begin(member)?;
        let result = write(self);
        self.end(result)
    }

    /// Adds a text member called `name`, unless `write` succeeds and writes only white space.
    pub fn add_unless_blank(
        &mut self,
        name: String,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut lazy = LazyMember { members: self, name: Some(name), blank: Vec::new() };
        let result = write(&mut lazy);
        if result.is_ok() && lazy.name.is_some() {
            return Ok(());
        }
        lazy.begin()?;
        self.end(result)
    }

    fn begin(&mut self, member: Member) -> io::Result<()> {
        self.begun += 1;
        self.send(UnpackMessage::Begin(member))
    }

    fn end(&mut self, result: io::Result<()>) -> io::Result<()> {
        let piece = std::mem::take(&mut self.piece);
        self.send(UnpackMessage::End(piece, result.map_err(|error| explain(self.format, error))))
    }

    /// Copies `reader` into the current member for as long as the member is wanted. Returns true if
    /// the reader was copied to its end. `expected_len` is only a hint for allocation.
    pub fn copy(&mut self, reader: &mut dyn Read, expected_len: u64) -> io::Result<bool> {
        while self.is_wanted() {
            self.piece.reserve(PIECE_BYTES.min(expected_len as usize + 1));
            if reader.take(PIECE_BYTES as u64).read_to_end(&mut self.piece)? < PIECE_BYTES {
                return Ok(true);
            }
            self.flush()?;
        }
        Ok(false)
    }

    fn is_wanted(&self) -> bool {
        self.finished.load(Relaxed) < self.begun && !self.cancel.has_stopped_reading()
    }

    fn send(&self, message: UnpackMessage) -> io::Result<()> {
        let is_sent = !self.cancel.has_stopped_reading() && self.sender.send(message).is_ok();
        if is_sent { Ok(()) } else { Err(io::ErrorKind::BrokenPipe.into()) }
    }
}

impl Write for MemberWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let bytes = &bytes[..bytes.len().min(PIECE_BYTES)];
        self.piece.extend_from_slice(bytes);
        if self.piece.len() >= PIECE_BYTES {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let piece = std::mem::take(&mut self.piece);
        self.send(UnpackMessage::Piece(piece))
    }
}

/// A writer that begins its member only when it gets more than white space.
struct LazyMember<'m, 'a> {
    members: &'m mut MemberWriter<'a>,
    /// The name of the member, or `None` once the member has begun.
    name: Option<String>,
    /// The white space that was written before the member began.
    blank: Vec<u8>,
}

impl LazyMember<'_, '_> {
    fn begin(&mut self) -> io::Result<()> {
        let Some(name) = self.name.take() else { return Ok(()) };
        self.members.begin(Member::text(Some(name)))?;
        self.members.write_all(&self.blank)
    }
}

impl Write for LazyMember<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.name.is_some() && self.blank.len() < PIECE_BYTES && bytes.trim_ascii().is_empty() {
            return self.blank.write(bytes);
        }
        self.begin()?;
        self.members.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A reader of the bytes of one member, as they arrive from the unpacking thread.
struct MemberReader<'a> {
    receiver: &'a mut Receiver<UnpackMessage>,
    piece: io::Cursor<Vec<u8>>,
    /// How the member ended, or `None` while more pieces may come.
    end: Option<io::Result<()>>,
}

impl Read for MemberReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.piece.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            if let Some(end) = &mut self.end {
                return std::mem::replace(end, Ok(())).map(|()| 0);
            }
            let (piece, end) = match self.receiver.recv() {
                Ok(UnpackMessage::Piece(piece)) => (piece, None),
                Ok(UnpackMessage::End(piece, result)) => (piece, Some(result)),
                Ok(UnpackMessage::Begin(_)) | Err(_) => (Vec::new(), Some(Ok(()))),
            };
            self.piece = io::Cursor::new(piece);
            self.end = end;
        }
    }
}

/// Unpacks `source` on another thread, and calls `visit` with each member until `visit` breaks.
///
/// `head` must hold the first bytes of the source. It is then lent to `visit` as a buffer.
/// `is_for_wrapped` says whether a hit may run across lines, for which a PDF gets its hyphens back
/// and gains [seams](MemberKind::Seam) between its pages.
///
/// # Errors
/// Fails if the container as a whole cannot be read, or if its parser panics. An error within one
/// member comes from reading the source of that member instead.
pub fn unpack(
    container: &'static Container,
    source: Source,
    head: &mut Chunk,
    is_for_wrapped: bool,
    cancel: &Cancel,
    mut visit: impl FnMut(Member, Source, &mut Chunk) -> ControlFlow<()>,
) -> io::Result<()> {
    let reader = source.rewound(head);
    let finished = &AtomicU64::new(0);
    let (sender, mut receiver) = sync_channel(CHANNEL_CAPACITY);
    let cancel = &cancel.child();
    std::thread::scope(|scope| {
        let unpacker = std::thread::Builder::new().spawn_scoped(scope, move || {
            let format = container.name;
            let mut members = MemberWriter {
                format,
                sender,
                piece: Vec::new(),
                begun: 0,
                finished,
                cancel,
                is_for_wrapped,
            };
            (container.unpack)(reader, &mut members).map_err(|error| explain(format, error))
        })?;
        while let Ok(message) = receiver.recv() {
            // Any other message is the rest of a member that `visit` did not read to its end.
            let UnpackMessage::Begin(member) = message else { continue };
            let reader = MemberReader { receiver: &mut receiver, piece: <_>::default(), end: None };
            let flow = visit(member, Source::ready(reader).extracted(), head);
            finished.fetch_add(1, Relaxed);
            if flow.is_break() {
                cancel.cancel();
                break;
            }
        }
        drop(receiver);
        let result = unpacker.join().unwrap_or_else(|_| {
            Err(ErrorKind::Damaged.because(format_args!(
                "the reader of {} failed on it; convert it to text first",
                container.name
            )))
        });
        if cancel.has_stopped_reading() { Ok(()) } else { result }
    })
}
