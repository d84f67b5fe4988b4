//! Running Rust without the interpreter's lock, in a way that Ctrl-C can end.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use neargrep::search::Cancel;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// Work on a table of fewer cells than this is over before a person would interrupt it.
const BRIEF: usize = 1 << 28;

/// How often a wait looks for signals.
const POLL: Duration = Duration::from_millis(20);

/// Runs `job`, which compares so many `rows` of patterns with `columns` of text.
///
/// Only the main thread can see a signal, so a long job gets a thread of its own. If the wait for it is
/// interrupted, it is told to stop and left to do so.
pub fn run<T: Send + 'static>(
    py: Python,
    rows: usize,
    columns: usize,
    job: impl FnOnce(&Cancel) -> T + Send + 'static,
) -> PyResult<T> {
    let cancel = Cancel::new();
    if rows.saturating_mul(columns) < BRIEF {
        return py.detach(|| guarded(|| job(&cancel)));
    }
    let (sender, receiver) = mpsc::channel();
    let own = cancel.clone();
    thread::Builder::new().spawn(move || drop(sender.send(guarded(|| job(&own)))))?;
    let result = receive(py, &Mutex::new(receiver)).inspect_err(|_| cancel.cancel())?;
    result.expect("the thread always answers")
}

/// Turns a panic into an exception that `except Exception` catches.
pub fn guarded<T>(job: impl FnOnce() -> T) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(job)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        PyRuntimeError::new_err(format!("a fault in neargrep; please report it: {message}"))
    })
}

/// The next message, or `None` if there will be no more.
pub fn receive<T: Send>(py: Python, receiver: &Mutex<Receiver<T>>) -> PyResult<Option<T>> {
    loop {
        match py.detach(|| receiver.lock().expect("waiting does not panic").recv_timeout(POLL)) {
            Ok(message) => return Ok(Some(message)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
        }
    }
}

pub fn invalid(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}
