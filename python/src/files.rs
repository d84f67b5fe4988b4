//! Searches files for `search_files`, `locate_in_files`, `histogram` and `changes`.
//!
//! The search runs on a thread of its own, and sends its results through a bounded channel. So it
//! pauses whenever Python stops taking them.

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::Duration;

use neargrep::Hit;
use neargrep::edit::Cost;
use neargrep::locate::Quote;
use neargrep::search::{
    Cancel, Detail, Error, ErrorKind, EventCounter, Histogram, Level, Notice, NoticeKind, Order,
    Passage, Search, Sink, Unpack, Walk,
};
use pyo3::exceptions::{PyOSError, PyUserWarning};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::logs::{LogOptions, first_instant, microseconds};
use crate::options::{budget, with_readings};
use crate::pattern::{Matcher, Span};
use crate::text::decoded;
use crate::work::{self, invalid};

/// The number of messages that the search may be ahead of the Python iterator.
const MAX_QUEUED: usize = 256;

/// A matching line: its path, the members within that file, its number, its text, its cost, its
/// hits, and the time and the level of its entry.
type LineTuple =
    (PathBuf, Vec<String>, u64, String, Cost, Vec<Span>, Option<i64>, Option<&'static str>);

/// A place of a quote: its lines, its similarity and the words that differ.
type PlaceTuple = (LineTuple, f64, Vec<(String, String)>);

/// What the searching thread sends to the iterator.
enum SearchMessage {
    Line(LineTuple),
    Place(PlaceTuple),
    /// The start of a step of a histogram in microseconds since 1970, and its count.
    Step((i64, u64)),
    /// The kind of a change, the counts before and now, and the level and the text of its event.
    Change((&'static str, u64, u64, &'static str, String)),
    Notice(String),
    /// One input could not be searched in full. The search goes on.
    Error(Error),
    /// The search as a whole has failed, and is over.
    Failure(PyErr),
}

/// An iterator over the results of a search of files. Dropping it cancels the search.
///
/// It yields a tuple for each result. The error or warning of a single input is yielded too,
/// not raised, so that the package can decide what to do with it.
#[pyclass(frozen, module = "neargrep._native")]
pub struct Results {
    receiver: Mutex<Receiver<SearchMessage>>,
    cancel: Cancel,
}

/// What to search: the matcher, the paths, the globs, whether hidden files count, whether hits may
/// cross lines, and the options for logs.
#[derive(FromPyObject)]
struct FileRequest<'py>(PyRef<'py, Matcher>, Vec<PathBuf>, Vec<String>, bool, bool, LogOptions);

impl Results {
    /// Checks the request, and then calls `work` on a new thread with the search and the walk for it.
    fn start(
        request: FileRequest,
        work: impl FnOnce(Search, &Walk, &mut QueueSink) -> Result<(), Error> + Send + 'static,
    ) -> PyResult<Self> {
        Self::start_from(Search::new(&request.0.inner), request, work)
    }

    /// Does what [`start`](Self::start) does, with `search` in place of one for the request's matcher.
    fn start_from(
        search: Search,
        FileRequest(_, paths, globs, hidden, wrapped, logs): FileRequest,
        work: impl FnOnce(Search, &Walk, &mut QueueSink) -> Result<(), Error> + Send + 'static,
    ) -> PyResult<Self> {
        let walk = Walk::new(paths).hidden(hidden).order(Order::Path);
        let walk = globs.iter().fold(walk, |walk, glob| walk.glob(glob));
        let cancel = Cancel::new();
        let search =
            search.unpack(Unpack::Everything, Unpack::Everything).wrapped(wrapped).cancel(&cancel);
        let search = logs.apply(search)?;
        search.check().map_err(invalid)?;
        let (sender, receiver) = mpsc::sync_channel(MAX_QUEUED);
        thread::Builder::new().spawn(move || {
            let mut queue = QueueSink { sender, histogram: None, quote: None };
            let result = work::guarded(|| work(search, &walk, &mut queue));
            if let Err(failure) = result.and_then(|result| result.map_err(invalid)) {
                let _ = queue.send(SearchMessage::Failure(failure));
            }
        })?;
        Ok(Self { receiver: Mutex::new(receiver), cancel })
    }
}

#[pymethods]
impl Results {
    /// Starts a search that yields the matching lines.
    #[staticmethod]
    fn lines(request: FileRequest) -> PyResult<Self> {
        Self::start(request, |search, walk, queue| search.walk(walk, queue).map(drop))
    }

    /// Starts a search that yields the places that are closest to `quote`. The request's matcher is not used.
    #[staticmethod]
    fn places(
        request: FileRequest,
        quote: &str,
        max_errors: &Bound<PyAny>,
        readings: &Bound<PyDict>,
    ) -> PyResult<Self> {
        let builder =
            with_readings(neargrep::Matcher::builder(), readings)?.budget(budget(max_errors)?);
        let quote = Quote::reading_as(quote, &builder).map_err(invalid)?;
        Self::start_from(Search::locate(&quote), request, |search, walk, queue| {
            queue.quote = Some(quote);
            search.detail(Detail::Spans).walk(walk, queue).map(drop)
        })
    }

