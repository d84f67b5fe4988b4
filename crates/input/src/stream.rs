//! Reading a source from start to end as UTF-8, in chunks that can be searched on their own.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use memchr::{memchr, memchr2};
use neargrep_matcher::cancel::{Cancel, CancelInternals};

use crate::chunk::{Chunk, Ending, SIZE};
use crate::encoding::{Encoding, Recoding, has_only_returns};
use crate::ranges::{self, Ranges};
use crate::source::{Reader, Source, Storage};

/// A line that grows beyond this is measured before more of it is held in memory.
const HELD_UNMEASURED: usize = 32 << 20;

#[derive(Clone)]
pub struct StreamOptions<'a> {
    pub encoding: Encoding,
    pub line_limit: usize,
    /// Whether the search will end at the first NUL, so that its line need not be finished.
    pub stops_at_nul: bool,
    /// Whether lines end with NUL.
    pub has_nul_lines: bool,
    pub cancel: &'a Cancel,
}

/// Decides where a chunk may end.
pub trait Cutter: Send {
    /// The length of the longest prefix of `text` that can be searched without what follows, or 0.
    /// The first `old` bytes are left over from earlier calls.
    fn cut(&mut self, text: &[u8], old: usize) -> usize;

    /// Sees each chunk once it has been cut. It may end the input early, with an error.
    fn inspect(&mut self, _chunk: &mut Chunk) {}
}

pub struct Stream<'a> {
    source: Source<'a>,
    options: StreamOptions<'a>,
    cutter: Box<dyn Cutter>,
    /// What has been read beyond the last chunk.
    carry: Vec<u8>,
    /// Whether nothing has told the encoding, so that it may be a legacy one.
    pub is_undeclared: bool,
}

impl<'a> Stream<'a> {
    /// `chunk` holds the head of `source`, and gets the first chunk.
    pub fn new(
        mut source: Source<'a>,
        options: StreamOptions<'a>,
        cutter: Box<dyn Cutter>,
        chunk: &mut Chunk,
    ) -> Self {
        let recode = |source: &mut Source, chunk: &mut Chunk, recoding: Recoding| {
            source.put_back(chunk, |raw| recoding.decoder(raw));
            source.read_head(chunk, |_| false);
            if matches!(source.storage, Storage::Verbatim | Storage::AfterMark) {
                source.storage = Storage::Recoded;
            }
        };
        let (mark, recoding) = options.encoding.resolve(chunk.text());
        chunk.keep(mark..chunk.text().len());
        if let Some(recoding) = recoding {
            recode(&mut source, chunk, recoding);
        } else if mark > 0 && source.storage == Storage::Verbatim {
            source.storage = Storage::AfterMark;
        }
        if options.has_nul_lines {
            recode(&mut source, chunk, Recoding::Nuls);
        } else if options.encoding != Encoding::NONE && has_only_returns(chunk.text()) {
            recode(&mut source, chunk, Recoding::Returns);
        }
        if chunk.text().len() > options.line_limit {
            source.put_back(chunk, |raw| raw);
        }
        let is_undeclared = options.encoding == Encoding::AUTO && mark == 0 && recoding.is_none();
        let mut stream = Self { source, options, cutter, carry: Vec::new(), is_undeclared };
        stream.complete(chunk, 0);
        stream
    }

    pub fn is_live(&self) -> bool {
        self.source.is_live
    }

    pub fn storage(&self) -> Storage {
        self.source.storage
    }

    /// Reads the next chunk.
    pub fn read(&mut self, chunk: &mut Chunk) {
        chunk.set(&self.carry);
        chunk.ending = Ending::More;
        self.complete(chunk, self.carry.len());
    }

