//! What the threads share on one pass over the inputs.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use neargrep_input::sync::lock;
use neargrep_input::{EncodingHints, FileSelection, Opener};
use neargrep_logs::entry::EntryTime;

use super::aggregate::Aggregator;
use super::census::FieldCensus;
use super::scope::Scope;
use super::settings::Settings;
use crate::results::Summary;
use crate::select::{CostCeiling, QueryPlan, Selector};

/// The counters behind a [`Summary`]. The caller owns them, so they outlast a pass.
#[derive(Default)]
pub struct Totals {
    inputs: AtomicU64,
    bytes: AtomicU64,
    nanoseconds: AtomicU64,
    /// The earliest and the latest of the times at which the inputs start and end.
    times: Mutex<Option<(EntryTime, EntryTime)>>,
}

impl Totals {
    /// Returns the totals so far. `selected` is 0, because only the sink's side knows what a
    /// ranking has let through.
    pub fn summary(&self) -> Summary {
        Summary {
            inputs: self.inputs.load(Relaxed),
            bytes: self.bytes.load(Relaxed),
            selected: 0,
            searching: Duration::from_nanos(self.nanoseconds.load(Relaxed)),
        }
    }

    /// Returns the first and the last time of the logs, if their times have been read.
    pub fn times(&self) -> Option<(EntryTime, EntryTime)> {
        *lock(&self.times)
    }

    pub(super) fn note_entry_time(&self, time: EntryTime) {
        let times = &mut *lock(&self.times);
        let (first, last) = times.unwrap_or((time, time));
        *times = Some((first.min(time), last.max(time)));
    }

    pub(super) fn count_input(&self) {
        self.inputs.fetch_add(1, Relaxed);
    }

    pub(super) fn count_time(&self, elapsed: Duration) {
        self.nanoseconds.fetch_add(elapsed.as_nanos() as u64, Relaxed);
    }

    pub(super) fn count_bytes(&self, bytes: u64) {
        self.bytes.fetch_add(bytes, Relaxed);
    }
}

/// All that the threads of one pass share.
pub struct PassState<'a> {
    pub plan: &'a QueryPlan,
    /// The cache for the method `document_plan`, which is filled when the first document is met.
    pub document_plan: &'a OnceLock<Option<QueryPlan>>,
    /// What the patterns reveal about the likely encoding of the inputs.
    pub sought: &'a EncodingHints,
    pub settings: &'a Settings,
    pub opener: Opener<'a>,
    /// The globs and file types that choose among the members of archives.
    pub selection: &'a FileSelection,
    pub scope: &'a dyn Scope,
    pub aggregator: Option<&'a dyn Aggregator>,
    /// The highest cost that the ranking can still use.
    pub ceiling: &'a CostCeiling,
    pub totals: &'a Totals,
    /// The fields that have been seen, if the search reads any.
    pub census: Option<&'a FieldCensus>,
    pub threads: usize,
    /// The selectors of the extra threads that search a long text. A worker holds this lock while
    /// it uses them, so only one text at a time is split between threads.
    pub helpers: Mutex<Vec<Selector<'a>>>,
}

impl<'a> PassState<'a> {
    /// Returns a new selector for `plan`, for use by one thread.
    pub fn selector(&self, plan: &'a QueryPlan) -> Selector<'a> {
        Selector::new(plan, self.ceiling, &self.settings.cancel)
    }

    /// Returns the plan for the text of documents, or `None` if the main plan serves for them too.
    pub fn document_plan(&self) -> Option<&'a QueryPlan> {
        let make = || {
            if self.settings.ignores_document_typography { self.plan.for_documents() } else { None }
        };
        self.document_plan.get_or_init(make).as_ref()
    }
}
