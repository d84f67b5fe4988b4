//! The buffer that text is read into and searched in.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

use crate::error::{Error, ErrorInternals, ErrorKind};
use crate::holes::parts_between_holes;

/// The number of bytes that are read at once. It is small enough for the bytes to stay in a core's
/// own cache until they are searched.
pub const SIZE: usize = 256 << 10;

/// The default limit on the bytes of a line or record.
pub const DEFAULT_LINE_LIMIT: usize = 1 << 30;

/// A reusable buffer that holds a piece of an input, with what is known of the text around it.
#[derive(Default)]
pub struct Chunk {
    /// The buffer. It keeps its length when the text shrinks, so that room for a read is zeroed
    /// only once.
    bytes: Vec<u8>,
    /// The range of `bytes` that holds the text.
    text: Range<usize>,
    /// What follows the text in the input.
    pub ending: ChunkEnding,
    /// The earlier part of the record that the chunk starts in, or `None` if no record is
    /// continued.
    pub continuation: Option<Continuation>,
    /// The characters on either side of the text.
    pub edges: Edges,
}

/// The characters beside a chunk. Only cutters that may cut within a line fill these in.
#[derive(Clone, Copy, Default)]
pub struct Edges {
    /// The character just before the chunk, if there is one and the cutter noted it.
    pub before: Option<char>,
    /// The character just after the chunk, if there is one and the cutter noted it.
    pub after: Option<char>,
}

/// The part of a record that lies before a chunk, when a long DNA sequence spans several chunks.
#[derive(Clone, Debug)]
pub struct Continuation {
    /// The name of the record, from its header.
    pub name: Arc<[u8]>,
    /// The number of bytes of the record before the chunk, including the header.
    pub bytes: u64,
    /// The number of characters of the record that were searched before the chunk.
    pub characters: u64,
}

/// What follows a chunk.
#[derive(Default)]
pub enum ChunkEnding {
    /// More text may follow.
    #[default]
    More,
    /// The input ends here.
    EndOfInput,
    /// Reading failed after the text of the chunk.
    Error(io::Error),
    /// The chunk is empty, because the line or record that starts at this offset in the file is too
    /// long to be read in parallel.
    LongLine(u64),
}

impl Chunk {
    /// Returns the text of the chunk.
    pub fn text(&self) -> &[u8] {
        &self.bytes[self.text.clone()]
    }

    /// Returns true unless the ending is [`ChunkEnding::More`].
    pub fn is_last(&self) -> bool {
        !matches!(self.ending, ChunkEnding::More)
    }

    /// Replaces the text with a copy of `text`, and clears the continuation.
    pub fn set(&mut self, text: &[u8]) {
        // A buffer that grew for one giant line is freed rather than reused.
        if self.bytes.len() > 16 * SIZE {
            self.bytes = Vec::new();
        }
        self.text = 0..0;
        self.continuation = None;
        self.push(text);
    }

    /// Replaces the text with `text` without copying it. Returns the old buffer for reuse.
    pub fn replace(&mut self, text: Vec<u8>) -> Vec<u8> {
        self.text = 0..text.len();
        std::mem::replace(&mut self.bytes, text)
    }

    /// Returns the size of the buffer in bytes, which may be far more than the length of the text.
    pub fn footprint(&self) -> usize {
        self.bytes.len()
    }

    /// Appends `text`, and returns the range that it has within [`text`](Self::text).
    pub fn push(&mut self, text: &[u8]) -> Range<usize> {
        let room = self.text.end..self.text.end + text.len();
        self.bytes.resize(self.bytes.len().max(room.end), 0);
        self.text.end = room.end;
        self.bytes[room].copy_from_slice(text);
        self.text.len() - text.len()..self.text.len()
    }

    /// Replaces each NUL byte in the text with a line feed.
    pub fn end_lines_at_nul(&mut self) {
        for byte in &mut self.bytes[self.text.clone()] {
            *byte = if *byte == 0 { b'\n' } else { *byte };
        }
    }

    /// Removes the holes that rotation or a crash has left in a log, and returns whether there were
    /// any. A text that has other NULs too is binary, and is left as it is.
    pub fn drop_holes(&mut self) -> bool {
        let Some(kept) = parts_between_holes(self.text()) else { return false };
        let start = self.text.start;
        self.text.end = start;
        for part in kept {
            self.bytes.copy_within(start + part.start..start + part.end, self.text.end);
            self.text.end += part.len();
        }
        true
    }

    /// Narrows the text to `part`, which counts from the start of the current text.
    pub fn keep(&mut self, part: Range<usize>) {
        self.text = self.text.start + part.start..self.text.start + part.end;
    }

    /// Appends the result of one read of at most `max_bytes`. The end of the input, or an error, is
    /// recorded in `ending`. An interrupted read appends nothing.
    pub(super) fn read_once(&mut self, reader: &mut impl Read, max_bytes: usize) {
        let room = self.text.end..self.text.end + max_bytes;
        if self.bytes.is_empty() {
            // Unlike a resize, a zeroed allocation leaves the pages untouched until they are read
            // into.
            self.bytes = vec![0; room.end + SIZE / 8];
        } else if let Some(lacking) = room.end.checked_sub(self.bytes.len()) {
            if self.bytes.try_reserve(lacking).is_err()
                && self.bytes.try_reserve_exact(lacking).is_err()
            {
                let held = self.text.len();
                let why = format!(
                    "out of memory after {held} bytes of one line or record; allow more, or split it with fold"
                );
                self.refuse(Error::new(ErrorKind::LineTooLong, why).for_lack_of_memory());
                return;
            }
            self.bytes.resize(room.end, 0);
        }
        match reader.read(&mut self.bytes[room]) {
            Ok(0) => self.ending = ChunkEnding::EndOfInput,
            Ok(count) => self.text.end += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => self.ending = ChunkEnding::Error(error),
        }
    }

    /// Appends `count` bytes, or fewer if the input ends or fails first.
    pub(super) fn read_fully(&mut self, reader: &mut impl Read, count: usize) {
        let wanted = self.text.len() + count;
        while self.text.len() < wanted && !self.is_last() {
            self.read_once(reader, wanted - self.text.len());
        }
    }

    /// Ends the input with the error that a line or record is longer than `limit` bytes.
    pub(super) fn refuse_line(&mut self, limit: usize) {
        let limit =
            if limit == DEFAULT_LINE_LIMIT { "1 GiB".into() } else { format!("{limit} bytes") };
        let why = format!("stopped at a line or record longer than the limit of {limit}");
        self.refuse(Error::new(ErrorKind::LineTooLong, why));
    }

    /// Drops the unfinished line, and ends the input with an error.
    fn refuse(&mut self, error: Error) {
        self.keep(0..neargrep_matcher::text::lines::start(self.text(), self.text.len()));
        self.ending = ChunkEnding::Error(io::Error::other(error));
    }
}
