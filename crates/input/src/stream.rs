//! Reads a source from start to end as UTF-8, in chunks that can be searched on their own.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::ops::ControlFlow;
use std::time::SystemTime;

use memchr::{memchr, memchr2};
use neargrep_matcher::cancel::{Cancel, CancelInternals};
use neargrep_matcher::text::lines;

use crate::chunk::{Chunk, ChunkEnding, SIZE};
use crate::encoding::{Encoding, Recoding, has_only_returns};
use crate::ranges::{self, Ranges};
use crate::source::{Source, SourceReader, Storage};

/// Once a line has grown beyond this many bytes, the stream looks ahead for its end before holding
/// more of it in memory.
const MAX_UNMEASURED_LINE_BYTES: usize = 32 << 20;

/// Looking ahead at the lines of a text ends at a line of more bytes than this.
const MAX_PREVIEWED_LINE_BYTES: usize = 1 << 20;

/// The settings of a [`Stream`].
#[derive(Clone)]
pub struct StreamOptions<'a> {
    /// The encoding that the user chose, which may be automatic.
    pub encoding: Encoding,
    /// The most bytes that one line or record may have.
    pub line_limit: usize,
    /// Whether the search will end at the first NUL, so that the line with that NUL need not be
    /// read to its end.
    pub stops_at_nul: bool,
    /// Whether lines end with NUL. If so, NULs and line feeds change places in the chunks.
    pub has_nul_lines: bool,
    /// The token that ends the stream early.
    pub cancel: &'a Cancel,
}

/// Decides where a chunk may end. Each kind of record has its own cutter.
pub trait Cutter: Send {
    /// Returns the length of the longest prefix of `text` that can be searched without what
    /// follows, or 0 if more text is needed. The first `old` bytes of `text` were already seen by
    /// earlier calls.
    fn cut(&mut self, text: &[u8], old: usize) -> usize;

    /// Sees each chunk once it has been cut. A cutter may annotate the chunk, or end the input
    /// early by giving the chunk an error as its ending.
    fn inspect(&mut self, _chunk: &mut Chunk) {}

    /// Returns whether all the whole lines so far make a chunk when the writer of a live input
    /// pauses, although more lines of the last record may follow.
    fn cuts_at_pause(&self) -> bool {
        false
    }
}

/// A text whose encoding is known, and whose first chunk has not been cut yet.
pub struct OpenedText<'a> {
    source: Source<'a>,
    options: StreamOptions<'a>,
    is_undeclared: bool,
}

/// A reader of the chunks of one text, in order.
pub struct Stream<'a> {
    source: Source<'a>,
    options: StreamOptions<'a>,
    cutter: Box<dyn Cutter>,
    /// The bytes that were read beyond the last cut. They start the next chunk.
    carry: Vec<u8>,
    /// Whether neither the user nor the head has shown the encoding, so that the text may be in a
    /// legacy encoding.
    pub is_undeclared: bool,
}

impl<'a> OpenedText<'a> {
    /// Puts any decoder in front of `source`. On entry, `chunk` must hold the head of `source`, as
    /// [`Source::start`] leaves it. On return, it holds the head of the decoded text.
    pub fn new(mut source: Source<'a>, options: StreamOptions<'a>, chunk: &mut Chunk) -> Self {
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
        Self { source, options, is_undeclared }
    }

    /// Returns when the file was last written, if the text comes straight from a regular file.
    pub fn modified(&self) -> Option<SystemTime> {
        let SourceReader::File(file) = &self.source.reader else { return None };
        file.metadata().ok()?.modified().ok()
    }

    /// Shows `inspect` one line after another from the start of the text, whose `head` has been read.
    /// Nothing is consumed.
    ///
    /// It goes on until `inspect` breaks, the text ends or turns out to be binary, or the writer of a
    /// live input pauses after a whole line. The holes of a log are left out.
    pub fn preview_lines(
        &mut self,
        head: &Chunk,
        mut inspect: impl FnMut(&[u8]) -> ControlFlow<()>,
    ) -> io::Result<()> {
        let cancel = self.options.cancel;
        let mut line = Vec::new();
        let mut has_shown_line = false;
        let mut is_over = false;
        let mut take = |piece: &[u8]| {
            is_over |= piece.is_empty() && has_shown_line || cancel.has_stopped_reading();
            for part in piece.split_inclusive(|&byte| byte == b'\n') {
                let hole = if line.is_empty() {
                    part.iter().take_while(|&&byte| byte == 0).count()
                } else {
                    0
                };
                line.extend_from_slice(&part[hole..]);
                is_over |=
                    line.len() > MAX_PREVIEWED_LINE_BYTES || memchr(0, &part[hole..]).is_some();
                if !is_over && line.ends_with(b"\n") {
                    is_over = inspect(&line).is_break();
                    has_shown_line = true;
                    line.clear();
                }
                if is_over {
                    break;
                }
            }
            if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        if take(head.text()).is_continue() && !head.is_last() {
            self.source.report_pauses(true);
            self.source.peek(take)?;
            self.source.report_pauses(false);
        }
        if !is_over && !line.is_empty() {
            let _ = inspect(&line);
        }
        Ok(())
    }

    /// Starts to read the text in the chunks that `cutter` allows. On entry, `chunk` must hold the
    /// head of the text. On return, it holds the first chunk.
    pub fn into_stream(self, cutter: Box<dyn Cutter>, chunk: &mut Chunk) -> Stream<'a> {
        let Self { source, options, is_undeclared } = self;
        source.report_pauses(cutter.cuts_at_pause());
        let mut stream = Stream { source, options, cutter, carry: Vec::new(), is_undeclared };
        stream.complete(chunk, 0);
        stream
    }
}

