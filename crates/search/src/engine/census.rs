//! Finding out whether any record has the fields that a query names.
//!
//! A mistyped name would otherwise look like a search that found nothing. All records are parsed for
//! this only until each name has been seen, which is nearly always in the first one.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use neargrep_input::sync::lock;
use neargrep_input::{Error, ErrorInternals, ErrorKind};
use neargrep_logs::fields::{FieldReader, RecordForm};
use neargrep_matcher::edit::distance;

use crate::records::FieldLayout;

/// The most names of other fields that are kept for a suggestion.
const MAX_KNOWN_NAMES: usize = 2_000;
/// The most of those that a message lists, if none is near the mistyped name.
const MAX_LISTED_NAMES: usize = 12;

/// The fields that have been seen in all the inputs of a search.
#[derive(Default)]
pub struct FieldCensus {
    /// Each name of the query, and whether some record has had that field.
    wanted: Vec<(String, AtomicBool)>,
    has_records: AtomicBool,
    /// The names that the records do have.
    known: Mutex<BTreeSet<String>>,
}

impl FieldCensus {
    pub fn new(names: Vec<String>) -> Self {
        let names: BTreeSet<_> = names.into_iter().collect();
        Self {
            wanted: names.into_iter().map(|name| (name, false.into())).collect(),
            ..Self::default()
        }
    }

    /// Returns whether each name has been seen.
    pub fn is_complete(&self) -> bool {
        self.wanted.iter().all(|(_, is_seen)| is_seen.load(Relaxed))
    }

    /// Takes note of the fields of the `records` of a chunk.
    pub fn add(&self, text: &[u8], records: Vec<Range<usize>>, layout: &FieldLayout) {
        let mut reader =
            FieldReader::new(self.wanted.iter().map(|(name, _)| name.clone()).collect());
        reader.set_table(layout.table());
        let mut names = BTreeSet::new();
        if let FieldLayout::OtherTable(columns) = layout {
            names.extend(columns.iter().map(|name| name.as_bytes().to_vec()));
        }
        for record in records.into_iter().map(|span| &text[span]) {
            if reader.read(record) == RecordForm::Preamble || record.trim_ascii().is_empty() {
                continue;
            }
            self.has_records.store(true, Relaxed);
            for (index, (_, is_seen)) in self.wanted.iter().enumerate() {
                if !reader.values(index).is_empty() {
                    is_seen.store(true, Relaxed);
                }
            }
            if self.is_complete() {
                return;
            }
            reader.visit_names(record, &mut |name| {
                if names.len() < MAX_KNOWN_NAMES && !names.contains(name) {
                    names.insert(name.to_vec());
                }
            });
        }
        let known = &mut *lock(&self.known);
        let room = MAX_KNOWN_NAMES.saturating_sub(known.len());
        known.extend(names.iter().take(room).map(|name| String::from_utf8_lossy(name).into()));
    }

    /// Returns an error for each name that no record has had. Empty inputs give none.
    pub fn errors(&self) -> Vec<Error> {
        if !self.has_records.load(Relaxed) {
            return Vec::new();
        }
        let known = lock(&self.known);
        let missing = self.wanted.iter().filter(|(_, is_seen)| !is_seen.load(Relaxed));
        let error = |name: &str| {
            Error::new(
                ErrorKind::Options,
                format!("no record has the field {name:?}; {}", advice(name, &known)),
            )
        };
        missing.map(|(name, _)| error(name)).collect()
    }
}

/// Returns the nearest of the `known` names as a question, or else a list of them.
fn advice(name: &str, known: &BTreeSet<String>) -> String {
    let name = name.to_lowercase();
    // `status` is near `http.status`, although it takes many edits.
    let edits = |other: &String| {
        let other = other.to_lowercase();
        let last_part = other.rsplit('.').next().unwrap_or_default();
        distance(&*name, &*other).min(distance(&*name, last_part))
    };
    match known.iter().min_by_key(|other| edits(other)) {
        None => "fields are those of JSON lines, logfmt, and tables with a header".into(),
        Some(nearest) if 2 * edits(nearest) as usize <= name.chars().count() => {
            format!("did you mean {nearest:?}?")
        }
        Some(_) => {
            let mut nearest_first: Vec<_> = known.iter().collect();
            nearest_first.sort_by_cached_key(|other| edits(other));
            let listed: Vec<_> = nearest_first
                .iter()
                .take(MAX_LISTED_NAMES)
                .map(|name| format!("{name:?}"))
                .collect();
            let more = if known.len() > MAX_LISTED_NAMES { " and more" } else { "" };
            format!("the records have {}{more}", listed.join(", "))
        }
    }
}
