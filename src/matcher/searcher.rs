//! One thread's search: normalise, scan, verify, select.

use std::ops::ControlFlow;

use super::Compiled;
use super::finder::Finder;
pub use super::finder::{Hull, Line, Script, Wanted};
use super::memo::Memo;
use crate::edit::Cost;
use crate::edit::costs::UNBOUNDED;
use crate::hits::{Direction, Hit, Selector, Spans, Sweep, Tracer};
use crate::text::lines;
use crate::text::normal::Normaliser;
use crate::text::rewritten::Rewritten;

/// How much is wanted of each hit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    #[cfg(feature = "cli")]
    Spans,
    Edits,
}

pub struct Searcher {
    normaliser: Normaliser,
    rewritten: Rewritten,
    finder: Finder,
    selector: Selector,
    tracer: Tracer,
    memo: Memo,
}

impl Searcher {
    pub(super) fn new(compiled: &Compiled) -> Self {
        let finder = Finder::new(compiled);
        let (rewritten, selector, tracer, memo) = Default::default();
        Self { normaliser: compiled.normaliser, rewritten, finder, selector, tracer, memo }
    }

    #[cfg(feature = "cli")]
    pub fn report_plans(&mut self, report: fn(&str)) {
        self.finder.scanner.report_plans(report);
    }

    /// Replaces `found` with the lines of `text` that match, in order.
    pub fn find_lines(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Line>) -> Script {
        found.clear();
        if self.finder.find_lines(text, wanted, found) == Script::Ascii {
            return Script::Ascii;
        }
        if let Some(normal) = self.normaliser.rewrite(text, &mut self.rewritten) {
            found.clear();
            self.finder.find_lines(normal.text(), wanted, found);
            for line in found {
                let inside = normal.original_offset(line.span.end - 1).min(text.len() - 1);
                *line = lines::around(text, inside).into();
            }
        }
        Script::Other
    }

    /// Whether `line`, which has no terminator, matches.
    pub fn is_match(&mut self, line: &[u8]) -> bool {
        self.cheapest(line, Hull::WHOLE, UNBOUNDED).is_some()
    }

    /// The cost of `line`, which has no terminator, if it matches.
    pub fn cost(&mut self, line: &[u8], hull: Hull) -> Option<Cost> {
        self.cheapest(line, hull, 0)
    }

    /// The line's cost, or any cost of a span that is at most `enough`.
    fn cheapest(&mut self, line: &[u8], hull: Hull, enough: Cost) -> Option<Cost> {
        let line = self.normaliser.rewrite(line, &mut self.rewritten).map_or(line, Rewritten::text);
        self.finder.find_regions(line, hull);
        let Finder { verifier, regions, .. } = &mut self.finder;
        let mut best: Option<Cost> = None;
        let _ = regions.iter().try_for_each(|region| {
            let limit = verifier
                .pattern(region.pattern)
                .budget
                .min(best.map_or(UNBOUNDED, |best| best - 1));
            let sweep =
                Sweep::new(line, region.range.clone(), Direction::Forward, Spans::All, limit);
            verifier.sweep(region.pattern, sweep, |_, cost| {
                best = Some(best.map_or(cost, |best| best.min(cost)));
                if cost <= enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })
        });
        best
    }

    /// Appends the hits of `line`, which has no terminator, up to the cost `ceiling`.
    pub fn hits(
        &mut self,
        line: &[u8],
        hull: Hull,
        ceiling: Cost,
        detail: Detail,
        hits: &mut Vec<Hit>,
    ) {
        let rewritten = self.normaliser.rewrite(line, &mut self.rewritten);
        let (line, first) = (rewritten.map_or(line, Rewritten::text), hits.len());
        let with_edits = detail == Detail::Edits;
        self.memo.hits((line, hull.within(line)), (ceiling, with_edits), hits, |hits| {
            self.finder.find_regions(line, hull);
            let Finder { verifier, regions, .. } = &mut self.finder;
            self.selector.select(verifier, line, regions, ceiling, hits);
            for hit in &mut hits[first..] {
                let pattern = verifier.pattern(hit.pattern);
                if with_edits && pattern.costs.most_edits(hit.cost) != Some(0) {
                    hit.edits = Some(self.tracer.edits(pattern, line, hit));
                }
            }
        });
        if let Some(rewritten) = rewritten {
            hits[first..]
                .iter_mut()
                .for_each(|hit| hit.relocate(|at| rewritten.original_offset(at)));
        }
    }
}
