//! The distance and the alignment of two whole strings.

use neargrep::edit::Cost;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::options;
use crate::text::Str;
use crate::work::{self, invalid};

/// One edit: its name, its start and end in the source, and its start and end in the target. The
/// offsets count characters.
type StepTuple = (&'static str, usize, usize, usize, usize);

const IMPOSSIBLE: &str = "the edits that are allowed cannot turn one string into the other";

/// Returns the lowest cost of editing `a` into `b`.
#[pyfunction]
pub fn distance(py: Python, a: Str, b: Str, metric: &str, costs: &Bound<PyDict>) -> PyResult<Cost> {
    let costs = options::costs(metric, costs)?;
    let distance = work::run(py, a.0.len(), b.0.len(), move |_| costs.distance(&a.0, &b.0))?;
    distance.ok_or_else(|| invalid(IMPOSSIBLE))
}

/// Returns the lowest cost of editing `a` into `b`, and edits that achieve it.
#[pyfunction]
pub fn align(
    py: Python,
    a: Str,
    b: Str,
    metric: &str,
    costs: &Bound<PyDict>,
) -> PyResult<(Cost, Vec<StepTuple>)> {
    let costs = options::costs(metric, costs)?;
    let alignment = work::run(py, a.0.len(), b.0.len(), move |_| costs.align(&a.0, &b.0))?;
    let alignment = alignment.ok_or_else(|| invalid(IMPOSSIBLE))?;
    let steps = alignment.steps().iter().map(|step| {
        let source = step.source();
        let target = step.target();
        (step.kind().name(), source.start, source.end, target.start, target.end)
    });
    Ok((alignment.cost(), steps.collect()))
}
