//! Many threads on one input.
//!
//! Each thread reads a chunk, sifts it and puts it on the belt. Whoever finds the next chunk in
//! order there, and the reporter free, reports it. A thread owns only a few buffers, so a slow reader
//! of the output slows the search instead of filling memory.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::batch::{Batch, Orders};
use super::reporter::Reporter;
use super::sifter::Sifter;
use crate::input::{Chunk, Ranges, Stream};

const BATCHES_PER_THREAD: usize = 3;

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

    fn read(&self, chunk: &mut Chunk) -> Option<u64> {
        match self {
            Self::Ranges { ranges, next } => {
                let index = next.fetch_add(1, Relaxed);
                ranges.read(index, chunk);
                Some(index)
            }
            Self::Stream(stream) => {
                let (stream, next) = &mut *lock(stream);
                let index = (*next)?;
                stream.read(chunk);
                *next = (!chunk.is_last()).then_some(index + 1);
                Some(index)
            }
        }
    }
}

struct Belt<'r, 'a> {
    /// Each batch with the thread that owns it.
    waiting: BTreeMap<u64, (usize, Batch)>,
    next: u64,
    /// By thread, so that a buffer stays in one core's cache.
    spare: Vec<Vec<Batch>>,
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
    let batches = |_| (0..BATCHES_PER_THREAD).map(|_| Batch::default()).collect();
    let belt = Mutex::new(Belt {
        waiting: BTreeMap::new(),
        next: 0,
        spare: (0..=helpers.len()).map(batches).collect(),
        reporter: Some(reporter),
        is_stopped: false,
    });
    let changed = Condvar::new();
    let work = |thread: usize, sifter: &mut Sifter| {
        let take_spare = || {
            let must_wait = |belt: &mut Belt| !belt.is_stopped && belt.spare[thread].is_empty();
            let mut belt = changed.wait_while(lock(&belt), must_wait).ok()?;
            if belt.is_stopped { None } else { belt.spare[thread].pop() }
        };
        while let Some(mut batch) = take_spare()
            && let Some(index) = source.read(&mut batch.chunk)
        {
            batch.prepare(orders, sifter);
            lock(&belt).waiting.insert(index, (thread, batch));
            report_in_order(&belt, &changed, sifter);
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

fn report_in_order(shared: &Mutex<Belt>, changed: &Condvar, sifter: &mut Sifter) {
    let mut belt = lock(shared);
    let Some(reporter) = belt.reporter.take() else { return };
    while !belt.is_stopped
        && let next = belt.next
        && let Some((owner, mut batch)) = belt.waiting.remove(&next)
    {
        drop(belt);
        let is_stopped = reporter.take(&mut batch, sifter).is_break();
        belt = lock(shared);
        if is_stopped || belt.spare[owner].is_empty() {
            changed.notify_all();
        }
        belt.spare[owner].push(batch);
        (belt.next, belt.is_stopped) = (next + 1, is_stopped);
    }
    belt.reporter = Some(reporter);
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
