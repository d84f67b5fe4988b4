//! Compiled patterns, and their hits in a text.

use std::sync::Arc;

use neargrep::edit::Cost;
use neargrep::{Boundary, Syntax};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::options;
use crate::text::{Str, Text};
use crate::work::{self, invalid};

/// The start, the end, the cost, and the index of the pattern.
pub type Span = (usize, usize, Cost, usize);

/// A text is searched in steps of whole lines, which grow from this many bytes,
const FIRST_STEP: usize = 4 << 10;
/// to this many.
const LONGEST_STEP: usize = 1 << 20;

/// The fields of `Options` in the package.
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

#[pyclass(frozen, module = "neargrep._native")]
pub struct Matcher {
    pub inner: neargrep::Matcher,
    /// The bytes of all its patterns.
    rows: usize,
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
        let rows = patterns.iter().map(|pattern| pattern.0.len()).sum();
        let inner = work::run(py, rows, rows, move |_| {
            builder.build_many(patterns.iter().map(|it| &it.0))
        })?;
        Ok(Self { inner: inner.map_err(invalid)?, rows })
    }

    fn hits(&self, text: Text) -> Hits {
        Hits {
            matcher: self.inner.clone(),
            rows: self.rows,
            text: Arc::new(text),
            offset: 0,
            index: 0,
            step: FIRST_STEP,
        }
    }
}

/// Gives the hits of one step of a text at a time.
#[pyclass(module = "neargrep._native")]
pub struct Hits {
    matcher: neargrep::Matcher,
    rows: usize,
    text: Arc<Text>,
    /// Where the next step starts, in bytes and for Python.
    offset: usize,
    index: usize,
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
        let len = line_end.map_or(rest.len(), |at| self.step + at + 1);
        let range = self.offset..self.offset + len;
        let matcher = self.matcher.clone();
        let text = Arc::clone(&self.text);
        let first = self.index;
        let (spans, index) = work::run(py, self.rows, len, move |_| {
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
        self.step = LONGEST_STEP.min(2 * self.step);
        Ok(Some(spans))
    }
}
