//! Searches one long text on many threads.
//!
//! Each thread reads a chunk, searches it and puts it in a queue. No thread is set aside for
//! reporting: a thread that finds the reporter free reports all the chunks that are next in order.
//! Each thread may have only a limited amount in the queue, so a slow sink slows the search instead
//! of filling memory.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard};

use neargrep_input::sync::{CancelOnPanic, lock, wait_until};
use neargrep_input::{ChunkEnding, Ranges, Stream};

use super::batch::{Batch, InputState};
use crate::select::Selector;

/// A thread waits once it has this many bytes in the queue. Until then it can run ahead of a thread
/// that is held up.
const MAX_QUEUED_BYTES_PER_THREAD: usize = 768 << 10;

/// The source of the chunks of a text, which it numbers from 0.
pub enum Chunks<'s, 'a> {
    /// A file that the threads read at different offsets at once, and the next chunk's number.
    Ranges { ranges: Ranges, next: AtomicU64 },
    /// A stream that one thread reads at a time, and the next chunk's number, which is `None` once
    /// the stream has ended.
    Stream(Mutex<(&'s mut Stream<'a>, Option<u64>)>),
}

impl<'s, 'a> Chunks<'s, 'a> {
    pub fn ranges(ranges: Ranges) -> Self {
        Self::Ranges { ranges, next: 0.into() }
    }

    pub fn stream(stream: &'s mut Stream<'a>) -> Self {
        Self::Stream(Mutex::new((stream, Some(0))))
    }

    /// Reads the next chunk into `batch`, searches it, and returns its number. Returns `None` if a
    /// stream has ended.
    fn next(&self, batch: &mut Batch, state: &InputState, selector: &mut Selector) -> Option<u64> {
        let index = match self {
            Self::Ranges { ranges, next } => {
                let index = next.fetch_add(1, Relaxed);
                if batch.prepare_in_place(ranges, index, state, selector) {
                    return Some(index);
                }
                ranges.read(index, &|text| state.plan.next_cut(text), &mut batch.chunk);
                index
            }
            Self::Stream(stream) => {
                let (stream, next) = &mut *lock(stream);
                let index = (*next)?;
                stream.read(&mut batch.chunk);
                *next = if batch.chunk.is_last() { None } else { Some(index + 1) };
                index
            }
        };
        batch.prepare(state, selector, None);
        batch.omit_if_empty(state);
        Some(index)
    }
}

/// The callback that takes the batches in order. It breaks if no more are wanted.
pub type ReportFn<'r> = &'r mut (dyn FnMut(&mut Batch, &mut Selector) -> ControlFlow<()> + Send);

/// A searched chunk that waits for the chunks before it to be reported.
struct QueuedBatch {
    batch: Batch,
    /// The index of the thread that filled the batch, and that gets it back afterwards.
    thread: usize,
    /// The amount that the batch added to its thread's `waiting_bytes`.
    bytes: usize,
}

/// One thread's batches. A thread reuses only its own, because they are in its core's cache.
#[derive(Default)]
struct ThreadBuffers {
    /// The batches that have been reported, and can be filled again.
    spare: Vec<Batch>,
    /// The memory that this thread's batches in the queue hold.
    waiting_bytes: usize,
}

/// The state that puts the chunks back in order.
struct ChunkQueue<'r> {
    /// The batches that are ready to be reported, by the number of their chunk.
    waiting: BTreeMap<u64, QueuedBatch>,
    /// The number of the chunk that is to be reported next.
    next: u64,
    threads: Vec<ThreadBuffers>,
    /// The callback, or `None` while a thread has taken it to report.
    report: Option<ReportFn<'r>>,
    is_stopped: bool,
    /// The file offset of the line that stopped the threads by being too long, if one did.
    long_line: Option<u64>,
}

/// Searches the rest of a text on this thread, and on one more thread for each of the `helpers`.
///
/// Returns `None` when the search of the text is over. If a line is too long to be read in
/// parallel, stops there and returns the line's offset in the file, so that the caller can resume.
pub fn run<'q>(
    chunks: &Chunks,
    state: &InputState,
    report: ReportFn,
    own: &mut Selector<'q>,
    helpers: &mut [Selector<'q>],
) -> Option<u64> {
    let queue = Mutex::new(ChunkQueue {
        waiting: BTreeMap::new(),
        next: 0,
        threads: (0..=helpers.len()).map(|_| ThreadBuffers::default()).collect(),
        report: Some(report),
        is_stopped: false,
        long_line: None,
    });
    let changed = Condvar::new();
    let cancel = state.cancel;
    let work = |thread: usize, selector: &mut Selector| {
        let _guard = CancelOnPanic(cancel);
        let take_spare = || {
            let may_proceed = |queue: &ChunkQueue| {
                queue.is_stopped
                    || queue.threads[thread].waiting_bytes < MAX_QUEUED_BYTES_PER_THREAD
            };
            let mut queue = wait_until(&changed, lock(&queue), cancel, may_proceed)?;
            if queue.is_stopped {
                return None;
            }
            Some(queue.threads[thread].spare.pop().unwrap_or_default())
        };
        while let Some(mut batch) = take_spare()
            && let Some(index) = chunks.next(&mut batch, state, selector)
        {
            let mut locked = lock(&queue);
            let bytes = batch.footprint();
            locked.threads[thread].waiting_bytes += bytes;
            locked.waiting.insert(index, QueuedBatch { batch, thread, bytes });
            report_in_order(&queue, locked, &changed, selector);
        }
    };
    std::thread::scope(|scope| {
        for (thread, selector) in (1..).zip(helpers) {
            // If a thread cannot be started, the other threads do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || work(thread, selector));
        }
        work(0, own);
    });
    lock(&queue).long_line
}

/// Reports the queued batches that are next in order, unless another thread is already reporting.
/// The lock is released during each report, so that the other threads can go on adding batches.
fn report_in_order<'m, 'r>(
    shared: &'m Mutex<ChunkQueue<'r>>,
    mut queue: MutexGuard<'m, ChunkQueue<'r>>,
    changed: &Condvar,
    selector: &mut Selector,
) {
    let Some(report) = queue.report.take() else { return };
    while !queue.is_stopped
        && let next = queue.next
        && let Some(QueuedBatch { mut batch, thread, bytes }) = queue.waiting.remove(&next)
    {
        drop(queue);
        let long_line = if let ChunkEnding::LongLine(offset) = batch.chunk.ending {
            Some(offset)
        } else {
            None
        };
        let is_stopped = long_line.is_some() || report(&mut batch, selector).is_break();
        queue = lock(shared);
        let owner = &mut queue.threads[thread];
        if is_stopped || owner.waiting_bytes >= MAX_QUEUED_BYTES_PER_THREAD {
            changed.notify_all();
        }
        owner.waiting_bytes -= bytes;
        owner.spare.push(batch);
        queue.next = next + 1;
        queue.is_stopped = is_stopped;
        queue.long_line = long_line;
    }
    queue.report = Some(report);
}
