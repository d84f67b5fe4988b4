//! Runs Rust code without the GIL, in a way that Ctrl-C can interrupt.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use neargrep::search::Cancel;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// The size of job, in cells of the dynamic programming table, from which it gets its own thread. A
/// smaller job is over before a person would interrupt it.
const MIN_CELLS_FOR_THREAD: usize = 1 << 28;

/// How often a waiting thread checks for signals.
const SIGNAL_POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Runs `job` without the GIL, and returns its result. `rows` and `columns` are the lengths of the
/// patterns and of the text, whose product estimates the work.
///
/// Only Python's main thread can handle a signal, so a long job runs on another thread while the
/// caller waits. If a signal interrupts the wait, the job is cancelled and left to end in the
/// background.
pub fn run<T: Send + 'static>(
    py: Python,
    rows: usize,
    columns: usize,
    job: impl FnOnce(&Cancel) -> T + Send + 'static,
) -> PyResult<T> {
    let cancel = Cancel::new();
    if rows.saturating_mul(columns) < MIN_CELLS_FOR_THREAD {
        return py.detach(|| guarded(|| job(&cancel)));
    }
    let (sender, receiver) = mpsc::channel();
    let own = cancel.clone();
    thread::Builder::new().spawn(move || drop(sender.send(guarded(|| job(&own)))))?;
    match receive(py, &Mutex::new(receiver)) {
        Ok(result) => result.expect("the thread always answers"),
        Err(interrupt) => {
            cancel.cancel();
            Err(interrupt)
        }
    }
}

/// Runs `job`, and turns a panic into a `RuntimeError`. PyO3's own `PanicException` would not be
/// caught by `except Exception`.
pub fn guarded<T>(job: impl FnOnce() -> T) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(job)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        PyRuntimeError::new_err(format!("a fault in neargrep; please report it: {message}"))
    })
}

/// Waits for the next message without the GIL. Returns `None` if there will be no more, and an
/// error if a signal handler raises one, as Ctrl-C does.
pub fn receive<T: Send>(py: Python, receiver: &Mutex<Receiver<T>>) -> PyResult<Option<T>> {
    loop {
        match py.detach(|| {
            receiver.lock().expect("waiting does not panic").recv_timeout(SIGNAL_POLL_INTERVAL)
        }) {
            Ok(message) => return Ok(Some(message)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
        }
    }
}

/// Returns a `ValueError` with the message of `error`.
pub fn invalid(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}