impl<'a> Stream<'a> {
    /// Returns whether a read may wait for a writer.
    pub fn is_live(&self) -> bool {
        self.source.is_live
    }

    /// Returns how the text of the chunks relates to the stored bytes.
    pub fn storage(&self) -> Storage {
        self.source.storage
    }

    /// Replaces `chunk` with the next chunk. The end of the input, or an error, is reported in the
    /// chunk's `ending`.
    pub fn read(&mut self, chunk: &mut Chunk) {
        chunk.set(&self.carry);
        chunk.ending = ChunkEnding::More;
        self.complete(chunk, self.carry.len());
    }

    /// Reads on until the cutter can cut `chunk`, the input ends, or a line exceeds the limit. The
    /// cutter has already seen the first `old` bytes of the chunk.
    fn complete(&mut self, chunk: &mut Chunk, mut old: usize) {
        let limit = self.options.line_limit;
        let mut is_measured = false;
        let mut has_paused = false;
        self.carry.clear();
        while !chunk.is_last() {
            let text = chunk.text();
            let cut = if text.len() > old {
                self.cutter.cut(text, old)
            } else if has_paused && self.cutter.cuts_at_pause() {
                lines::start(text, text.len())
            } else {
                0
            };
            if cut > 0 {
                self.carry.extend_from_slice(&text[cut..]);
                chunk.keep(0..cut);
                break;
            }
            if self.options.stops_at_nul && memchr(0, &text[old..]).is_some() {
                break;
            }
            old = text.len();
            let is_hopeless = old > MAX_UNMEASURED_LINE_BYTES
                && !std::mem::replace(&mut is_measured, true)
                && self.has_no_break_within(limit.saturating_sub(old) as u64 + 1);
            match limit.checked_sub(old).map(|room| room.min(SIZE - 1) + 1) {
                _ if self.options.cancel.has_stopped_reading() => {
                    chunk.ending = ChunkEnding::EndOfInput
                }
                Some(room) if !is_hopeless && self.source.is_live => {
                    chunk.read_once(&mut self.source.reader, room);
                    has_paused = chunk.text().len() == old;
                }
                Some(room) if !is_hopeless => chunk.read_fully(&mut self.source.reader, room),
                _ => chunk.refuse_line(limit),
            }
        }
        self.cutter.inspect(chunk);
    }

    /// Looks ahead, and returns true if the next `max_bytes` come with no line feed or NUL among
    /// them, or if the bytes cannot be put back. After a result of false, the bytes will be read
    /// again.
    fn has_no_break_within(&mut self, max_bytes: u64) -> bool {
        let cancel = self.options.cancel;
        let mut passed = 0;
        let peeked = self.source.peek(|piece| {
            if memchr2(b'\n', 0, piece).is_some() || cancel.has_stopped_reading() {
                return ControlFlow::Break(());
            }
            passed += piece.len() as u64;
            if passed >= max_bytes { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        passed >= max_bytes || peeked.is_err()
    }

    /// Returns the file, if the stream reads straight from a regular file with no decoder between.
    pub fn file(&self) -> Option<&File> {
        if let SourceReader::File(file) = &self.source.reader { Some(file) } else { None }
    }

    /// Returns the rest of the stream in a form that many threads can read at once. `maps` allows
    /// the file to be mapped into memory.
    ///
    /// Returns `None` if the stream is not a plain file, if the platform cannot read at an offset,
    /// or if the limit on a line is so low that [`Ranges`], which does not check it, could exceed
    /// it.
    pub fn split(&self, maps: bool) -> Option<Ranges> {
        let mut file = self.file()?.try_clone().ok()?;
        let start = file.stream_position().ok()?.checked_sub(self.carry.len() as u64)?;
        if !ranges::IS_SUPPORTED || self.options.line_limit <= 2 * ranges::LONG_LINE {
            return None;
        }
        Some(Ranges::new(file, start, maps))
    }

    /// Continues the stream at `offset` from the start of its file, as is needed after
    /// [`ChunkEnding::LongLine`].
    pub fn resume_at(&mut self, offset: u64) -> io::Result<()> {
        self.carry.clear();
        if let Some(mut file) = self.file() {
            file.seek(SeekFrom::Start(offset))?;
        }
        Ok(())
    }

    /// Returns true if the file is longer than `len` bytes, or if the stream is not a plain file
    /// and so has no known length.
    pub fn may_exceed(&self, len: u64) -> bool {
        self.file().is_none_or(|file| file.metadata().is_ok_and(|metadata| metadata.len() > len))
    }
}
