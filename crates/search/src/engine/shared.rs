//! What the threads share on one pass over the inputs.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use neargrep_input::{FileSelection, Opener, Sought};

use super::aggregate::Aggregator;
use super::scope::Scope;
use super::settings::Settings;
use crate::results::Summary;
use crate::select::{CostCeiling, QueryPlan, Selector};

/// What outlasts a pass.
#[derive(Default)]
pub struct Totals {
    inputs: AtomicU64,
    bytes: AtomicU64,
    nanoseconds: AtomicU64,
}

impl Totals {
    pub fn summary(&self) -> Summary {
        Summary {
            inputs: self.inputs.load(Relaxed),
            bytes: self.bytes.load(Relaxed),
            selected: 0,
            searching: Duration::from_nanos(self.nanoseconds.load(Relaxed)),
        }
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

pub struct PassState<'a> {
    pub plan: &'a QueryPlan,
    /// The query for the text of documents, if that differs. It is made when one is met.
    pub for_documents: &'a OnceLock<Option<QueryPlan>>,
    pub sought: &'a Sought,
    pub settings: &'a Settings,
    pub opener: Opener<'a>,
    pub selection: &'a FileSelection,
    pub scope: &'a dyn Scope,
    pub aggregator: Option<&'a dyn Aggregator>,
    pub ceiling: &'a CostCeiling,
    pub totals: &'a Totals,
    pub threads: usize,
    /// The selectors of the extra threads. Only the one input that holds them is split at a time.
    pub helpers: Mutex<Vec<Selector<'a>>>,
}

impl<'a> PassState<'a> {
    pub fn selector(&self, plan: &'a QueryPlan) -> Selector<'a> {
        Selector::new(plan, self.ceiling, &self.settings.cancel)
    }

    /// The query for the text of documents, if that is to be read differently.
    pub fn document_plan(&self) -> Option<&'a QueryPlan> {
        let make = || self.settings.reads_documents_plainly.then(|| self.plan.for_documents())?;
        self.for_documents.get_or_init(make).as_ref()
    }
}
