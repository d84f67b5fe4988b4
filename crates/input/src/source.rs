//! The bytes of an open input.
//!
//! The format and the encoding of an input are recognised by its first bytes, the *head*. A
//! [`Source`] can put the head back after it has been inspected, so that the head and everything
//! after it are read again through a decoder.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use memchr::memchr;
use neargrep_matcher::cancel::Cancel;

use crate::chunk::{Chunk, ChunkEnding, SIZE};
use crate::live::Cancellable;

/// Any reader that can be sent to another thread.
pub type BoxedReader<'a> = Box<dyn Read + Send + 'a>;

/// The reader of a [`Source`]. Regular files are kept apart because they allow more than streams
/// do.
pub enum SourceReader<'a> {
    /// A regular file, which can also be read at any offset.
    File(File),
    /// A pipe, a decoder or any other reader that can only go forwards.
    Other(BoxedReader<'a>),
}

/// How the text that was searched relates to the bytes that are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Storage {
    /// The text is exactly the stored bytes.
    #[default]
    Verbatim,
    /// The text is the stored bytes that follow a UTF-8 byte order mark.
    AfterMark,
    /// The text is stored in another encoding, or with other line ends.
    Recoded,
    /// The text is stored compressed.
    Decompressed,
    /// The text was taken out of an archive or a document, or made by a program.
    Extracted,
}

/// An open input: a reader, with what is known of where its bytes come from.
pub struct Source<'a> {
    pub(super) reader: SourceReader<'a>,
    /// Whether a read may wait for a writer, as with a pipe. What has arrived from a live source
    /// must be searched before more is read.
    pub is_live: bool,
    /// How the bytes that are read relate to the bytes that are stored.
    pub storage: Storage,
    /// The flag [`Cancellable::reports_pauses`] of the innermost reader, if the source is live.
    pub(super) reports_pauses: Option<Arc<AtomicBool>>,
}

impl<'a> Source<'a> {
    /// Makes a source that reads a regular file from its current position.
    pub fn file(file: File) -> Self {
        Self {
            reader: SourceReader::File(file),
            is_live: false,
            storage: Storage::Verbatim,
            reports_pauses: None,
        }
    }

    /// Makes a source from a reader that never waits for a writer.
    pub fn ready(reader: impl Read + Send + 'a) -> Self {
        Self {
            reader: SourceReader::Other(Box::new(reader)),
            is_live: false,
            storage: Storage::Verbatim,
            reports_pauses: None,
        }
    }

    /// Makes a source from a reader that may wait for a writer. Reads that fail with `Interrupted`
    /// or `WouldBlock` are tried again, until `cancel` ends the source.
    pub fn live(reader: impl Read + Send + 'a, cancel: &Cancel) -> Self {
        let reader = Cancellable::new(reader, cancel);
        let reports_pauses = Some(Arc::clone(&reader.reports_pauses));
        Self { is_live: true, reports_pauses, ..Self::ready(reader) }
    }

    /// Returns the current offset from the start of the file, or `None` if the source does not read
    /// straight from a regular file.
    pub fn position(&self) -> Option<u64> {
        let SourceReader::File(file) = &self.reader else { return None };
        (&*file).stream_position().ok()
    }

    /// Marks the source as [`Storage::Extracted`].
    pub fn extracted(self) -> Self {
        Self { storage: Storage::Extracted, ..self }
    }

    /// Sets whether a read of a live source ends with no bytes when the writer pauses. It has no
    /// effect behind a decoder, which might take the interruption for an error.
    pub(super) fn report_pauses(&self, yes: bool) {
        if let Some(flag) = &self.reports_pauses {
            flag.store(
                yes && matches!(self.storage, Storage::Verbatim | Storage::AfterMark),
                Relaxed,
            );
        }
    }

