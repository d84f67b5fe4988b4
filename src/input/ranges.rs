//! Reading one file from many threads at once.
//!
//! The file is divided at multiples of the chunk size. Each chunk drops the line that it starts in
//! and finishes the line that it ends in, so threads need not talk to each other. Nothing is mapped
//! into memory: a file that shrinks just ends early.

use std::fs::File;
use std::io::{self, Read};

use memchr::memchr;

use super::chunk::{Chunk, Ending, SIZE};
use super::stream::Reading;

/// Enough, nearly always, to finish the last line in the same read.
const SLACK: usize = 1 << 10;

pub struct Ranges {
    pub(super) file: File,
    /// Where the first line starts.
    pub(super) start: u64,
    pub(super) reading: Reading,
}

impl Ranges {
    /// Reads the chunk with this `index`, which is empty if it lies inside one line.
    pub fn read(&self, index: u64, chunk: &mut Chunk) {
        let border = (self.start / SIZE as u64 + index) * SIZE as u64;
        let mut reader = Positioned { file: &self.file, offset: border.max(self.start) };
        let own = (border + SIZE as u64 - reader.offset) as usize;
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