    /// Starts a search that yields the steps of a histogram, each `seconds` long if that is given.
    #[staticmethod]
    fn steps(request: FileRequest, seconds: Option<f64>) -> PyResult<Self> {
        let step = seconds.map(Duration::try_from_secs_f64).transpose().map_err(invalid)?;
        let histogram = Histogram::new(step).map_err(invalid)?;
        Self::start(request, |search, walk, queue| {
            queue.histogram = Some(histogram);
            search.require_times(true).detail(Detail::Passages).costs(false).walk(walk, queue)?;
            let Some(histogram) = queue.histogram.take() else { return Ok(()) };
            if histogram.untimed() > 0 {
                let count = histogram.untimed();
                let _ = queue.send(SearchMessage::Notice(format!(
                    "lines that have no time, and so are in no step: {count}"
                )));
            }
            for step in histogram.steps()? {
                let _ = queue.send(SearchMessage::Step((microseconds(step.start()), step.count())));
            }
            Ok(())
        })
    }

    /// Starts a search that yields the changes from the entries before `time` to the later ones.
    #[staticmethod]
    fn changes(request: FileRequest, time: &str) -> PyResult<Self> {
        let counter = EventCounter::compared_with_before(first_instant(time)?);
        Self::start(request, move |search, walk, queue| {
            search.count_events(&counter).detail(Detail::Counts).walk(walk, queue)?;
            for change in counter.changes()? {
                let text = change.event().text().into();
                let row = (
                    change.kind().name(),
                    change.before(),
                    change.now(),
                    change.level().name(),
                    text,
                );
                let _ = queue.send(SearchMessage::Change(row));
            }
            Ok(())
        })
    }

    fn __iter__(own: PyRef<Self>) -> PyRef<Self> {
        own
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let problem = match work::receive(py, &self.receiver)? {
            None => return Ok(None),
            Some(SearchMessage::Line(line)) => return Ok(Some(line.into_pyobject(py)?.into_any())),
            Some(SearchMessage::Place(place)) => {
                return Ok(Some(place.into_pyobject(py)?.into_any()));
            }
            Some(SearchMessage::Step(step)) => return Ok(Some(step.into_pyobject(py)?.into_any())),
            Some(SearchMessage::Change(row)) => return Ok(Some(row.into_pyobject(py)?.into_any())),
            Some(SearchMessage::Failure(failure)) => return Err(failure),
            Some(SearchMessage::Notice(notice)) => PyUserWarning::new_err(notice),
            Some(SearchMessage::Error(error)) => match error.kind() {
                ErrorKind::Io(kind) => io::Error::new(kind, error.to_string()).into(),
                ErrorKind::Options => invalid(error),
                _ => PyOSError::new_err(error.to_string()),
            },
        };
        Ok(Some(problem.into_value(py).into_bound(py).into_any()))
    }
}

impl Drop for Results {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

/// A sink that sends each result to the iterator.
struct QueueSink {
    sender: SyncSender<SearchMessage>,
    /// The histogram that counts the passages in place of their being sent, if there is one.
    histogram: Option<Histogram>,
    /// The quote whose places are sent in place of lines, if there is one.
    quote: Option<Quote>,
}

impl QueueSink {
    /// Sends `message`, and blocks while the channel is full. Returns `Break` if the iterator is
    /// gone.
    fn send(&self, message: SearchMessage) -> ControlFlow<()> {
        if self.sender.send(message).is_ok() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}

/// Converts `passage`, with those of its `hits` that are given.
fn line_of(passage: &Passage, hits: &[Hit]) -> LineTuple {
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
    let hits = hits.iter().map(|hit| {
        let start = index_of(hit.span().start);
        (start, index_of(hit.span().end), hit.cost(), hit.pattern())
    });
    (
        passage.input().path().into(),
        passage.input().members().into(),
        passage.line_number().expect("lines are counted by default"),
        decoded(stored),
        passage.cost().expect("costs are given by default"),
        hits.collect(),
        passage.time().map(microseconds),
        passage.level().map(Level::name),
    )
}

impl Sink for QueueSink {
    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        if let Some(histogram) = &mut self.histogram {
            return histogram.passage(passage);
        }
        let Some(quote) = &self.quote else {
            return self.send(SearchMessage::Line(line_of(passage, passage.hits())));
        };
        for hit in passage.hits() {
            let differences = quote.differences(passage.text(), hit);
            let pairs = differences.iter().map(|run| (run.quoted().into(), run.found().into()));
            let line = line_of(passage, std::slice::from_ref(hit));
            self.send(SearchMessage::Place((
                line,
                quote.similarity(passage.text(), hit),
                pairs.collect(),
            )))?;
        }
        ControlFlow::Continue(())
    }

    fn notice(&mut self, notice: &Notice) {
        // These two kinds are hints for a person at a terminal.
        if !matches!(notice.kind(), NoticeKind::NothingSelected | NoticeKind::SkippedBinary) {
            let _ = self.send(SearchMessage::Notice(notice.to_string()));
        }
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        let _ = self.send(SearchMessage::Error(error));
        Ok(())
    }
}
