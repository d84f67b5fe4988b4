//! Locking and waiting that outlast a panic, or a cancelled search, on another thread.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use neargrep_matcher::cancel::Cancel;

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits until `is_ready`. Returns `None` if the search is cancelled first.
pub fn wait_until<'a, T>(
    changed: &Condvar,
    mut guard: MutexGuard<'a, T>,
    cancel: &Cancel,
    is_ready: impl Fn(&T) -> bool,
) -> Option<MutexGuard<'a, T>> {
    while !is_ready(&guard) {
        if cancel.is_cancelled() {
            return None;
        }
        let waited = changed.wait_timeout(guard, Duration::from_millis(10));
        guard = waited.unwrap_or_else(PoisonError::into_inner).0;
    }
    Some(guard)
}

/// Cancels a search if its thread panics, as a sink may, so that no other thread waits for ever.
pub struct CancelOnPanic<'a>(pub &'a Cancel);

impl Drop for CancelOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.cancel();
        }
    }
}

/// What `work` makes of each of `items`, in their order, on up to so many `threads`.
pub fn map_on_threads<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let done = Mutex::new(Vec::with_capacity(items.len()));
    let take_some = || {
        let mut own = Vec::new();
        while let at = next.fetch_add(1, Relaxed)
            && let Some(item) = items.get(at)
        {
            own.push((at, work(item)));
        }
        lock(&done).append(&mut own);
    };
    std::thread::scope(|scope| {
        for _ in 1..threads.min(items.len()) {
            // If a thread cannot be had, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, take_some);
        }
        take_some();
    });
    let mut done = std::mem::take(&mut *lock(&done));
    done.sort_unstable_by_key(|&(at, _)| at);
    done.into_iter().map(|(_, result)| result).collect()
}
