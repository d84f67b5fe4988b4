//! Each distinct spelling once, with its count.

use std::cmp::Reverse;
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Mutex;

use foldhash::HashMap;
use serde::Serialize;

use super::outlet::Turn;
use super::palette::paint;
use super::{Format, Layout, json};
use crate::console;
use crate::edit::Cost;
use crate::hits::Hit;
use crate::input::Subject;
use crate::search::{Outcome, Passage, collapse};
use crate::sync::lock;
use crate::text::rewritten::Rewritten;

/// The count of each spelling, and its cheapest hit, which starts at 0.
#[derive(Default)]
struct Spellings(HashMap<Vec<u8>, (u64, Hit)>);

impl Spellings {
    fn add(&mut self, spelling: &[u8], count: u64, cost: Cost, hit: impl FnOnce() -> Hit) {
        match self.0.get_mut(spelling) {
            Some((total, known)) if known.cost <= cost => *total += count,
            Some(entry) => *entry = (entry.0 + count, hit()),
            None => drop(self.0.insert(spelling.into(), (count, hit()))),
        }
    }
}

/// The spellings of the inputs of the lowest rank.
#[derive(Default)]
pub struct Tally(Mutex<Option<(Cost, Spellings)>>);

#[derive(Serialize)]
struct Row<'a> {
    count: u64,
    cost: Cost,
    #[serde(flatten)]
    spelling: json::Data<'a>,
}

impl Tally {
    pub(super) fn counter(&self, is_wrapped: bool) -> impl Format + '_ {
        Counter {
            tally: self,
            own: Spellings::default(),
            flat: is_wrapped.then(Rewritten::default),
        }
    }

    pub fn print(&self, layout: &Layout, as_json: bool) {
        let spellings = lock(&self.0).take();
        let mut rows: Vec<_> = spellings.into_iter().flat_map(|(_, all)| all.0).collect();
        rows.sort_unstable_by(|(a_text, (a_count, a)), (b_text, (b_count, b))| {
            (a.cost, Reverse(a_count), a_text).cmp(&(b.cost, Reverse(b_count), b_text))
        });
        let widest = |heading: &str, value: fn(&(u64, Hit)) -> u64| {
            let most = rows.iter().map(|(_, entry)| value(entry)).max().unwrap_or(0);
            most.to_string().len().max(heading.len())
        };
        let (counts, costs) = (widest("count", |row| row.0), widest("cost", |row| row.1.cost));
        let mut out = Vec::new();
        if layout.is_terminal && !as_json && !rows.is_empty() {
            let _ = writeln!(out, "{:>counts$}  {:>costs$}  text", "count", "cost");
        }
        for (text, (count, hit)) in &rows {
            let (count, cost) = (*count, hit.cost);
            if as_json {
                let row = Row { count, cost, spelling: text[..].into() };
                json::append(&mut out, &row, layout.is_terminal);
                continue;
            }
            let _ = if layout.is_terminal {
                write!(out, "{count:>counts$}  {cost:>costs$}  ")
            } else {
                write!(out, "{count}\t{cost}\t")
            };
            paint(&mut out, layout, (text, 0..text.len()), std::slice::from_ref(hit), &[]);
            out.extend_from_slice(layout.line_end());
        }
        console::print(&out);
    }
}

struct Counter<'a> {
    tally: &'a Tally,
    own: Spellings,
    /// Where a phrase was wrapped is no part of its spelling.
    flat: Option<Rewritten>,
}

impl Format for Counter<'_> {
    fn begin(&mut self, _: &Subject) {
        self.own.0.clear();
    }

    fn passage(&mut self, _: &mut Turn, passage: &Passage) -> ControlFlow<()> {
        for hit in passage.hits {
            let original = &passage.text[hit.span()];
            let spelling = self.flat.as_mut().map_or(original, |flat| {
                collapse(original, flat);
                flat.text()
            });
            let edits = || hit.edits.clone().filter(|_| spelling.len() == original.len());
            let alone = || Hit { start: 0, end: spelling.len(), edits: edits(), ..*hit };
            self.own.add(spelling, 1, hit.cost, alone);
        }
        ControlFlow::Continue(())
    }

    fn end(&mut self, out: &mut Turn, _: &Outcome) {
        if self.own.0.is_empty() {
            return;
        }
        let mut shared = lock(&self.tally.0);
        match &mut *shared {
            Some((rank, _)) if *rank < out.rank() => {}
            Some((rank, all)) if *rank == out.rank() => {
                for (spelling, (count, hit)) in self.own.0.drain() {
                    all.add(&spelling, count, hit.cost, || hit);
                }
            }
            _ => *shared = Some((out.rank(), std::mem::take(&mut self.own))),
        }
    }
}
