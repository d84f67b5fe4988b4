//! Many threads on one input.
//!
//! Each thread reads a chunk, searches it and puts it in a queue. Whoever finds the next chunk in
//! order there, and the reporter free, reports it. A thread may have only so much waiting, so a slow
//! sink slows the search instead of filling memory.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard};

use neargrep_input::sync::{CancelOnPanic, lock, wait_until};
use neargrep_input::{Ending, Ranges, Stream};

use super::batch::{Batch, InputState};
use crate::select::Selector;

/// What a thread may have waiting in the queue, so that it can run ahead of one that is held up.
const BYTES_PER_THREAD: usize = 768 << 10;

/// Numbered chunks.
pub enum Chunks<'s, 'a> {
    Ranges {
        ranges: Ranges,
        next: AtomicU64,
    },
    /// With the number of its next chunk, until it has ended.
    Stream(Mutex<(&'s mut Stream<'a>, Option<u64>)>),
}

impl<'s, 'a> Chunks<'s, 'a> {
    pub fn ranges(ranges: Ranges) -> Self {
        Self::Ranges { ranges, next: 0.into() }
    }

    pub fn stream(stream: &'s mut Stream<'a>) -> Self {
        Self::Stream(Mutex::new((stream, Some(0))))
    }

    /// Fills `batch` with the next chunk, searched, and returns its number.
    fn next(&self, batch: &mut Batch, state: &InputState, selector: &mut Selector) -> Option<u64> {
        let index = match self {
            Self::Ranges { ranges, next } => {
                let index = next.fetch_add(1, Relaxed);
                if batch.prepare_in_place(ranges, index, state, selector) {
                    return Some(index);
                }
                ranges.read(index, &|text| state.plan.records.next_cut(text), &mut batch.chunk);
                index
            }
            Self::Stream(stream) => {
                let (stream, next) = &mut *lock(stream);
                let index = (*next)?;
                stream.read(&mut batch.chunk);
                *next = (!batch.chunk.is_last()).then_some(index + 1);
                index
            }
        };
        batch.prepare(state, selector);
        batch.omit_if_empty(state);
        Some(index)
    }
}

/// Takes the chunks in order. Breaks if no more are wanted.
pub type Report<'r> = &'r mut (dyn FnMut(&mut Batch, &mut Selector) -> ControlFlow<()> + Send);

struct Waiting {
    batch: Batch,
    thread: usize,
    bytes: usize,
}

/// What belongs to one thread. It keeps its own buffers, which are in its core's cache.
#[derive(Default)]
struct Share {
    spare: Vec<Batch>,
    waiting_bytes: usize,
}

struct Queue<'r> {
    waiting: BTreeMap<u64, Waiting>,
    next: u64,
    threads: Vec<Share>,
    /// Absent while a thread is reporting.
    report: Option<Report<'r>>,
    is_stopped: bool,
    long_line: Option<u64>,
}

/// Searches the rest of an input on this thread and on one more for each of the `helpers`. If it
/// comes to a line that is too long for that, it stops and returns the line's offset in the file.
pub fn run<'q>(
    chunks: &Chunks,
    state: &InputState,
    report: Report,
    own: &mut Selector<'q>,
    helpers: &mut [Selector<'q>],
) -> Option<u64> {
    let queue = Mutex::new(Queue {
        waiting: BTreeMap::new(),
        next: 0,
        threads: (0..=helpers.len()).map(|_| Share::default()).collect(),
        report: Some(report),
        is_stopped: false,
        long_line: None,
    });
    let changed = Condvar::new();
    let cancel = state.cancel;
    let work = |thread: usize, selector: &mut Selector| {
        let _guard = CancelOnPanic(cancel);
        let take_spare = || {
            let may_go = |queue: &Queue| {
                queue.is_stopped || queue.threads[thread].waiting_bytes < BYTES_PER_THREAD
            };
            let mut queue = wait_until(&changed, lock(&queue), cancel, may_go)?;
            (!queue.is_stopped).then(|| queue.threads[thread].spare.pop().unwrap_or_default())
        };
        while let Some(mut batch) = take_spare()
            && let Some(index) = chunks.next(&mut batch, state, selector)
        {
            let mut locked = lock(&queue);
            let bytes = batch.footprint();
            locked.threads[thread].waiting_bytes += bytes;
            locked.waiting.insert(index, Waiting { batch, thread, bytes });
            report_in_order(&queue, locked, &changed, selector);
        }
    };
    std::thread::scope(|scope| {
        for (thread, selector) in (1..).zip(helpers) {
            // If a thread cannot be had, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || work(thread, selector));
        }
        work(0, own);
    });
    lock(&queue).long_line
}

fn report_in_order<'m, 'r>(
    shared: &'m Mutex<Queue<'r>>,
    mut queue: MutexGuard<'m, Queue<'r>>,
    changed: &Condvar,
    selector: &mut Selector,
) {
    let Some(report) = queue.report.take() else { return };
    while !queue.is_stopped
        && let next = queue.next
        && let Some(Waiting { mut batch, thread, bytes }) = queue.waiting.remove(&next)
    {
        drop(queue);
        let long_line =
            if let Ending::LongLine(offset) = batch.chunk.ending { Some(offset) } else { None };
        let is_stopped = long_line.is_some() || report(&mut batch, selector).is_break();
        queue = lock(shared);
        let owner = &mut queue.threads[thread];
        if is_stopped || owner.waiting_bytes >= BYTES_PER_THREAD {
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
