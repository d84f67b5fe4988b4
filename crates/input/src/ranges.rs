//! Reading one file from many threads at once.
//!
//! The file is divided at multiples of the chunk size. Each chunk runs from the first place after
//! its own border where the text may be cut, to the first such place after the next border. So
//! threads need not talk to each other.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;

use crate::chunk::{Chunk, Ending, SIZE};
use crate::mapping::Mapping;
use crate::source::{Reader, Source};

/// Enough, nearly always, to finish the last line in the same read.
const SLACK: usize = 1 << 10;

/// A chunk that reaches this far beyond its border is left to a single thread.
pub const LONG_LINE: usize = 16 * SIZE;

/// Mapped pages are given back in steps of this size, since each step interrupts all threads,
const RELEASE_STEP: usize = 64 * SIZE;
/// and this far behind the search.
const RELEASE_LAG: usize = 8 * SIZE;

/// The first place after the start of a text where it may be cut, if the text is long enough to tell.
/// The text may start anywhere in a line.
pub type NextCut<'a> = &'a (dyn Fn(&[u8]) -> Option<usize> + Sync);

pub struct Ranges {
    file: File,
    mapping: Option<Mapping>,
    /// Where the first chunk starts.
    start: u64,
}

impl Ranges {
    pub(super) fn new(file: File, start: u64, maps: bool) -> Self {
        let mapping = if maps { Mapping::new(&file) } else { None };
        Self { file, mapping, start }
    }

    /// The border of the chunk with this `index`, and the bytes up to the next border.
    fn own(&self, index: u64) -> (u64, usize) {
        let border = (self.start / SIZE as u64 + index) * SIZE as u64;
        let from = border.max(self.start);
        (from, SIZE - (from - border) as usize)
    }

    /// The chunk with this `index` in place, if that is easy: not at the end of the file, and not
    /// in a very long line. The text may change at any moment; see [`Mapping::new`]. What is seen
    /// there holds only if the file [`is_whole`](Self::is_whole) afterwards.
    pub fn peek(&self, index: u64, next_cut: NextCut) -> Option<&[u8]> {
        let mapping = self.mapping.as_ref().filter(|_| self.is_whole())?;
        let (from, own) = self.own(index);
        let from = usize::try_from(from).ok()?;
        let text = mapping.bytes().get(from..)?;
        let text = text.get(..own + SIZE).map(|_| &text[..text.len().min(LONG_LINE)])?;
        if from % RELEASE_STEP == RELEASE_LAG {
            // A slow thread may have brought pages back since they were released.
            mapping.release(from.saturating_sub(4 * RELEASE_STEP)..from - RELEASE_LAG);
        }
        let start = if index == 0 { Some(0) } else { next_cut(through_line(text, own)?) };
        let Some(start) = start else { return Some(&[]) };
        text.get(start..own + next_cut(&text[own..])?)
    }

    pub fn is_whole(&self) -> bool {
        !self.mapping.as_ref().is_some_and(Mapping::is_torn)
    }

    /// Reads the chunk with this `index`, which is empty if it lies inside one line.
    pub fn read(&self, index: u64, next_cut: NextCut, chunk: &mut Chunk) {
        let (from, own) = self.own(index);
        let mut reader = Positioned { file: &self.file, offset: from };
        chunk.set(&[]);
        chunk.ending = Ending::More;
        chunk.read_fully(&mut reader, own + SLACK);
        loop {
            let text = chunk.text();
            let start = if index == 0 { Some(0) } else { next_cut(text) };
            if start.is_none() && through_line(text, own).is_some() && !chunk.is_last() {
                return chunk.keep(0..0);
            }
            let len = text.len();
            let end = text.get(own..).and_then(next_cut);
            let has_start = start.is_some();
            let start = start.unwrap_or(len);
            if let Some(end) = end {
                chunk.ending = Ending::More;
                return chunk.keep(start.min(own + end)..own + end);
            } else if chunk.is_last() {
                return chunk.keep(start..len);
            } else if len > LONG_LINE {
                // If no cut came at all, the line belongs to an earlier chunk.
                if has_start {
                    chunk.ending = Ending::LongLine(from + start as u64);
                }
                return chunk.keep(0..0);
            }
            chunk.read_fully(&mut reader, len);
        }
    }
}

/// `text` up to the end of the line that holds byte `at`, if that end is there. A chunk with no cut in
/// this part of it lies inside a record of an earlier one.
fn through_line(text: &[u8], at: usize) -> Option<&[u8]> {
    Some(&text[..=at + memchr::memchr(b'\n', text.get(at..)?)?])
}

/// Fills `buffer` with this `range` of `file`.
pub fn read_range(file: &File, range: Range<u64>, buffer: &mut Vec<u8>) -> io::Result<()> {
    buffer.resize((range.end - range.start) as usize, 0);
    Positioned { file, offset: range.start }.read_exact(buffer)
}

impl Source<'_> {
    /// Makes `chunk` this `range` of its file, or as much of that as there is.
    pub fn read_part(&self, range: Range<u64>, chunk: &mut Chunk) {
        chunk.set(&[]);
        chunk.ending = Ending::More;
        if let Reader::File(file) = &self.reader {
            chunk.read_fully(
                &mut Positioned { file, offset: range.start },
                (range.end - range.start) as usize,
            );
        }
    }
}

struct Positioned<'a> {
    file: &'a File,
    offset: u64,
}

impl Read for Positioned<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = read_at(self.file, buffer, self.offset)?;
        self.offset += count as u64;
        Ok(count)
    }
}

pub const IS_SUPPORTED: bool = cfg!(any(unix, windows));

fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    cfg_select! {
        unix => std::os::unix::fs::FileExt::read_at(file, buffer, offset),
        windows => std::os::windows::fs::FileExt::seek_read(file, buffer, offset),
        _ => Err(io::ErrorKind::Unsupported.into()),
    }
}
