//! Archives and documents: things that hold several texts.
//!
//! One thread unpacks, and sends the members in pieces to the thread that searches them. Few pieces
//! may be on their way, so memory stays flat.

use std::io::{self, Read, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use neargrep_matcher::cancel::{Cancel, CancelInternals};

use super::compression::explain;
use crate::chunk::Chunk;
use crate::error::{ErrorKind, ErrorKindInternals};
use crate::source::{Reader, Source};

const PIECE_BYTES: usize = 128 << 10;
const PIECES_ON_THEIR_WAY: usize = 32;

pub struct Container {
    pub name: &'static str,
    pub recognises: fn(head: &[u8]) -> bool,
    /// Adds each member. An error ends the container, and one of a member ends only that.
    pub unpack: fn(Reader, &mut Members) -> io::Result<()>,
}

pub struct Member {
    /// The main text of a document has none.
    pub name: Option<String>,
    pub kind: MemberKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MemberKind {
    /// A file in an archive, which may hold anything.
    File,
    /// The text of a part of a document, in UTF-8.
    Text,
    /// Stands for a document that has only pictures.
    NoText,
    /// Another name for the file of an archive that its bytes name.
    Link,
    /// Two texts that are also members of their own, the later of which starts `at` this offset.
    Seam { at: usize },
}

impl Member {
    pub fn file(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), kind: MemberKind::File }
    }

    pub fn text(name: Option<String>) -> Self {
        Self { name, kind: MemberKind::Text }
    }
}

enum Message {
    Begin(Member),
    Piece(Vec<u8>),
    End(Vec<u8>, io::Result<()>),
}

/// Where a container puts its members.
pub struct Members<'a> {
    format: &'static str,
    sender: SyncSender<Message>,
    piece: Vec<u8>,
    /// How many members have begun, and how many of them are wanted no further.
    begun: u64,
    finished: &'a AtomicU64,
    pub cancel: &'a Cancel,
    /// Whether a hit may run across lines, and so across hyphens and pages.
    pub is_for_wrapped: bool,
}

impl Members<'_> {
    /// Adds a member, whose bytes `write` gives. Fails only if no more members are wanted.
    pub fn add(
        &mut self,
        member: Member,
        write: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        self.begin(member)?;
        let result = write(self);
        self.end(result)
    }

    /// Adds a text with this `name`, unless what `write` gives is blank.
    pub fn add_if_any(
        &mut self,
        name: String,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut lazy = Lazy { members: self, name: Some(name), blank: Vec::new() };
        let result = write(&mut lazy);
        if result.is_ok() && lazy.name.is_some() {
            return Ok(());
        }
        lazy.begin()?;
        self.end(result)
    }

    fn begin(&mut self, member: Member) -> io::Result<()> {
        self.begun += 1;
        self.send(Message::Begin(member))
    }

    fn end(&mut self, result: io::Result<()>) -> io::Result<()> {
        let piece = std::mem::take(&mut self.piece);
        self.send(Message::End(piece, result.map_err(|error| explain(self.format, error))))
    }

    /// Writes what `reader` gives, as far as it is wanted. Returns whether that was all of it.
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

    fn send(&self, message: Message) -> io::Result<()> {
        let is_sent = !self.cancel.has_stopped_reading() && self.sender.send(message).is_ok();
        if is_sent { Ok(()) } else { Err(io::ErrorKind::BrokenPipe.into()) }
    }
}

impl Write for Members<'_> {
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
        self.send(Message::Piece(piece))
    }
}

/// A member that begins only when it gets more than white space.
struct Lazy<'m, 'a> {
    members: &'m mut Members<'a>,
    /// Until it has begun.
    name: Option<String>,
    blank: Vec<u8>,
}

impl Lazy<'_, '_> {
    fn begin(&mut self) -> io::Result<()> {
        let Some(name) = self.name.take() else { return Ok(()) };
        self.members.begin(Member::text(Some(name)))?;
        self.members.write_all(&self.blank)
    }
}

impl Write for Lazy<'_, '_> {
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

/// The bytes of one member, as they arrive.
struct MemberReader<'a> {
    receiver: &'a mut Receiver<Message>,
    piece: io::Cursor<Vec<u8>>,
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
                Ok(Message::Piece(piece)) => (piece, None),
                Ok(Message::End(piece, result)) => (piece, Some(result)),
                Ok(Message::Begin(_)) | Err(_) => (Vec::new(), Some(Ok(()))),
            };
            self.piece = io::Cursor::new(piece);
            self.end = end;
        }
    }
}

/// Has `visit` search each member of `source`, whose first bytes are `head`, until it breaks.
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
    let (sender, mut receiver) = sync_channel(PIECES_ON_THEIR_WAY);
    let cancel = &cancel.child();
    std::thread::scope(|scope| {
        let unpacker = std::thread::Builder::new().spawn_scoped(scope, move || {
            let format = container.name;
            let mut members = Members {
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
            // Anything else is the rest of a member that was not wanted.
            let Message::Begin(member) = message else { continue };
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
