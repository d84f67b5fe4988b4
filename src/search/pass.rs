//! What the threads share on one pass over the inputs.

use std::io::Read;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use foldhash::HashSet;

use super::query::Query;
use super::selector::Selector;
use crate::input::{FileSelection, Input, Opener, Walk};
use crate::rank::Ceiling;
use crate::results::Summary;
use crate::sync::lock;

/// What is searched.
pub enum Inputs<'a> {
    Slice(&'a [u8]),
    /// Until the first pass has taken it.
    Reader(Option<Box<dyn Read + Send + 'a>>),
    Walk(&'a Walk),
    /// Those that an earlier pass has found.
    Listed(Vec<Input>),
}

/// What outlasts a pass.
#[derive(Default)]
pub struct Totals {
    inputs: AtomicU64,
    bytes: AtomicU64,
    nanoseconds: AtomicU64,
    pub has_matched: AtomicBool,
    /// The inputs so far, while nothing has matched and another pass may follow.
    pub listed: Mutex<Vec<Input>>,
}

impl Totals {
    pub fn summary(&self) -> Summary {
        let searching = Duration::from_nanos(self.nanoseconds.load(Relaxed));
        Summary {
            inputs: self.inputs.load(Relaxed),
            bytes: self.bytes.load(Relaxed),
            selected: 0,
            searching,
        }
    }
}

pub struct Pass<'a> {
    pub query: &'a Query,
    /// The query for the text of documents, if that differs. It is made when one is met.
    pub for_documents: &'a OnceLock<Option<Query>>,
    pub opener: Opener<'a>,
    pub selection: &'a FileSelection,
    pub ceiling: &'a Ceiling,
    pub totals: &'a Totals,
    /// If set, the other inputs are known to have no match.
    pub only: Option<&'a HashSet<Input>>,
    /// Whether a match makes further passes needless.
    pub is_exact: bool,
    pub threads: usize,
    /// The selectors of the extra threads. Only the one input that holds them is split at a time.
    pub helpers: Mutex<Vec<Selector<'a>>>,
}

impl Pass<'_> {
    pub fn note_input(&self, input: &Input) {
        if self.opener.replay.is_some()
            && self.only.is_none()
            && !self.totals.has_matched.load(Relaxed)
        {
            lock(&self.totals.listed).push(input.clone());
        }
    }

    pub fn count_input(&self) {
        self.totals.inputs.fetch_add(1, Relaxed);
    }

    pub fn count_time(&self, elapsed: Duration) {
        self.totals.nanoseconds.fetch_add(elapsed.as_nanos() as u64, Relaxed);
    }

    pub fn count_bytes(&self, bytes: u64) -> Summary {
        self.totals.bytes.fetch_add(bytes, Relaxed);
        self.totals.summary()
    }

    pub fn note_match(&self) {
        if self.is_exact && !self.totals.has_matched.load(Relaxed) {
            self.totals.has_matched.store(true, Relaxed);
            self.opener.replay.inspect(|replay| replay.give_up());
        }
    }
}