    /// Shows `inspect` the unread bytes piece by piece, until it breaks or the source ends. The bytes
    /// are then put back. A piece is empty if the writer has paused.
    ///
    /// The bytes of a pipe wait in a temporary file, so looking far ahead takes no memory.
    pub(super) fn peek(
        &mut self,
        mut inspect: impl FnMut(&[u8]) -> ControlFlow<()>,
    ) -> io::Result<()> {
        let is_file = matches!(self.reader, SourceReader::File(_));
        let mut spool = tempfile::spooled_tempfile(SIZE);
        let mut piece = Chunk::default();
        let mut passed = 0;
        loop {
            piece.read_once(&mut self.reader, SIZE);
            if piece.is_last()
                || inspect(piece.text()).is_break()
                || !is_file && spool.write_all(piece.text()).is_err()
            {
                break;
            }
            passed += piece.text().len() as u64;
            piece.set(&[]);
        }
        if let SourceReader::File(file) = &mut self.reader {
            return file.seek_relative(-((passed + piece.text().len() as u64) as i64));
        }
        spool.rewind()?;
        let read = spool.take(passed).chain(Cursor::new(piece.text().to_vec()));
        let rest = self.take_rest(piece.ending);
        self.reader = SourceReader::Other(Box::new(read.chain(rest)));
        Ok(())
    }

    /// Reads enough bytes into `head` to recognise the format. A live source is read only until a
    /// line feed has come, or until `is_enough` accepts the bytes so far.
    pub(super) fn read_head(&mut self, head: &mut Chunk, is_enough: impl Fn(&[u8]) -> bool) {
        head.set(&[]);
        head.ending = ChunkEnding::More;
        if !self.is_live {
            head.read_fully(&mut self.reader, SIZE);
            return;
        }
        let is_enough = |text: &[u8]| memchr(b'\n', text).is_some() || is_enough(text);
        while !head.is_last() && head.text().len() < SIZE && !is_enough(head.text()) {
            head.read_once(&mut self.reader, SIZE - head.text().len());
        }
    }

    /// Puts `head` back in front of the unread bytes, and wraps the whole in the reader that `wrap`
    /// makes. `head` is left empty.
    pub(super) fn put_back(
        &mut self,
        head: &mut Chunk,
        wrap: impl FnOnce(BoxedReader<'a>) -> BoxedReader<'a>,
    ) {
        let rest = self.take_rest(std::mem::take(&mut head.ending));
        self.reader =
            SourceReader::Other(wrap(Box::new(Cursor::new(head.text().to_vec()).chain(rest))));
        head.set(&[]);
    }

    /// Takes the reader of the bytes that are still unread. `ending` is how the last read ended, so
    /// that an end or an error is met again at the same place.
    pub(super) fn take_rest(&mut self, ending: ChunkEnding) -> BoxedReader<'a> {
        let rest = std::mem::replace(&mut self.reader, SourceReader::Other(Box::new(io::empty())));
        match ending {
            ChunkEnding::More | ChunkEnding::LongLine(_) => Box::new(rest),
            ChunkEnding::EndOfInput => Box::new(io::empty()),
            ChunkEnding::Error(error) => Box::new(FailingReader(Some(error))),
        }
    }

    /// Returns a reader of the whole source, from the start of `head`. A regular file stays a
    /// `File` if it can seek back.
    pub(super) fn rewound(mut self, head: &mut Chunk) -> SourceReader<'a> {
        let back = SeekFrom::Current(-(head.text().len() as i64));
        if let SourceReader::File(file) = &mut self.reader
            && file.seek(back).is_ok()
        {
            return self.reader;
        }
        self.put_back(head, |reader| reader);
        self.reader
    }
}

impl Read for SourceReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(buffer),
            Self::Other(reader) => reader.read(buffer),
        }
    }
}

/// A reader that fails once with an error that was met earlier, and is then at its end.
pub struct FailingReader(pub Option<io::Error>);

impl Read for FailingReader {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        match self.0.take() {
            Some(error) => Err(error),
            None => Ok(0),
        }
    }
}
