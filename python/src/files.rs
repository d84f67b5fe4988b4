//! Searches files for `search_files`.
//!
//! The search runs on a thread of its own, and sends its results through a bounded channel. So it
//! pauses whenever Python stops taking them.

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

/// The number of messages that the search may be ahead of the Python iterator.
const MAX_QUEUED: usize = 256;

/// A matching line: its path, the members within that file, its number, its text, its cost and its
/// hits.
type LineTuple = (PathBuf, Vec<String>, u64, String, Cost, Vec<Span>);

/// What the searching thread sends to the iterator.
enum SearchMessage {
    Line(LineTuple),
    Notice(String),
    /// One input could not be searched in full. The search goes on.
    Error(Error),
    /// The search as a whole has failed, and is over.
    Failure(PyErr),
}

/// An iterator over the results of a search of files. Dropping it cancels the search.
///
/// It yields a tuple for each matching line. The error or warning of a single input is yielded too,
/// not raised, so that the package can decide what to do with it.
#[pyclass(frozen, module = "neargrep._native")]
pub struct Lines {
    receiver: Mutex<Receiver<SearchMessage>>,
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
        let (sender, receiver) = mpsc::sync_channel(MAX_QUEUED);
        thread::Builder::new().spawn(move || {
            let mut queue = QueueSink(sender);
            let result = work::guarded(|| search.walk(&walk, &mut queue));
            if let Err(failure) = result.and_then(|result| result.map_err(invalid)) {
                let _ = queue.send(SearchMessage::Failure(failure));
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
            Some(SearchMessage::Line(line)) => return Ok(Some(line.into_pyobject(py)?.into_any())),
            Some(SearchMessage::Failure(failure)) => return Err(failure),
            Some(SearchMessage::Notice(notice)) => PyUserWarning::new_err(notice),
            Some(SearchMessage::Error(error)) => match error.kind() {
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

/// A sink that sends each result to the iterator.
struct QueueSink(SyncSender<SearchMessage>);

impl QueueSink {
    /// Sends `message`, and blocks while the channel is full. Returns `Break` if the iterator is
    /// gone.
    fn send(&self, message: SearchMessage) -> ControlFlow<()> {
        if self.0.send(message).is_ok() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}

impl Sink for QueueSink {
    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        let stored = passage.text();
        let stored = stored.strip_suffix(b"\r\n").or(stored.strip_suffix(b"\n")).unwrap_or(stored);
        // Python indexes characters, not bytes. The hits are in order, so each offset is converted
        // by counting on from the previous one.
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
        self.send(SearchMessage::Line((
            passage.input().path().into(),
            passage.input().members().into(),
            passage.line_number().expect("lines are counted by default"),
            decoded(stored),
            passage.cost().expect("costs are given by default"),
            hits.collect(),
        )))
    }

    fn notice(&mut self, notice: &Notice) {
        let _ = self.send(SearchMessage::Notice(notice.to_string()));
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        let _ = self.send(SearchMessage::Error(error));
        Ok(())
    }
}
