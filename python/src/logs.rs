//! The options of `search_files` for logs.

use std::time::{Duration, SystemTime};

use neargrep::search::{Level, Records, Search, parse_time};
use pyo3::prelude::*;

use crate::work::invalid;

/// The options as the package passes them, in a dictionary with all these keys. Times are text.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct LogOptions {
    since: Option<String>,
    until: Option<String>,
    new_since: Option<String>,
    level: Option<String>,
    entries: bool,
    sort_by_time: bool,
    field: Option<String>,
    conditions: Vec<String>,
}

impl LogOptions {
    /// Returns `search` with these options. Fails with a `ValueError` if one is not valid.
    pub fn apply(self, mut search: Search) -> PyResult<Search> {
        let has_times =
            [&self.since, &self.until, &self.new_since].iter().any(|time| time.is_some());
        search = search
            .entry_details(has_times || self.level.is_some() || self.entries || self.sort_by_time);
        if let Some(time) = &self.since {
            search = search.since(Some(first_instant(time)?));
        }
        if let Some(time) = &self.until {
            search = search.until(Some(*parse_time(time).map_err(invalid)?.end()));
        }
        if let Some(time) = &self.new_since {
            search = search.new_since_time(first_instant(time)?);
        }
        if let Some(name) = &self.level {
            let unknown = || {
                invalid(format!(
                    "{name:?} is no level; use trace, debug, info, warn, error or fatal"
                ))
            };
            search = search.level(Some(Level::from_name(name).ok_or_else(unknown)?));
        }
        if self.entries {
            search = search.records(Records::Entries);
        }
        for condition in &self.conditions {
            search = search.field_condition(condition.parse().map_err(invalid)?);
        }
        Ok(search.sort_by_time(self.sort_by_time).field(self.field.as_deref()))
    }
}

pub fn first_instant(time: &str) -> PyResult<SystemTime> {
    Ok(*parse_time(time).map_err(invalid)?.start())
}

/// Returns the microseconds from 1970 to `time`, which is as much as a `datetime` holds.
pub fn microseconds(time: SystemTime) -> i64 {
    let of = |duration: Duration| duration.as_micros() as i64;
    match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => of(after),
        Err(before) => -of(before.duration()),
    }
}
