//! The buffer that text is read into and searched in.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

use crate::error::{Error, ErrorInternals, ErrorKind};

/// How much is read at once: small enough to stay in a core's own cache until it is searched.
pub const SIZE: usize = 256 << 10;

/// The default limit on the bytes of a line or record.
pub const LINE_LIMIT: usize = 1 << 30;

#[derive(Default)]
pub struct Chunk {
    /// Longer than the text, so that room for a read is zeroed only once.
    bytes: Vec<u8>,
    text: Range<usize>,
    pub ending: Ending,
    /// Set if it starts inside a record.
    pub continuation: Option<Continuation>,
    pub edges: Edges,
}

/// The characters beside a chunk, for the cutters that need not cut at a line end.
#[derive(Clone, Copy, Default)]
pub struct Edges {
    pub before: Option<char>,
    pub after: Option<char>,
}

/// What a chunk lacks of the record that it starts in.
#[derive(Clone, Debug)]
pub struct Continuation {
    pub name: Arc<[u8]>,
    /// The bytes of the record before the chunk, and the characters that were searched in them.
    pub bytes: u64,
    pub characters: u64,
}

/// What follows a chunk.
#[derive(Default)]
pub enum Ending {
    #[default]
    More,
    Nothing,
    Error(io::Error),
    /// Not a chunk: what starts at this offset is too long to be read in parallel.
    LongLine(u64),
}

impl Chunk {
    pub fn text(&self) -> &[u8] {
        &self.bytes[self.text.clone()]
    }

    pub fn is_last(&self) -> bool {
        !matches!(self.ending, Ending::More)
    }

    /// Makes `text` the whole content.
    pub fn set(&mut self, text: &[u8]) {
        // A giant line must not pin its memory.
        if self.bytes.len() > 16 * SIZE {
            self.bytes = Vec::new();
        }
        self.text = 0..0;
        self.continuation = None;
        self.push(text);
    }

    /// Makes `text` the whole content without copying it. Returns the old buffer.
    pub fn replace(&mut self, text: Vec<u8>) -> Vec<u8> {
        self.text = 0..text.len();
        std::mem::replace(&mut self.bytes, text)
    }

    pub fn footprint(&self) -> usize {
        self.bytes.len()
    }

    /// Appends `text`, and returns where it is.
    pub fn push(&mut self, text: &[u8]) -> Range<usize> {
        let room = self.text.end..self.text.end + text.len();
        self.bytes.resize(self.bytes.len().max(room.end), 0);
        self.text.end = room.end;
        self.bytes[room].copy_from_slice(text);
        self.text.len() - text.len()..self.text.len()
    }

    pub fn end_lines_at_nul(&mut self) {
        for byte in &mut self.bytes[self.text.clone()] {
            *byte = if *byte == 0 { b'\n' } else { *byte };
        }
    }

    /// Narrows the text to a part of itself.
    pub fn keep(&mut self, part: Range<usize>) {
        self.text = self.text.start + part.start..self.text.start + part.end;
    }

    /// Appends what one read of at most `most` bytes gives.
    pub(super) fn read_once(&mut self, reader: &mut impl Read, most: usize) {
        let room = self.text.end..self.text.end + most;
        if self.bytes.is_empty() {
            // Unlike a resize, this leaves the pages untouched until they are read into.
            self.bytes = vec![0; room.end + SIZE / 8];
        } else if let Some(lacking) = room.end.checked_sub(self.bytes.len()) {
            if self.bytes.try_reserve(lacking).is_err()
                && self.bytes.try_reserve_exact(lacking).is_err()
            {
                let held = self.text.len();
                let why = format!(
                    "out of memory after {held} bytes of one line or record; allow more, or split it with fold"
                );
                return self.refuse(Error::new(ErrorKind::LineTooLong, why).for_lack_of_memory());
            }
            self.bytes.resize(room.end, 0);
        }
        match reader.read(&mut self.bytes[room]) {
            Ok(0) => self.ending = Ending::Nothing,
            Ok(count) => self.text.end += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => self.ending = Ending::Error(error),
        }
    }

    /// Appends `count` bytes, or all that are left.
    pub(super) fn read_fully(&mut self, reader: &mut impl Read, count: usize) {
        let wanted = self.text.len() + count;
        while self.text.len() < wanted && !self.is_last() {
            self.read_once(reader, wanted - self.text.len());
        }
    }

    pub(super) fn refuse_line(&mut self, limit: usize) {
        let limit = if limit == LINE_LIMIT { "1 GiB".into() } else { format!("{limit} bytes") };
        let why = format!("stopped at a line or record longer than the limit of {limit}");
        self.refuse(Error::new(ErrorKind::LineTooLong, why));
    }

    /// Drops the unfinished line, and ends the input with an error.
    fn refuse(&mut self, error: Error) {
        self.keep(0..neargrep_matcher::text::lines::start(self.text(), self.text.len()));
        self.ending = Ending::Error(io::Error::other(error));
    }
}
