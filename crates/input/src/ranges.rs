//! Reads one file from many threads at once.
//!
//! The file is divided at multiples of the chunk size, which are called borders. A *cut* is a place
//! where the text may be divided, such as the start of a line. Each chunk runs from the first cut
//! after its own border to the first cut after the next border. Neighbouring chunks find the same
//! cut independently, so the threads need not talk to each other.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;

use crate::chunk::{Chunk, ChunkEnding, SIZE};
use crate::mapping::Mapping;
use crate::source::{Source, SourceReader};

/// How many bytes are read beyond the next border. That is nearly always enough to finish the last
/// line in the same read.
const SLACK: usize = 1 << 10;

/// A chunk that reaches this many bytes beyond its border is left to a single thread.
pub const LONG_LINE: usize = 16 * SIZE;

/// Mapped pages are released in steps of this many bytes, since each release interrupts all
/// threads.
const RELEASE_STEP: usize = 64 * SIZE;
/// Mapped pages are released only once they are this many bytes behind the search.
const RELEASE_LAG: usize = 8 * SIZE;

/// A function that returns the offset of the first cut after the start of a text, or `None` if the
/// text is too short to tell. The text may start anywhere in a line.
pub type NextCut<'a> = &'a (dyn Fn(&[u8]) -> Option<usize> + Sync);

/// The rest of a plain file, divided into numbered chunks that any thread can read in any order.
///
/// [`Stream::split`](crate::Stream::split) makes one.
pub struct Ranges {
    file: File,
    mapping: Option<Mapping>,
    /// The offset in the file at which chunk 0 starts.
    start: u64,
}

impl Ranges {
    pub(super) fn new(file: File, start: u64, maps: bool) -> Self {
        let mapping = if maps { Mapping::new(&file) } else { None };
        Self { file, mapping, start }
    }

    /// Returns the offset in the file of the border of chunk `index`, and the number of bytes from
    /// there to the next border. The border of chunk 0 is `self.start`.
    fn own_span(&self, index: u64) -> (u64, usize) {
        let border = (self.start / SIZE as u64 + index) * SIZE as u64;
        let from = border.max(self.start);
        (from, SIZE - (from - border) as usize)
    }

    /// Returns chunk `index` where it lies in the file's mapping, without copying it.
    ///
    /// Returns `None` if the file is not mapped, or the chunk is near the end of the file or in a
    /// very long line. Use [`read`](Self::read) then.
    ///
    /// Another process may change the bytes at any moment; `Mapping::new` says what code may be
    /// given them. Whatever is found in them holds only if [`is_whole`](Self::is_whole) is true
    /// afterwards.
    pub fn peek(&self, index: u64, next_cut: NextCut) -> Option<&[u8]> {
        let mapping = self.mapping.as_ref()?;
        if !self.is_whole() {
            return None;
        }
        let (from, own_len) = self.own_span(index);
        let from = usize::try_from(from).ok()?;
        let text = mapping.bytes().get(from..)?;
        if text.len() < own_len + SIZE {
            return None;
        }
        let text = &text[..text.len().min(LONG_LINE)];
        if from % RELEASE_STEP == RELEASE_LAG {
            // A slow thread may have brought pages back since they were released.
            mapping.release(from.saturating_sub(4 * RELEASE_STEP)..from - RELEASE_LAG);
        }
        let start = if index == 0 { Some(0) } else { next_cut(through_line(text, own_len)?) };
        let Some(start) = start else { return Some(&[]) };
        text.get(start..own_len + next_cut(&text[own_len..])?)
    }

    /// Returns false if the file has shrunk under its mapping, so that the bytes from
    /// [`peek`](Self::peek) may have been replaced with zeroes.
    pub fn is_whole(&self) -> bool {
        !self.mapping.as_ref().is_some_and(Mapping::is_torn)
    }

    /// Reads chunk `index` into `chunk`.
    ///
    /// The text is empty if the chunk lies inside a line or record of an earlier chunk. The chunk's
    /// `ending` tells of the end of the file, an error, or a line that is too long to read this
    /// way.
    pub fn read(&self, index: u64, next_cut: NextCut, chunk: &mut Chunk) {
        let (from, own_len) = self.own_span(index);
        let mut reader = PositionedReader { file: &self.file, offset: from };
        chunk.set(&[]);
        chunk.ending = ChunkEnding::More;
        chunk.read_fully(&mut reader, own_len + SLACK);
        loop {
            let text = chunk.text();
            let start = if index == 0 { Some(0) } else { next_cut(text) };
            if start.is_none() && through_line(text, own_len).is_some() && !chunk.is_last() {
                chunk.keep(0..0);
                return;
            }
            let len = text.len();
            let end = text.get(own_len..).and_then(next_cut);
            let has_start = start.is_some();
            let start = start.unwrap_or(len);
            if let Some(end) = end {
                chunk.ending = ChunkEnding::More;
                chunk.keep(start.min(own_len + end)..own_len + end);
                return;
            } else if chunk.is_last() {
                chunk.keep(start..len);
                return;
            } else if len > LONG_LINE {
                // If no cut came at all, the line belongs to an earlier chunk.
                if has_start {
                    chunk.ending = ChunkEnding::LongLine(from + start as u64);
                }
                chunk.keep(0..0);
                return;
            }
            chunk.read_fully(&mut reader, len);
        }
    }
}

/// Returns `text` up to and including the line feed of the line that holds byte `at`, or `None` if
/// that line feed is not in `text`. A chunk with no cut in the returned part lies inside a record
/// of an earlier chunk.
fn through_line(text: &[u8], at: usize) -> Option<&[u8]> {
    Some(&text[..=at + memchr::memchr(b'\n', text.get(at..)?)?])
}

/// Replaces the contents of `buffer` with the bytes of `file` in `range`. Fails if the file ends
/// before the range does.
pub fn read_range(file: &File, range: Range<u64>, buffer: &mut Vec<u8>) -> io::Result<()> {
    buffer.resize((range.end - range.start) as usize, 0);
    PositionedReader { file, offset: range.start }.read_exact(buffer)
}

impl Source<'_> {
    /// Replaces the text of `chunk` with the bytes of the file in `range`, or as many of them as
    /// exist. The chunk is left empty if the source is not a regular file.
    pub fn read_part(&self, range: Range<u64>, chunk: &mut Chunk) {
        chunk.set(&[]);
        chunk.ending = ChunkEnding::More;
        if let SourceReader::File(file) = &self.reader {
            chunk.read_fully(
                &mut PositionedReader { file, offset: range.start },
                (range.end - range.start) as usize,
            );
        }
    }
}

/// A reader with an offset of its own, so that many threads can read the same open file.
struct PositionedReader<'a> {
    file: &'a File,
    offset: u64,
}

impl Read for PositionedReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = read_at(self.file, buffer, self.offset)?;
        self.offset += count as u64;
        Ok(count)
    }
}

/// Whether this platform can read a file at a given offset.
pub const IS_SUPPORTED: bool = cfg!(any(unix, windows));

fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    cfg_select! {
        unix => std::os::unix::fs::FileExt::read_at(file, buffer, offset),
        windows => std::os::windows::fs::FileExt::seek_read(file, buffer, offset),
        _ => Err(io::ErrorKind::Unsupported.into()),
    }
}
