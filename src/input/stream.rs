//! Reading a subject from start to end, through whatever its first bytes call for.

use std::io::{self, Cursor, Read, Seek};

use memchr::{memchr, memrchr};

use super::chunk::{Chunk, Ending, SIZE};
use super::decode::{self, Encoding, Recoding};
use super::decompress::Compression;
use super::ranges::{self, Ranges};
use super::subject::{Reader, Subject};

/// An archive in an archive is opened too, but one that holds itself must end somewhere.
const MOST_LAYERS: usize = 3;

#[derive(Clone, Copy)]
pub struct Reading {
    pub decompresses: bool,
    /// Whether a large file may be mapped into memory.
    pub maps: bool,
    pub encoding: Encoding,
    pub line_limit: usize,
    /// Whether the search will end at the first NUL, so that its line need not be finished.
    pub stops_at_nul: bool,
}

/// Decides where a chunk may end.
pub trait Cutter: Send {
    /// The length of the longest prefix of `text` that can be searched without what follows, or 0.
    /// The first `old` bytes are left over from earlier calls.
    fn cut(&mut self, text: &[u8], old: usize) -> usize;
}

/// Cuts after the last line.
pub struct LineCutter {
    pub detects_binary: bool,
}

impl Cutter for LineCutter {
    fn cut(&mut self, text: &[u8], old: usize) -> usize {
        // A disk image can go on for gigabytes without a line end.
        let is_blob = self.detects_binary && text.len() > 16 * SIZE;
        let last = |byte| memrchr(byte, &text[old..]).map(|at| old + at + 1);
        last(b'\n').or_else(|| if is_blob { last(0) } else { None }).unwrap_or(0)
    }
}

/// How the text relates to the stored bytes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Form {
    #[default]
    Verbatim,
    /// Verbatim, after a UTF-8 byte order mark.
    AfterMark,
    Decompressed,
    Recoded,
}

pub struct Stream {
    reader: Reader,
    reading: Reading,
    cutter: Box<dyn Cutter>,
    /// What has been read beyond the last chunk.
    carry: Vec<u8>,
    pub form: Form,
    /// Whether a read may wait for a writer, so that what has come must be searched first.
    pub is_live: bool,
    /// Whether nothing has told the encoding, so that it may be a legacy one.
    pub is_undeclared: bool,
}

impl Stream {
    /// Opens `subject`, and reads its first chunk.
    pub fn open(
        subject: &Subject,
        reading: Reading,
        cutter: Box<dyn Cutter>,
        chunk: &mut Chunk,
    ) -> io::Result<Self> {
        Ok(Self::new(subject.open()?, reading, cutter, chunk))
    }

    fn new(reader: Reader, reading: Reading, cutter: Box<dyn Cutter>, chunk: &mut Chunk) -> Self {
        let (is_live, form) = (matches!(reader, Reader::Other(_)), Form::Verbatim);
        let mut stream =
            Self { reader, reading, cutter, carry: Vec::new(), form, is_live, is_undeclared: true };
        stream.read_head(chunk);
        for _ in 0..if reading.decompresses { MOST_LAYERS } else { 0 } {
            let Some(compression) = Compression::of(chunk.text()) else { break };
            stream.start_over(chunk, Form::Decompressed, |raw| compression.decoder(raw));
        }
        let (mark, recoding) = reading.encoding.resolve(chunk.text());
        chunk.keep(mark..chunk.text().len());
        stream.is_undeclared = reading.encoding == Encoding::Auto && mark == 0;
        if let Some(recoding) = recoding {
            stream.start_over(chunk, Form::Recoded, |raw| recoding.decoder(raw));
        } else if mark > 0 && stream.form == Form::Verbatim {
            stream.form = Form::AfterMark;
        }
        if reading.encoding != Encoding::None && decode::has_only_returns(chunk.text()) {
            stream.start_over(chunk, Form::Recoded, |raw| Recoding::Returns.decoder(raw));
        }
        if chunk.text().len() > reading.line_limit {
            stream.put_back(chunk, |raw| raw);
        }
        stream.complete(chunk, 0);
        stream
    }

