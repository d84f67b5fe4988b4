//! Helpers for threads that must not hang when another thread panics or the search is cancelled.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use neargrep_matcher::cancel::Cancel;

/// Locks `mutex`, even if another thread panicked while holding it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits on `changed` until `is_ready` accepts the guarded value, and returns the guard. Returns
/// `None` if the search is cancelled first.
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

/// A guard that cancels a search if its thread panics, for example in a sink, so that no other
/// thread waits for ever.
pub struct CancelOnPanic<'a>(pub &'a Cancel);

impl Drop for CancelOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.cancel();
        }
    }
}

/// Applies `work` to each item on up to `threads` threads, and returns the results in the order of
/// `items`.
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
            // If a thread cannot be started, the other threads do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, take_some);
        }
        take_some();
    });
    let mut done = std::mem::take(&mut *lock(&done));
    done.sort_unstable_by_key(|&(at, _)| at);
    done.into_iter().map(|(_, result)| result).collect()
}
