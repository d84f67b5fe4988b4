//! Locking and waiting that outlast a panic, or a cancelled search, on another thread.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::cancel::Cancel;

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
