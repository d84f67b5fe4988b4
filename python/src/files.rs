//! The search of files. It runs on a thread of its own, and waits while its results are not taken.

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use neargrep::edit::Cost;
use neargrep::search::{
    Cancel, Error, ErrorKind, Notice, Order, Passage, Search, Sink, Unpack, Walk,
};
use pyo3::exceptions::{PyOSError, PyUserWarning};
use pyo3::prelude::*;

use crate::pattern::{Matcher, Span};
use crate::text::decoded;
use crate::work::{self, invalid};

/// The most results that wait to be taken.
const QUEUE: usize = 256;

/// The path, the members within it, the number, the text, the cost and the hits.
type Line = (PathBuf, Vec<String>, u64, String, Cost, Vec<Span>);

enum Message {
    Line(Line),
    Notice(String),
    /// One input has failed.
    Error(Error),
    /// The search has.
    Failure(PyErr),
}

/// Gives lines, and an exception or a warning as a value for each input that has one.
#[pyclass(frozen, module = "neargrep._native")]
pub struct Lines {
    receiver: Mutex<Receiver<Message>>,
    cancel: Cancel,
}

#[pymethods]
impl Lines {
    #[new]
    fn new(
        matcher: &Matcher,
        paths: Vec<PathBuf>,
        globs: Vec<String>,
        hidden: bool,
        wrapped: bool,
    ) -> PyResult<Self> {
        let walk = Walk::new(paths).hidden(hidden).order(Order::Path);
        let walk = globs.iter().fold(walk, |walk, glob| walk.glob(glob));
        let cancel = Cancel::new();
        let search = Search::new(&matcher.inner)
            .unpack(Unpack::Everything, Unpack::Everything)
            .wrapped(wrapped)
            .cancel(&cancel);
        search.check().map_err(invalid)?;
        let (sender, receiver) = mpsc::sync_channel(QUEUE);
        thread::Builder::new().spawn(move || {
            let mut queue = Queue(sender);
            let result = work::guarded(|| search.walk(&walk, &mut queue));
            if let Err(failure) = result.and_then(|result| result.map_err(invalid)) {
                let _ = queue.send(Message::Failure(failure));
            }
        })?;
        Ok(Self { receiver: Mutex::new(receiver), cancel })
    }

    fn __iter__(own: PyRef<Self>) -> PyRef<Self> {
        own
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let problem = match work::receive(py, &self.receiver)? {
            None => return Ok(None),
            Some(Message::Line(line)) => return Ok(Some(line.into_pyobject(py)?.into_any())),
            Some(Message::Failure(failure)) => return Err(failure),
            Some(Message::Notice(notice)) => PyUserWarning::new_err(notice),
            Some(Message::Error(error)) => match error.kind() {
                ErrorKind::Io(kind) => io::Error::new(kind, error.to_string()).into(),
                _ => PyOSError::new_err(error.to_string()),
            },
        };
        Ok(Some(problem.into_value(py).into_bound(py).into_any()))
    }
}

impl Drop for Lines {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

struct Queue(SyncSender<Message>);

impl Queue {
    fn send(&self, message: Message) -> ControlFlow<()> {
        if self.0.send(message).is_ok() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}

impl Sink for Queue {
    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        let stored = passage.text();
        let stored = stored.strip_suffix(b"\r\n").or(stored.strip_suffix(b"\n")).unwrap_or(stored);
        let mut offset = 0;
        let mut index = 0;
        let mut index_of = |at: usize| {
            let at = at.min(stored.len());
            index += decoded(&stored[offset..at]).chars().count();
            offset = at;
            index
        };
        let hits = passage.hits().iter().map(|hit| {
            let start = index_of(hit.span().start);
            (start, index_of(hit.span().end), hit.cost(), hit.pattern())
        });
        self.send(Message::Line((
            passage.input().path().into(),
            passage.input().members().into(),
            passage.line_number().expect("lines are counted by default"),
            decoded(stored),
            passage.cost().expect("costs are given by default"),
            hits.collect(),
        )))
    }

    fn notice(&mut self, notice: &Notice) {
        let _ = self.send(Message::Notice(notice.to_string()));
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        let _ = self.send(Message::Error(error));
        Ok(())
    }
}
