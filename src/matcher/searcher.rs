//! One thread's search: normalise, scan, verify, select.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::Compiled;
use crate::edit::Cost;
use crate::edit::costs::UNBOUNDED;
use crate::hits::{Direction, Hit, Region, Selector, Spans, Sweep, Tracer, Verifier};
use crate::scan::Scanner;
use crate::text::normal::Normaliser;
use crate::text::rewritten::Rewritten;
use crate::text::{chars, lines};

/// A line shorter than this is verified whole: scanning it first would not pay.
const SHORT_LINE: usize = 512;

/// Which matching lines are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    All,
    /// One is enough, and it need not be the first.
    Any,
}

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
}

impl Searcher {
    pub(super) fn new(compiled: &Compiled) -> Self {
        let finder = Finder {
            scanner: Scanner::new(Arc::clone(&compiled.filter), compiled.instruction_set),
            verifier: Verifier::new(Arc::clone(&compiled.patterns)),
            progress: compiled
                .patterns
                .iter()
                .map(|pattern| Progress::new(pattern.longest_span()))
                .collect(),
            origin: 0,
            regions: Vec::new(),
        };
        let (rewritten, selector, tracer) = Default::default();
        Self { normaliser: compiled.normaliser, rewritten, finder, selector, tracer }
    }

    #[cfg(feature = "cli")]
    pub fn report_plans(&mut self, report: fn(&str)) {
        self.finder.scanner.report_plans(report);
    }

    /// Replaces `found` with the lines of `text` that match, in order.
    pub fn find_lines(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Range<usize>>) {
        found.clear();
        let Some(normal) = self.normaliser.rewrite(text, &mut self.rewritten) else {
            return self.finder.find_lines(text, wanted, found);
        };
        self.finder.find_lines(normal.text(), wanted, found);
        for line in found {
            // Accents that were removed at the start of a line belong to it all the same.
            let inside = normal.original_offset(line.end - 1).min(text.len() - 1);
            *line = lines::around(text, inside);
        }
    }

    /// Whether `line`, which has no terminator, matches.
    pub fn is_match(&mut self, line: &[u8]) -> bool {
        self.cheapest(line, UNBOUNDED).is_some()
    }

    /// The cost of `line`, which has no terminator, if it matches.
    pub fn cost(&mut self, line: &[u8]) -> Option<Cost> {
        self.cheapest(line, 0)
    }

    /// The line's cost, or any cost of a span that is at most `enough`.
    fn cheapest(&mut self, line: &[u8], enough: Cost) -> Option<Cost> {
        let line = self.normaliser.rewrite(line, &mut self.rewritten).map_or(line, Rewritten::text);
        self.finder.find_regions(line);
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
    pub fn hits(&mut self, line: &[u8], ceiling: Cost, detail: Detail, hits: &mut Vec<Hit>) {
        let rewritten = self.normaliser.rewrite(line, &mut self.rewritten);
        let (line, first) = (rewritten.map_or(line, Rewritten::text), hits.len());
        self.finder.find_regions(line);
        let Finder { verifier, regions, .. } = &mut self.finder;
        self.selector.select(verifier, line, regions, ceiling, hits);
        for hit in &mut hits[first..] {
            let pattern = verifier.pattern(hit.pattern);
            if detail == Detail::Edits && pattern.costs.most_edits(hit.cost) != Some(0) {
                hit.edits = Some(self.tracer.edits(pattern, line, hit));
            }
            if let Some(rewritten) = rewritten {
                hit.relocate(|at| rewritten.original_offset(at));
            }
        }
    }
}

/// Joins the scanner to the verifier, on text that is in normal form.
struct Finder {
    scanner: Scanner,
    verifier: Verifier,
    /// By pattern.
    progress: Vec<Progress>,
    /// Positions in `progress` count through all texts, so that it never needs resetting.
    origin: u64,
    regions: Vec<Region>,
}

struct Progress {
    /// How many characters a span can extend from a candidate.
    reach: usize,
    /// Candidates before this position have been dealt with.
    settled: u64,
}

impl Progress {
    fn new(reach: usize) -> Self {
        Self { reach, settled: 0 }
    }

