//! Many threads on one input.
//!
//! Each thread reads a chunk, sifts it and puts it on the belt. Whoever finds the next chunk in
//! order there, and the reporter free, reports it. A thread may have only so much waiting, so a slow reader
//! of the output slows the search instead of filling memory.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard};

use super::batch::{Batch, Orders};
use super::reporter::Reporter;
use super::sifter::Sifter;
use crate::input::{Ranges, Stream};
use crate::sync::lock;

/// What a thread may have waiting on the belt, so that it can run ahead of one that is held up.
const BYTES_PER_THREAD: usize = 768 << 10;

/// Numbered chunks.
pub enum Source {
    Ranges {
        ranges: Ranges,
        next: AtomicU64,
    },
    /// With the number of its next chunk, until it has ended.
    Stream(Mutex<(Stream, Option<u64>)>),
}

impl Source {
    pub fn ranges(ranges: Ranges) -> Self {
        Self::Ranges { ranges, next: 0.into() }
    }

    pub fn stream(stream: Stream) -> Self {
        Self::Stream(Mutex::new((stream, Some(0))))
    }

    /// Fills `batch` with the next chunk, sifted, and returns its number.
    fn next(&self, batch: &mut Batch, orders: &Orders, sifter: &mut Sifter) -> Option<u64> {
        let index = match self {
            Self::Ranges { ranges, next } => {
                let index = next.fetch_add(1, Relaxed);
                if batch.prepare_in_place((ranges, index), orders, sifter) {
                    return Some(index);
                }
                ranges.read(index, &mut batch.chunk);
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
        batch.prepare(orders, sifter);
        batch.omit_if_barren(orders);
        Some(index)
    }
}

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

struct Belt<'r, 'a> {
    waiting: BTreeMap<u64, Waiting>,
    next: u64,
    threads: Vec<Share>,
    /// Absent while a thread is reporting.
    reporter: Option<&'r mut Reporter<'a>>,
    is_stopped: bool,
}

/// Searches the rest of an input on this thread and on one more for each of the `helpers`.
pub fn run<'q>(
    source: &Source,
    orders: &Orders,
    reporter: &mut Reporter,
    own: &mut Sifter<'q>,
    helpers: &mut [Sifter<'q>],
) {
    let belt = Mutex::new(Belt {
        waiting: BTreeMap::new(),
        next: 0,
        threads: (0..=helpers.len()).map(|_| Share::default()).collect(),
        reporter: Some(reporter),
        is_stopped: false,
    });
    let changed = Condvar::new();
    let work = |thread: usize, sifter: &mut Sifter| {
        let take_spare = || {
            let must_wait = |belt: &mut Belt| {
                !belt.is_stopped && belt.threads[thread].waiting_bytes >= BYTES_PER_THREAD
            };
            let mut belt = changed.wait_while(lock(&belt), must_wait).ok()?;
            (!belt.is_stopped).then(|| belt.threads[thread].spare.pop().unwrap_or_default())
        };
        while let Some(mut batch) = take_spare()
            && let Some(index) = source.next(&mut batch, orders, sifter)
        {
            let mut locked = lock(&belt);
            let bytes = batch.footprint();
            locked.threads[thread].waiting_bytes += bytes;
            locked.waiting.insert(index, Waiting { batch, thread, bytes });
            report_in_order(&belt, locked, &changed, sifter);
        }
    };
    std::thread::scope(|scope| {
        for (thread, sifter) in (1..).zip(helpers) {
            // If a thread cannot be had, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || work(thread, sifter));
        }
        work(0, own);
    });
}

fn report_in_order<'m, 'r, 'a>(
    shared: &'m Mutex<Belt<'r, 'a>>,
    mut belt: MutexGuard<'m, Belt<'r, 'a>>,
    changed: &Condvar,
    sifter: &mut Sifter,
) {
    let Some(reporter) = belt.reporter.take() else { return };
    while !belt.is_stopped
        && let next = belt.next
        && let Some(Waiting { mut batch, thread, bytes }) = belt.waiting.remove(&next)
    {
        drop(belt);
        let is_stopped = reporter.take(&mut batch, sifter).is_break();
        belt = lock(shared);
        let owner = &mut belt.threads[thread];
        if is_stopped || owner.waiting_bytes >= BYTES_PER_THREAD {
            changed.notify_all();
        }
        owner.waiting_bytes -= bytes;
        owner.spare.push(batch);
        (belt.next, belt.is_stopped) = (next + 1, is_stopped);
    }
    belt.reporter = Some(reporter);
}