    /// Reads enough to tell the format by, without waiting for more than the first line.
    fn read_head(&mut self, chunk: &mut Chunk) {
        chunk.set(&[]);
        chunk.ending = Ending::More;
        if !self.is_live {
            return chunk.read_fully(&mut self.reader, SIZE);
        }
        let is_enough = |head: &[u8]| decode::can_tell(head) || Compression::of(head).is_some();
        while !chunk.is_last() && chunk.text().len() < SIZE && !is_enough(chunk.text()) {
            chunk.read_once(&mut self.reader, SIZE - chunk.text().len());
        }
    }

    fn start_over(&mut self, chunk: &mut Chunk, form: Form, wrap: impl FnOnce(Boxed) -> Boxed) {
        self.put_back(chunk, wrap);
        self.form = form;
        self.read_head(chunk);
    }

    /// Has the chunk read again, through `wrap`.
    fn put_back(&mut self, chunk: &mut Chunk, wrap: impl FnOnce(Boxed) -> Boxed) {
        let rest = std::mem::replace(&mut self.reader, Reader::Other(Box::new(io::empty())));
        let rest: Boxed = match std::mem::take(&mut chunk.ending) {
            Ending::More => Box::new(rest),
            Ending::Nothing => Box::new(io::empty()),
            Ending::Error(error) => Box::new(Failing(Some(error))),
        };
        self.reader = Reader::Other(wrap(Box::new(Cursor::new(chunk.text().to_vec()).chain(rest))));
        chunk.set(&[]);
    }

    /// Reads the next chunk.
    pub fn read(&mut self, chunk: &mut Chunk) {
        chunk.set(&self.carry);
        chunk.ending = Ending::More;
        self.complete(chunk, self.carry.len());
    }

    /// Reads on until the chunk can be cut somewhere after its `old` bytes.
    fn complete(&mut self, chunk: &mut Chunk, mut old: usize) {
        self.carry.clear();
        while !chunk.is_last() {
            let text = chunk.text();
            let cut = if text.len() > old { self.cutter.cut(text, old) } else { 0 };
            if cut > 0 {
                self.carry.extend_from_slice(&text[cut..]);
                return chunk.keep(0..cut);
            }
            if self.reading.stops_at_nul && memchr(0, &text[old..]).is_some() {
                return;
            }
            old = text.len();
            match self.reading.line_limit.checked_sub(old).map(|room| room.min(SIZE - 1) + 1) {
                None => chunk.refuse_line(self.reading.line_limit),
                Some(room) if self.is_live => chunk.read_once(&mut self.reader, room),
                Some(room) => chunk.read_fully(&mut self.reader, room),
            }
        }
    }

    /// The rest of the stream for many threads to read at once, if it is a plain file.
    /// The last chunk must have ended with a line, and any line end must do as a cut.
    pub fn split(&self) -> Option<Ranges> {
        let Reader::File(file) = &self.reader else { return None };
        let mut file = file.try_clone().ok()?;
        let start = file.stream_position().ok()?.checked_sub(self.carry.len() as u64)?;
        (ranges::IS_SUPPORTED && self.reading.line_limit > 16 * SIZE)
            .then(|| Ranges::new(file, start, self.reading))
    }

    /// Whether it has more than `len` bytes, or there is no telling.
    pub fn may_exceed(&self, len: u64) -> bool {
        let Reader::File(file) = &self.reader else { return true };
        file.metadata().is_ok_and(|metadata| metadata.len() > len)
    }
}

pub(super) type Boxed = Box<dyn Read + Send>;

/// Gives an error that was met before, at its place in the stream.
pub(super) struct Failing(pub Option<io::Error>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}
