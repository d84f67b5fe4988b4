//! Locating quotes.

use neargrep::Matcher;
use neargrep::edit::Cost;
use neargrep::locate::{Location, Locator};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::options::with_readings;
use crate::text::{Str, Text};
use crate::work::{self, invalid};

/// The start, the end, the cost, the similarity, the differences, and whether it is ambiguous.
type Place = (usize, usize, Cost, f64, Vec<(String, String)>, bool);

#[pyfunction]
pub fn locate_all(
    py: Python,
    quotes: Vec<Str>,
    text: Text,
    min_similarity: f64,
    wrapped: bool,
    readings: &Bound<PyDict>,
) -> PyResult<Vec<Option<Place>>> {
    if !(0.0..=1.0).contains(&min_similarity) {
        return Err(invalid(format!(
            "min_similarity must be between 0 and 1, not {min_similarity}"
        )));
    }
    let builder = with_readings(Matcher::builder(), readings)?;
    let locator = Locator::reading_as(&builder).wrapped(wrapped).min_similarity(min_similarity);
    let rows = quotes.iter().map(|quote| quote.0.len()).sum();
    work::run(py, rows, text.bytes().len(), move |cancel| {
        let all =
            locator.locate_all(quotes.iter().map(|it| &it.0), text.bytes()).map_err(invalid)?;
        all.take_while(|_| !cancel.is_cancelled())
            .map(|found| Ok(found.map_err(invalid)?.map(|it| place(&it, &text))))
            .collect()
    })?
}

fn place(location: &Location, text: &Text) -> Place {
    let start = text.width(0..location.span().start);
    let end = start + text.width(location.span());
    let differences = location.differences().map(|(quoted, found)| (quoted.into(), found.into()));
    (
        start,
        end,
        location.cost(),
        location.similarity(),
        differences.collect(),
        location.is_ambiguous(),
    )
}
