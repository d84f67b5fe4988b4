//! Finds where quotes are in a text, for `locate` and `locate_all`.

use neargrep::Matcher;
use neargrep::edit::Cost;
use neargrep::locate::{Location, Locator};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::options::with_readings;
use crate::text::{Str, Text};
use crate::work::{self, invalid};

/// The place of a quote: its start and end as Python indices, its cost, its similarity, the words
/// that differ, and whether another place is as close.
type LocationTuple = (usize, usize, Cost, f64, Vec<(String, String)>, bool);

/// Returns the place of each quote in `text`, or `None` for a quote that nothing is similar enough
/// to.
#[pyfunction]
pub fn locate_all(
    py: Python,
    quotes: Vec<Str>,
    text: Text,
    min_similarity: f64,
    wrapped: bool,
    readings: &Bound<PyDict>,
) -> PyResult<Vec<Option<LocationTuple>>> {
    if !(0.0..=1.0).contains(&min_similarity) {
        return Err(invalid(format!(
            "min_similarity must be between 0 and 1, not {min_similarity}"
        )));
    }
    let builder = with_readings(Matcher::builder(), readings)?;
    let locator = Locator::reading_as(&builder).wrapped(wrapped).min_similarity(min_similarity);
    let quote_bytes = quotes.iter().map(|quote| quote.0.len()).sum();
    work::run(py, quote_bytes, text.bytes().len(), move |cancel| {
        let all = locator
            .locate_all(quotes.iter().map(|quote| &quote.0), text.bytes())
            .map_err(invalid)?;
        all.take_while(|_| !cancel.is_cancelled())
            .map(|found| Ok(found.map_err(invalid)?.map(|location| to_tuple(&location, &text))))
            .collect()
    })?
}

fn to_tuple(location: &Location, text: &Text) -> LocationTuple {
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