    /// Reads on until the chunk can be cut somewhere after its `old` bytes.
    fn complete(&mut self, chunk: &mut Chunk, mut old: usize) {
        let limit = self.options.line_limit;
        let mut is_measured = false;
        self.carry.clear();
        while !chunk.is_last() {
            let text = chunk.text();
            let cut = if text.len() > old { self.cutter.cut(text, old) } else { 0 };
            if cut > 0 {
                self.carry.extend_from_slice(&text[cut..]);
                chunk.keep(0..cut);
                break;
            }
            if self.options.stops_at_nul && memchr(0, &text[old..]).is_some() {
                break;
            }
            old = text.len();
            let is_hopeless = old > HELD_UNMEASURED
                && !std::mem::replace(&mut is_measured, true)
                && self.has_no_break_within(limit.saturating_sub(old) as u64 + 1);
            match limit.checked_sub(old).map(|room| room.min(SIZE - 1) + 1) {
                _ if self.options.cancel.has_stopped_reading() => chunk.ending = Ending::Nothing,
                Some(room) if !is_hopeless && self.source.is_live => {
                    chunk.read_once(&mut self.source.reader, room);
                }
                Some(room) if !is_hopeless => chunk.read_fully(&mut self.source.reader, room),
                _ => chunk.refuse_line(limit),
            }
        }
        self.cutter.inspect(chunk);
    }

    /// Whether `most` more bytes come with no line feed or NUL among them. If not, what was read
    /// will be read again. A pipe's bytes wait in a temporary file, so a refusal takes no memory.
    fn has_no_break_within(&mut self, most: u64) -> bool {
        let mut spool = match &self.source.reader {
            Reader::File(_) => None,
            Reader::Other(_) => match tempfile::tempfile() {
                Ok(spool) => Some(spool),
                Err(_) => return false,
            },
        };
        let mut piece = Chunk::default();
        let mut passed = 0;
        while !piece.is_last() && !self.options.cancel.has_stopped_reading() {
            piece.set(&[]);
            piece.read_once(&mut self.source.reader, SIZE);
            if memchr2(b'\n', 0, piece.text()).is_some()
                || spool.as_mut().is_some_and(|spool| spool.write_all(piece.text()).is_err())
            {
                break;
            }
            passed += piece.text().len() as u64;
            piece.set(&[]);
            if passed >= most {
                return true;
            }
        }
        let back = SeekFrom::Current(-((passed + piece.text().len() as u64) as i64));
        match (&mut self.source.reader, spool) {
            (Reader::File(file), _) => return file.seek(back).is_err(),
            (Reader::Other(_), None) => {}
            (Reader::Other(_), Some(mut spool)) => {
                if spool.rewind().is_err() {
                    return true;
                }
                let read = spool.take(passed).chain(Cursor::new(piece.text().to_vec()));
                let rest = self.source.take_rest(piece.ending);
                self.source.reader = Reader::Other(Box::new(read.chain(rest)));
            }
        }
        false
    }

    /// Its file, if it reads straight from one.
    pub fn file(&self) -> Option<&File> {
        if let Reader::File(file) = &self.source.reader { Some(file) } else { None }
    }

    /// The rest of the stream for many threads to read at once, if it is a plain file.
    pub fn split(&self, maps: bool) -> Option<Ranges> {
        let mut file = self.file()?.try_clone().ok()?;
        let start = file.stream_position().ok()?.checked_sub(self.carry.len() as u64)?;
        (ranges::IS_SUPPORTED && self.options.line_limit > 2 * ranges::LONG_LINE)
            .then(|| Ranges::new(file, start, maps))
    }

    /// Goes on from this `offset` of its file.
    pub fn resume_at(&mut self, offset: u64) -> io::Result<()> {
        self.carry.clear();
        self.file().map_or(Ok(()), |mut file| file.seek(SeekFrom::Start(offset)).map(drop))
    }

    /// Whether it has more than `len` bytes, or there is no telling.
    pub fn may_exceed(&self, len: u64) -> bool {
        self.file().is_none_or(|file| file.metadata().is_ok_and(|metadata| metadata.len() > len))
    }
}