    /// The part of `line` to verify for the candidate `at`, unless it has been dealt with.
    /// `line` starts at position `origin`.
    #[inline]
    fn window(&mut self, line: &[u8], origin: u64, at: Range<usize>) -> Option<Range<usize>> {
        if origin + at.end as u64 <= self.settled {
            return None;
        }
        let (start, mut end) = (at.start.min(line.len()), at.end);
        // Where candidates crowd, looking ahead keeps each byte from being read many times.
        if self.settled > origin
            && (origin + start as u64).saturating_sub(self.settled) < self.reach as u64
        {
            end = end.saturating_add(self.reach.saturating_mul(4));
        }
        let window = chars::behind(line, start, self.reach)..chars::ahead(line, end, self.reach);
        self.settled = origin + if window.end == line.len() { line.len() + 1 } else { end } as u64;
        Some(window)
    }
}

impl Finder {
    fn begin(&mut self, text: &[u8]) -> u64 {
        let origin = self.origin;
        self.origin += text.len() as u64 + 1;
        origin
    }

    fn find_lines(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Range<usize>>) {
        let origin = self.begin(text);
        let (mut from, mut line) = (0, 0..0);
        while from < text.len() {
            let (tile_end, known) = (self.scanner.scan_tile(text, from), found.len());
            let mut is_ordered = true;
            for candidate in self.scanner.candidates() {
                let mut at = candidate.at.start;
                while at < candidate.at.end {
                    if !line.contains(&at) {
                        line = if at == line.end { at } else { lines::start(text, at) }
                            ..lines::end(text, at);
                    }
                    let content = lines::content(&text[line.clone()]);
                    let within = at - line.start..candidate.at.end.min(line.end) - line.start;
                    let mut is_match = |&pattern: &u32| {
                        let progress = &mut self.progress[pattern as usize];
                        progress
                            .window(content, origin + line.start as u64, within.clone())
                            .is_some_and(|window| {
                                let budget = self.verifier.pattern(pattern).budget;
                                let sweep = Sweep::new(
                                    content,
                                    window,
                                    Direction::Forward,
                                    Spans::All,
                                    budget,
                                );
                                self.verifier
                                    .sweep(pattern, sweep, |_, _| ControlFlow::Break(()))
                                    .is_break()
                            })
                    };
                    if found.last() != Some(&line)
                        && self.scanner.patterns(candidate).iter().any(&mut is_match)
                    {
                        is_ordered &= found.last().is_none_or(|last| last.start < line.start);
                        found.push(line.clone());
                        if wanted == Wanted::Any {
                            return;
                        }
                    }
                    at = line.end;
                }
            }
            if !is_ordered {
                found[known.saturating_sub(1)..].sort_by_key(|line| line.start);
                found.dedup();
            }
            from = tile_end.max(found.last().map_or(0, |line| line.end));
        }
    }

    /// Finds the parts of `line` in which each pattern may match.
    fn find_regions(&mut self, line: &[u8]) {
        self.regions.clear();
        if line.is_empty() || (line.len() < SHORT_LINE && !self.scanner.is_indexed()) {
            let whole = |pattern| Region { pattern, range: 0..line.len() };
            return self.regions.extend((0..self.progress.len() as u32).map(whole));
        }
        let (origin, mut from) = (self.begin(line), 0);
        while from < line.len() {
            from = self.scanner.scan_tile(line, from);
            for candidate in self.scanner.candidates() {
                for &pattern in self.scanner.patterns(candidate) {
                    let window =
                        self.progress[pattern as usize].window(line, origin, candidate.at.clone());
                    self.regions.extend(window.map(|range| Region { pattern, range }));
                }
            }
        }
        self.regions.sort_unstable_by_key(|region| (region.pattern, region.range.start));
        self.regions.dedup_by(|next, kept| {
            let touches = next.pattern == kept.pattern && next.range.start <= kept.range.end;
            if touches {
                kept.range.end = kept.range.end.max(next.range.end);
            }
            touches
        });
    }
}
