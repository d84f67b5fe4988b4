//! Converts Python's keyword arguments to the library's options.

use neargrep::edit::{Costs, EditKind};
use neargrep::{Accents, Budget, Builder, Case, Ignore};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::work::invalid;

/// Returns `builder` with the readings turned on that the keyword arguments in `readings` ask for.
/// An unknown keyword is a `TypeError`.
pub fn with_readings(mut builder: Builder, readings: &Bound<PyDict>) -> PyResult<Builder> {
    for (name, value) in readings {
        let name: String = name.extract()?;
        let turn_on: fn(Builder) -> Builder = match name.as_str() {
            "ignore_case" => |builder| builder.case(Case::Insensitive),
            "ignore_accents" => |builder| builder.accents(Accents::Ignored),
            "ignore_typography" => |builder| builder.ignore(Ignore::Typography),
            "ignore_separators" => |builder| builder.ignore(Ignore::Separators),
            "ignore_numbers" => |builder| builder.ignore(Ignore::Numbers),
            "ignore_ansi" => |builder| builder.ignore(Ignore::Ansi),
            "unescape" => |builder| builder.ignore(Ignore::Escapes),
            "loose" => Builder::loose,
            "letters_only" => Builder::letters_only,
            "same" => {
                builder = strings(&name, &value)?
                    .iter()
                    .fold(builder, |builder, group| builder.same(group));
                continue;
            }
            "skip" => {
                builder = strings(&name, &value)?
                    .iter()
                    .fold(builder, |builder, regex| builder.skip(regex));
                continue;
            }
            _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'"))),
        };
        if value.is_truthy()? {
            builder = turn_on(builder);
        }
    }
    Ok(builder)
}

/// Extracts the list of strings that was given for the keyword `name`. A single string is an easy
/// mistake, and gets a message of its own.
fn strings(name: &str, value: &Bound<PyAny>) -> PyResult<Vec<String>> {
    if value.is_instance_of::<PyString>() {
        return Err(PyTypeError::new_err(format!("{name} takes a list of strings, not one")));
    }
    value.extract()
}

/// Converts `max_errors`, which is `None` for the automatic budget, a number, or a share of the
/// pattern's length such as `"20%"`.
pub fn budget(max_errors: &Bound<PyAny>) -> PyResult<Budget> {
    if max_errors.is_none() {
        return Ok(Budget::Auto);
    }
    let Ok(share) = max_errors.extract::<String>() else {
        return Ok(Budget::Cost(count("max_errors", max_errors)?.into()));
    };
    let percent = share.strip_suffix('%').and_then(|digits| digits.parse().ok());
    percent.map(Budget::Percent).ok_or_else(|| {
        invalid(format!("max_errors must be a number or a share such as '20%', not '{share}'"))
    })
}

/// Returns the costs of `metric`, overridden by `weights`. That maps the name of an edit to its
/// cost, or to `None` to forbid the edit.
pub fn costs(metric: &str, weights: &Bound<PyDict>) -> PyResult<Costs> {
    let mut costs = match metric {
        "typo" => Costs::TYPO,
        "levenshtein" => Costs::LEVENSHTEIN,
        "indel" => Costs::INDEL,
        "hamming" => Costs::HAMMING,
        _ => {
            return Err(invalid(format!(
                "'{metric}' is no metric; use typo, levenshtein, indel or hamming"
            )));
        }
    };
    for (name, weight) in weights {
        let name: String = name.extract()?;
        let kinds = [EditKind::Insert, EditKind::Delete, EditKind::Substitute, EditKind::Swap];
        let Some(kind) = kinds.into_iter().find(|kind| kind.name() == name) else {
            return Err(invalid(format!(
                "'{name}' is no edit; use insert, delete, substitute or swap"
            )));
        };
        costs = if weight.is_none() {
            costs.without(kind)
        } else {
            costs.with(kind, count("a cost", &weight)?)
        };
    }
    Ok(costs)
}

/// Extracts a whole number that is not negative. `name` says what it is in an error message.
fn count(name: &str, value: &Bound<PyAny>) -> PyResult<u32> {
    value.extract().map_err(|error: PyErr| {
        if error.is_instance_of::<PyTypeError>(value.py()) {
            PyTypeError::new_err(format!("{name} must be a whole number, not {value:?}"))
        } else {
            invalid(format!("{name} must be between 0 and {}, not {value}", u32::MAX))
        }
    })
}
