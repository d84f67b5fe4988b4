//! The stage that merges the results of all inputs by their times, in bounded memory.
//!
//! This is an external merge sort. Passages are encoded into a buffer. A full buffer is sorted and
//! appended to a temporary file, where it starts a new *run* unless it continues the last. Logs are
//! nearly in order, so there are few runs, and they are merged at the end. Every step is stable.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use foldhash::HashMap;
use neargrep_input::{Error, Input};

use super::stage::{InputRuns, Stage};
use crate::results::{Passage, Sink, codec, spill_error};

/// The most encoded bytes that are sorted in memory. All runs together read ahead by as much.
const BUFFER_BYTES: usize = 4 << 20;
/// The bounds on the bytes that one run reads at once.
const READ_BYTES: Range<usize> = 4 << 10..256 << 10;

/// The time of a passage in nanoseconds. A passage with no time comes before all others.
type SortKey = i64;

/// Each encoded passage follows a prefix with its key and its length.
const PREFIX_BYTES: usize = 2 * size_of::<u64>();

/// The stage for [`Search::sort_by_time`](crate::Search::sort_by_time).
#[derive(Default)]
pub struct TimeOrder {
    /// The inputs that the encoded passages refer to by their index.
    inputs: Vec<Input>,
    indexes: HashMap<Input, usize>,
    /// The index of the input of the last passage.
    current_input: usize,
    /// The passages since the last spill, in the order in which they came.
    buffer: Vec<u8>,
    /// The key of each passage in `buffer`, and its span there with its prefix.
    keys: Vec<(SortKey, Range<usize>)>,
    file: Option<File>,
    /// The span of each run in the file, and the key of its last passage.
    runs: Vec<(Range<u64>, SortKey)>,
    /// The first failure to spill. The passages after it are discarded.
    error: Option<io::Error>,
}

impl TimeOrder {
    fn index_of(&mut self, input: &Input) -> usize {
        if self.inputs.get(self.current_input).is_none_or(|current| !current.is_same(input)) {
            self.current_input = *self.indexes.entry(input.clone()).or_insert(self.inputs.len());
            match self.inputs.get_mut(self.current_input) {
                Some(known) => *known = input.clone(),
                None => self.inputs.push(input.clone()),
            }
        }
        self.current_input
    }

    fn sort_buffer(&mut self) {
        if self.keys.is_sorted_by_key(|(key, _)| *key) {
            return;
        }
        self.keys.sort_by_key(|(key, _)| *key);
        let mut sorted = Vec::with_capacity(self.buffer.len());
        for (_, span) in &self.keys {
            sorted.extend_from_slice(&self.buffer[span.clone()]);
        }
        self.buffer = sorted;
    }

    /// Appends the buffer to the file in order. The caller empties the buffer.
    fn spill(&mut self) -> io::Result<()> {
        self.sort_buffer();
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        file.write_all(&self.buffer)?;
        let (first_key, last_key) = (self.keys[0].0, self.keys[self.keys.len() - 1].0);
        let start = self.runs.last().map_or(0, |(span, _)| span.end);
        let continued = self.runs.pop_if(|(_, key)| *key <= first_key);
        self.runs.push((
            continued.map_or(start, |(span, _)| span.start)..start + self.buffer.len() as u64,
            last_key,
        ));
        Ok(())
    }

    /// Hands the passages of all runs and of the buffer to `sink` in order.
    fn merge(&mut self, sink: &mut dyn Sink) -> io::Result<()> {
        self.sort_buffer();
        let read_bytes =
            (BUFFER_BYTES / (self.runs.len() + 1)).clamp(READ_BYTES.start, READ_BYTES.end);
        let reader = |unread, buffer| RunReader {
            file: self.file.as_ref(),
            unread,
            read_bytes,
            buffer,
            next: 0..0,
        };
        let mut readers: Vec<_> =
            self.runs.iter().map(|(span, _)| reader(span.clone(), Vec::new())).collect();
        readers.push(reader(0..0, std::mem::take(&mut self.buffer)));
        // Of two equal keys, that of the earlier run comes first.
        let mut heads = BinaryHeap::new();
        for (index, reader) in readers.iter_mut().enumerate() {
            heads.extend(reader.advance()?.map(|key| Reverse((key, index))));
        }
        let mut sink = InputRuns::new(sink);
        while let Some(mut head) = heads.peek_mut() {
            let Reverse((_, index)) = *head;
            let reader = &mut readers[index];
            if codec::decode(reader.encoded(), &self.inputs, &mut |passage| sink.push(passage))
                .is_break()
            {
                return Ok(());
            }
            match reader.advance()? {
                Some(key) => *head = Reverse((key, index)),
                None => _ = PeekMut::pop(head),
            }
        }
        let _ = sink.close();
        Ok(())
    }
}

impl Stage for TimeOrder {
    fn passage(&mut self, passage: &Passage, _: &mut dyn Sink) {
        let input = self.index_of(passage.input);
        let key = passage.about.entry.time.map_or(SortKey::MIN, |time| time.0);
        let start = self.buffer.len();
        self.buffer.extend_from_slice(&[0; PREFIX_BYTES]);
        codec::encode(passage, input, &mut self.buffer);
        let len = (self.buffer.len() - start - PREFIX_BYTES) as u64;
        self.buffer[start..][..PREFIX_BYTES]
            .copy_from_slice([key.to_ne_bytes(), len.to_ne_bytes()].as_flattened());
        self.keys.push((key, start..self.buffer.len()));
        if self.buffer.len() >= BUFFER_BYTES {
            if self.error.is_none() {
                self.error = self.spill().err();
            }
            self.buffer.clear();
            self.keys.clear();
        }
    }

    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        match self.error.take() {
            Some(error) => Err(spill_error(error)),
            None => self.merge(sink).map_err(spill_error),
        }
    }
}

/// Reads the passages of one run, one after another.
struct RunReader<'a> {
    file: Option<&'a File>,
    /// The part of the file that has not been read into the buffer yet.
    unread: Range<u64>,
    read_bytes: usize,
    buffer: Vec<u8>,
    /// The span in `buffer` of the passage that is next to be reported, without its prefix.
    next: Range<usize>,
}

impl RunReader<'_> {
    fn encoded(&self) -> &[u8] {
        &self.buffer[self.next.clone()]
    }

    /// Moves on to the following passage and returns its key, or `None` at the end of the run.
    fn advance(&mut self) -> io::Result<Option<SortKey>> {
        loop {
            let start = self.next.end + PREFIX_BYTES;
            if let Some(prefix) = self.buffer.get(self.next.end..start)
                && let ([key, len], []) = prefix.as_chunks()
                && let end = start + u64::from_ne_bytes(*len) as usize
                && end <= self.buffer.len()
            {
                self.next = start..end;
                return Ok(Some(SortKey::from_ne_bytes(*key)));
            }
            let Some(mut file) = self.file.filter(|_| !self.unread.is_empty()) else {
                return Ok(None);
            };
            self.buffer.drain(..self.next.end);
            self.next = 0..0;
            let kept = self.buffer.len();
            let count = (self.unread.end - self.unread.start).min(self.read_bytes as u64);
            self.buffer.resize(kept + count as usize, 0);
            file.seek(SeekFrom::Start(self.unread.start))?;
            file.read_exact(&mut self.buffer[kept..])?;
            self.unread.start += count;
        }
    }
}
