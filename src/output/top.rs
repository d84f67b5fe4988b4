//! The cheapest passages of all inputs.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Format;
use super::outlet::{Outlet, Turn};
use crate::edit::Cost;
use crate::hits::Hit;
use crate::input::Subject;
use crate::search::{Outcome, Passage, Sink};
use crate::sync::lock;

pub struct Top {
    count: usize,
    kept: Mutex<BTreeMap<Rank, Kept>>,
    inputs: AtomicU64,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    cost: Cost,
    path: PathBuf,
    offset: u64,
    /// Tells the searches of a file that was named twice apart.
    input: u64,
}

struct Kept {
    subject: Subject,
    text: Vec<u8>,
    hits: Vec<Hit>,
    /// Without its text and hits.
    passage: Passage<'static>,
}

impl Top {
    pub fn new(count: usize) -> Self {
        Self { count, kept: Mutex::default(), inputs: AtomicU64::default() }
    }

    pub fn sink<'a>(&'a self, outlet: &'a Outlet) -> impl Sink + 'a {
        Collector { top: self, turn: outlet.turn(), subject: Subject::default(), input: 0 }
    }

    /// Prints the passages, cheapest first. Neighbours from one input go together.
    pub fn replay(&self, format: &mut dyn Format, out: &mut Turn) {
        let all: Vec<_> = std::mem::take(&mut *lock(&self.kept)).into_iter().collect();
        for run in all.chunk_by(|(a, _), (b, _)| a.input == b.input) {
            let mut outcome = Outcome::default();
            format.begin(&run[0].1.subject);
            for (_, Kept { text, hits, passage, .. }) in run {
                let _ = format.passage(out, &Passage { text, hits, ..*passage });
                out.relieve();
                outcome.selected += 1;
                outcome.hits += hits.len() as u64;
                outcome.binary_offset = outcome.binary_offset.or(passage.binary_offset);
            }
            format.end(out, &outcome);
            let printed = out.printed();
            out.finish(|totals| totals.add_results(&outcome, 0, printed));
        }
    }
}

struct Collector<'a> {
    top: &'a Top,
    turn: Turn<'a>,
    subject: Subject,
    input: u64,
}

impl Sink for Collector<'_> {
    fn begin(&mut self, subject: &Subject) {
        self.subject.clone_from(subject);
        self.input = self.top.inputs.fetch_add(1, Relaxed);
    }

    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        let rank = Rank {
            cost: passage.cost.unwrap_or(Cost::MAX),
            path: self.subject.path.clone(),
            offset: passage.offset,
            input: self.input,
        };
        let (subject, text, hits) =
            (self.subject.clone(), passage.text.into(), passage.hits.into());
        let Passage { role, line_number, offset, cost, binary_offset, form, .. } = *passage;
        let passage = Passage {
            text: &[],
            hits: &[],
            follows_gap: false,
            role,
            line_number,
            offset,
            cost,
            binary_offset,
            form,
        };
        let mut kept = lock(&self.top.kept);
        kept.insert(rank, Kept { subject, text, hits, passage });
        if kept.len() > self.top.count {
            kept.pop_last();
        }
        ControlFlow::Continue(())
    }

    fn ceiling(&self) -> Option<Cost> {
        let kept = lock(&self.top.kept);
        match kept.last_key_value().filter(|_| kept.len() == self.top.count) {
            // The rest of this input would lose a tie.
            Some((worst, _)) if worst.input == self.input || worst.path < self.subject.path => {
                worst.cost.checked_sub(1)
            }
            Some((worst, _)) => Some(worst.cost),
            None => Some(Cost::MAX),
        }
    }

    fn end(&mut self, outcome: &Outcome) {
        self.turn.finish(|totals| totals.add_search(outcome));
    }
}
