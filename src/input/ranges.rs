//! Reading one file from many threads at once.
//!
//! The file is divided at multiples of the chunk size. Each chunk drops the line that it starts in
//! and finishes the line that it ends in, so threads need not talk to each other.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;

use memchr::memchr;

use super::chunk::{Chunk, Ending, SIZE};
use super::mapping::Mapping;
use super::stream::Reading;

/// Enough, nearly always, to finish the last line in the same read.
const SLACK: usize = 1 << 10;

/// Mapped pages are given back in steps of this size, since each step interrupts all threads,
const RELEASE_STEP: usize = 64 * SIZE;
/// and this far behind the search.
const RELEASE_LAG: usize = 8 * SIZE;

pub struct Ranges {
    file: File,
    mapping: Option<Mapping>,
    /// Where the first line starts.
    start: u64,
    reading: Reading,
}

impl Ranges {
    pub(super) fn new(file: File, start: u64, reading: Reading) -> Self {
        let mapping = if reading.maps { Mapping::new(&file) } else { None };
        Self { file, mapping, start, reading }
    }

    /// The offsets in which the chunk's first line end is sought.
    fn own(&self, index: u64) -> Range<u64> {
        let border = (self.start / SIZE as u64 + index) * SIZE as u64;
        border.max(self.start)..border + SIZE as u64
    }

    /// The chunk with this `index` in place, if that is easy: not at the end of the file, and not
    /// in a very long line. What is seen there holds only if the file [`is_whole`] afterwards.
    ///
    /// [`is_whole`]: Self::is_whole
    pub fn peek(&self, index: u64) -> Option<&[u8]> {
        let (mapping, own) = (self.mapping.as_ref().filter(|_| self.is_whole())?, self.own(index));
        let (from, to) = (usize::try_from(own.start).ok()?, usize::try_from(own.end).ok()?);
        let text = mapping.bytes().get(from..to + SIZE)?;
        if from % RELEASE_STEP == RELEASE_LAG {
            // A slow thread may have brought pages back since they were released.
            mapping.release(from.saturating_sub(4 * RELEASE_STEP)..from - RELEASE_LAG);
        }
        let (own, next) = text.split_at(to - from);
        let start = if index == 0 { 0 } else { memchr(b'\n', own)? + 1 };
        Some(&text[start..own.len() + memchr(b'\n', next)? + 1])
    }

    pub fn is_whole(&self) -> bool {
        !self.mapping.as_ref().is_some_and(Mapping::is_torn)
    }

    /// Reads the chunk with this `index`, which is empty if it lies inside one line.
    pub fn read(&self, index: u64, chunk: &mut Chunk) {
        let own = self.own(index);
        let mut reader = Positioned { file: &self.file, offset: own.start };
        let own = (own.end - own.start) as usize;
        chunk.set(&[]);
        chunk.ending = Ending::More;
        chunk.read_fully(&mut reader, own + SLACK);

        let len = chunk.text().len();
        let start = match memchr(b'\n', &chunk.text()[..own.min(len)]) {
            _ if index == 0 => 0,
            Some(newline) => newline + 1,
            None => return chunk.keep(0..0),
        };
        let mut searched = own.min(len);
        loop {
            let fresh = &chunk.text()[searched..];
            if let Some(newline) = memchr(b'\n', fresh) {
                chunk.ending = Ending::More;
                return chunk.keep(start..searched + newline + 1);
            }
            let is_hopeless = self.reading.stops_at_nul && memchr(0, fresh).is_some();
            searched = chunk.text().len();
            if chunk.is_last() || is_hopeless {
                return chunk.keep(start.min(searched)..searched);
            }
            if searched - own > self.reading.line_limit {
                chunk.refuse_line(self.reading.line_limit);
                return chunk.keep(start.min(chunk.text().len())..chunk.text().len());
            }
            chunk.read_fully(&mut reader, SIZE);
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
