//! The bytes of an input, whose first ones can be looked at and then read again through a decoder.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use memchr::memchr;
use neargrep_matcher::cancel::Cancel;

use crate::chunk::{Chunk, Ending, SIZE};
use crate::live::Cancellable;

pub type Boxed<'a> = Box<dyn Read + Send + 'a>;

pub enum Reader<'a> {
    /// A regular file, which can also be read at any offset.
    File(File),
    Other(Boxed<'a>),
}

/// How a text relates to the bytes that are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Storage {
    /// They are the same.
    #[default]
    Verbatim,
    /// They are the same, after a UTF-8 byte order mark.
    AfterMark,
    /// It is stored in another encoding, or with other line ends.
    Recoded,
    /// It is stored compressed.
    Decompressed,
    /// It was taken out of an archive or a document, or made by a program.
    Extracted,
}

pub struct Source<'a> {
    pub(super) reader: Reader<'a>,
    /// Whether a read may wait for a writer, so that what has come must be searched first.
    pub is_live: bool,
    pub storage: Storage,
}

impl<'a> Source<'a> {
    pub fn file(file: File) -> Self {
        Self { reader: Reader::File(file), is_live: false, storage: Storage::Verbatim }
    }

    /// A reader that has all its bytes at hand.
    pub fn ready(reader: impl Read + Send + 'a) -> Self {
        Self { reader: Reader::Other(Box::new(reader)), is_live: false, storage: Storage::Verbatim }
    }

    pub fn live(reader: impl Read + Send + 'a, cancel: &Cancel) -> Self {
        Self { is_live: true, ..Self::ready(Cancellable { reader, cancel: cancel.clone() }) }
    }

    /// How much of it has been read, if it is a regular file.
    pub fn position(&self) -> Option<u64> {
        let Reader::File(file) = &self.reader else { return None };
        (&*file).stream_position().ok()
    }

    pub fn extracted(self) -> Self {
        Self { storage: Storage::Extracted, ..self }
    }

    /// Reads enough into `head` to tell the format by. A live source is read only until it has a
    /// line, or until `is_enough`.
    pub(super) fn read_head(&mut self, head: &mut Chunk, is_enough: impl Fn(&[u8]) -> bool) {
        head.set(&[]);
        head.ending = Ending::More;
        if !self.is_live {
            return head.read_fully(&mut self.reader, SIZE);
        }
        let is_enough = |text: &[u8]| memchr(b'\n', text).is_some() || is_enough(text);
        while !head.is_last() && head.text().len() < SIZE && !is_enough(head.text()) {
            head.read_once(&mut self.reader, SIZE - head.text().len());
        }
    }

    /// Has `head` and all after it read again, through `wrap`.
    pub(super) fn put_back(&mut self, head: &mut Chunk, wrap: impl FnOnce(Boxed<'a>) -> Boxed<'a>) {
        let rest = self.take_rest(std::mem::take(&mut head.ending));
        self.reader = Reader::Other(wrap(Box::new(Cursor::new(head.text().to_vec()).chain(rest))));
        head.set(&[]);
    }

    /// What is left to read, given how the last read ended.
    pub(super) fn take_rest(&mut self, ending: Ending) -> Boxed<'a> {
        let rest = std::mem::replace(&mut self.reader, Reader::Other(Box::new(io::empty())));
        match ending {
            Ending::More | Ending::LongLine(_) => Box::new(rest),
            Ending::Nothing => Box::new(io::empty()),
            Ending::Error(error) => Box::new(Failing(Some(error))),
        }
    }

    /// All of it, from the start of `head`.
    pub(super) fn rewound(mut self, head: &mut Chunk) -> Reader<'a> {
        let back = SeekFrom::Current(-(head.text().len() as i64));
        if let Reader::File(file) = &mut self.reader
            && file.seek(back).is_ok()
        {
            return self.reader;
        }
        self.put_back(head, |reader| reader);
        self.reader
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(buffer),
            Self::Other(reader) => reader.read(buffer),
        }
    }
}

/// Gives an error that was met before, at its place in the stream.
pub struct Failing(pub Option<io::Error>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}
