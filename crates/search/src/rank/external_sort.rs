//! A stable sort of byte strings by a key, in bounded memory.
//!
//! Items collect in a buffer. A full buffer is sorted and appended to a temporary file, where it
//! starts a new *run* unless it continues the last. Logs are nearly in order, so there are few runs,
//! and they are merged at the end. Writing and merging each have a thread of their own.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::{ControlFlow, Range};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};

/// The most bytes that are sorted in memory. All runs together read ahead by as much.
const BUFFER_BYTES: usize = 2 << 20;
/// The bounds on the bytes that one run reads at once.
const READ_BYTES: Range<usize> = 4 << 10..128 << 10;
/// The merged items are handed over in blocks of about this many bytes.
const BLOCK_BYTES: usize = 128 << 10;

pub type SortKey = i64;

/// Each item follows a prefix with its key and its length.
const PREFIX_BYTES: usize = 2 * size_of::<u64>();

/// The items that have been added so far.
#[derive(Default)]
pub struct ExternalSort {
    /// The items since the last spill, in the order in which they came.
    buffer: Vec<u8>,
    /// The key of each item in `buffer`, and its span there with its prefix.
    keys: Vec<(SortKey, Range<usize>)>,
    /// The writer of the temporary file, or the failure to start one. It is `None` until the first spill.
    writer: Option<io::Result<SpillWriter>>,
    /// The span of each run in the file, and the key of its last item.
    runs: Vec<(Range<u64>, SortKey)>,
}

impl ExternalSort {
    /// Adds the item that `write` appends to a buffer. A failure to spill is reported at the end.
    #[inline]
    pub fn push(&mut self, key: SortKey, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.buffer.len();
        self.buffer.extend_from_slice(&[0; PREFIX_BYTES]);
        write(&mut self.buffer);
        let len = (self.buffer.len() - start - PREFIX_BYTES) as u64;
        self.buffer[start..][..PREFIX_BYTES]
            .copy_from_slice([key.to_ne_bytes(), len.to_ne_bytes()].as_flattened());
        self.keys.push((key, start..self.buffer.len()));
        if self.buffer.len() >= BUFFER_BYTES {
            self.spill();
        }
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

    /// Moves the buffer, which must not be empty, to the end of the file.
    fn spill(&mut self) {
        self.sort_buffer();
        let (first_key, last_key) = (self.keys[0].0, self.keys[self.keys.len() - 1].0);
        let start = self.runs.last().map_or(0, |(span, _)| span.end);
        let continued = self.runs.pop_if(|(_, key)| *key <= first_key);
        self.runs.push((
            continued.map_or(start, |(span, _)| span.start)..start + self.buffer.len() as u64,
            last_key,
        ));
        if let Ok(writer) = self.writer.get_or_insert_with(SpillWriter::start) {
            writer.write(&mut self.buffer);
        }
        self.buffer.clear();
        self.keys.clear();
    }

    /// Calls `visit` with all the items in order, until it breaks. Each call gets several whole items, one
    /// after the other. Fails if the temporary file could not be written or read.
    pub fn finish(mut self, mut visit: impl FnMut(&[u8]) -> ControlFlow<()>) -> io::Result<()> {
        self.sort_buffer();
        let file = match self.writer {
            Some(writer) => Some(writer?.finish()?),
            None => None,
        };
        let read_bytes =
            (BUFFER_BYTES / (self.runs.len() + 1)).clamp(READ_BYTES.start, READ_BYTES.end);
        let reader = |unread, buffer| RunReader {
            file: file.as_ref(),
            unread,
            read_bytes,
            buffer,
            next: 0..0,
        };
        let mut readers: Vec<_> =
            self.runs.into_iter().map(|(span, _)| reader(span, Vec::new())).collect();
        readers.push(reader(0..0, self.buffer));
        thread::scope(|scope| {
            let (sender, blocks) = mpsc::sync_channel(2);
            let merging =
                thread::Builder::new().spawn_scoped(scope, move || merge(readers, &sender))?;
            let _ = blocks.into_iter().try_for_each(|block: Vec<u8>| visit(&block));
            merging.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

/// Sends the items of all runs in order, until nobody takes them. Of two equal keys, that of the earlier
/// run comes first.
fn merge(mut readers: Vec<RunReader>, blocks: &SyncSender<Vec<u8>>) -> io::Result<()> {
    let mut heads = BinaryHeap::new();
    for (index, reader) in readers.iter_mut().enumerate() {
        heads.extend(reader.advance()?.map(|key| Reverse((key, index))));
    }
    while !heads.is_empty() {
        let mut block = Vec::with_capacity(BLOCK_BYTES);
        while block.len() < BLOCK_BYTES - BLOCK_BYTES / 8
            && let Some(mut head) = heads.peek_mut()
        {
            let Reverse((_, index)) = *head;
            let reader = &mut readers[index];
            block.extend_from_slice(&reader.buffer[reader.next.clone()]);
            match reader.advance()? {
                Some(key) => *head = Reverse((key, index)),
                None => _ = PeekMut::pop(head),
            }
        }
        if blocks.send(block).is_err() {
            break;
        }
    }
    Ok(())
}

/// A thread that appends buffers to a temporary file, and sends them back to be filled again.
struct SpillWriter {
    full: SyncSender<Vec<u8>>,
    written: Receiver<Vec<u8>>,
    thread: JoinHandle<io::Result<File>>,
}

impl SpillWriter {
    fn start() -> io::Result<Self> {
        let mut file = tempfile::tempfile()?;
        let (full, to_write) = mpsc::sync_channel::<Vec<u8>>(1);
        let (give_back, written) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || {
            for buffer in to_write {
                file.write_all(&buffer)?;
                let _ = give_back.send(buffer);
            }
            Ok(file)
        })?;
        Ok(Self { full, written, thread })
    }

    /// Takes `buffer` to write it, and leaves another in its place.
    fn write(&self, buffer: &mut Vec<u8>) {
        // If the thread has failed, `finish` reports why.
        let _ =
            self.full.send(std::mem::replace(buffer, self.written.try_recv().unwrap_or_default()));
    }

    fn finish(self) -> io::Result<File> {
        drop(self.full);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

/// Reads the items of one run, one after another.
struct RunReader<'a> {
    file: Option<&'a File>,
    /// The part of the file that has not been read into the buffer yet.
    unread: Range<u64>,
    read_bytes: usize,
    buffer: Vec<u8>,
    /// The span in `buffer` of the item that is next to be merged, without its prefix.
    next: Range<usize>,
}

impl RunReader<'_> {
    /// Moves on to the following item and returns its key, or `None` at the end of the run.
    #[inline]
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;

    #[test]
    fn items_come_back_as_a_stable_sort_orders_them() {
        random::cases(6, |rng| {
            // The keys rise with some disorder, and start over now and then as those of another log do.
            let disorder = [1, 50, 100_000][rng.usize(..3)];
            let log_len = rng.i64(1..60_000);
            let item =
                |index: i64| (index % log_len / 3 + rng.i64(0..disorder), format!("{index:200}\n"));
            let mut items: Vec<_> = (0..40_000).map(item).collect();
            let mut sort = ExternalSort::default();
            for (key, text) in &items {
                sort.push(*key, |out| out.extend(text.bytes()));
            }
            let mut merged = Vec::new();
            let collect = |block: &[u8]| {
                merged.extend_from_slice(block);
                ControlFlow::Continue(())
            };
            sort.finish(collect).unwrap();
            items.sort_by_key(|(key, _)| *key);
            assert!(merged.into_iter().eq(items.iter().flat_map(|(_, text)| text.bytes())));
        });
    }
}
