//! Compiles patterns, and finds their hits in a text.

use std::sync::Arc;

use neargrep::edit::Cost;
use neargrep::{Boundary, Syntax};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::options;
use crate::text::{Str, Text};
use crate::work::{self, invalid};

/// A hit: its start and end as Python indices, its cost, and the index of its pattern.
pub type Span = (usize, usize, Cost, usize);

/// The size of the first step in which a text is searched. It is small, so that a caller who wants
/// only the first hit does not pay for the whole text.
const FIRST_STEP_BYTES: usize = 4 << 10;
/// The size at which the steps stop doubling.
const MAX_STEP_BYTES: usize = 1 << 20;

/// The fields of the dataclass `Options` in `_options.py`.
#[derive(FromPyObject)]
struct Options<'py> {
    max_errors: Bound<'py, PyAny>,
    metric: String,
    costs: Bound<'py, PyDict>,
    regex: bool,
    whole_word: bool,
    whole_line: bool,
    readings: Bound<'py, PyDict>,
}

/// One or more compiled patterns.
#[pyclass(frozen, module = "neargrep._native")]
pub struct Matcher {
    pub inner: neargrep::Matcher,
    /// The total length of the patterns, from which the work of a search is estimated.
    pattern_bytes: usize,
}

#[pymethods]
impl Matcher {
    #[new]
    fn new(py: Python, patterns: Vec<Str>, options: Options) -> PyResult<Self> {
        let boundary = match (options.whole_line, options.whole_word) {
            (true, _) => Boundary::Line,
            (false, true) => Boundary::Word,
            (false, false) => Boundary::Anywhere,
        };
        let builder = options::with_readings(neargrep::Matcher::builder(), &options.readings)?
            .budget(options::budget(&options.max_errors)?)
            .costs(options::costs(&options.metric, &options.costs)?)
            .syntax(if options.regex { Syntax::Regex } else { Syntax::Literal })
            .boundary(boundary);
        let pattern_bytes = patterns.iter().map(|pattern| pattern.0.len()).sum();
        let inner = work::run(py, pattern_bytes, pattern_bytes, move |_| {
            builder.build_many(patterns.iter().map(|pattern| &pattern.0))
        })?;
        Ok(Self { inner: inner.map_err(invalid)?, pattern_bytes })
    }

    fn hits(&self, text: Text) -> Hits {
        Hits {
            matcher: self.inner.clone(),
            pattern_bytes: self.pattern_bytes,
            text: Arc::new(text),
            offset: 0,
            index: 0,
            step: FIRST_STEP_BYTES,
        }
    }
}

/// An iterator that searches a text in steps of whole lines, and yields a list of hits for each
/// step.
#[pyclass(module = "neargrep._native")]
pub struct Hits {
    matcher: neargrep::Matcher,
    pattern_bytes: usize,
    text: Arc<Text>,
    /// The byte offset in `text` at which the next step starts.
    offset: usize,
    /// The Python index that corresponds to `offset`.
    index: usize,
    /// The number of bytes in the next step, before it is extended to the end of a line.
    step: usize,
}

#[pymethods]
impl Hits {
    fn __iter__(own: PyRef<Self>) -> PyRef<Self> {
        own
    }

    fn __next__(&mut self, py: Python) -> PyResult<Option<Vec<Span>>> {
        let rest = &self.text.bytes()[self.offset..];
        if rest.is_empty() {
            return Ok(None);
        }
        let line_end = rest.iter().skip(self.step).position(|&byte| byte == b'\n');
        let len = match line_end {
            Some(at) => self.step + at + 1,
            None => rest.len(),
        };
        let range = self.offset..self.offset + len;
        let matcher = self.matcher.clone();
        let text = Arc::clone(&self.text);
        let first = self.index;
        let (spans, index) = work::run(py, self.pattern_bytes, len, move |_| {
            let mut spans = Vec::new();
            let mut offset = range.start;
            let mut index = first;
            let mut index_of = |at: usize| {
                index += text.width(offset..range.start + at);
                offset = range.start + at;
                index
            };
            for hit in matcher.find_hits(&text.bytes()[range.clone()]) {
                let start = index_of(hit.span().start);
                spans.push((start, index_of(hit.span().end), hit.cost(), hit.pattern()));
            }
            (spans, index_of(len))
        })?;
        self.offset += len;
        self.index = index;
        self.step = MAX_STEP_BYTES.min(2 * self.step);
        Ok(Some(spans))
    }
}
