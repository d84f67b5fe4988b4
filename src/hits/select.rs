//! Chooses a line's hits: cheapest first, then leftmost, then longest.
//!
//! A backward sweep finds where the cheapest spans of a gap start, and an anchored forward sweep
//! from each finds where it ends. What is left between those hits becomes new gaps, which are
//! independent of each other. A byte is swept once for each cost that occurs around it.
//!
//! ```text
//! line      a goverment of governments      the pattern is "government", within 2
//! cost 0                   ^^^^^^^^^^       leaves the gaps "a goverment of " and "s"
//! cost 1      ^^^^^^^^^                     leaves "a " and " of ", which are too short
//! ```

use std::cmp::Reverse;
use std::ops::{ControlFlow, Range, RangeInclusive};

use super::hit::Hit;
use super::sweep::{Direction, Spans, Sweep};
use super::trim::trim;
use super::verifier::Verifier;
use crate::edit::Cost;
use crate::edit::costs::NEVER;
use crate::text::chars;

/// A part of a line to search for one pattern. Each span within budget lies wholly in one region.
#[derive(Clone, Debug)]
pub struct Region {
    pub pattern: u32,
    pub range: Range<usize>,
}

/// Scratch space for selection, kept to spare allocations.
#[derive(Default)]
pub struct Selector {
    /// A stack of gaps, each owning the top of `pending` from its `first_region` on.
    gaps: Vec<Gap>,
    pending: Vec<Region>,
    /// The regions of the gap in hand, each with the first and last place where a span starts.
    current: Vec<(Region, Range<usize>)>,
    runs: Vec<Run>,
    active: Vec<Run>,
    /// The next cost that occurs in the line after a given one.
    next_levels: Vec<(Cost, Option<Cost>)>,
}

struct Gap {
    first_region: usize,
    /// The highest cost for which this gap has had its turn.
    level_done: Option<Cost>,
}

/// Neighbouring positions where spans of one region start, each at this least cost.
#[derive(Clone)]
struct Run {
    starts: RangeInclusive<usize>,
    region: u32,
    cost: Cost,
}

/// One line's selection.
struct Selection<'a> {
    text: &'a [u8],
    verifier: &'a mut Verifier,
    ceiling: Cost,
}

impl Selection<'_> {
    fn sweep(
        &mut self,
        region: &Region,
        direction: Direction,
        spans: Spans,
        limit: Cost,
        visit: impl FnMut(usize, Cost) -> ControlFlow<()>,
    ) {
        let limit = limit.min(self.ceiling).min(self.verifier.pattern(region.pattern).budget);
        let sweep = Sweep::new(self.text, region.range.clone(), direction, spans, limit);
        let _ = self.verifier.sweep(region.pattern, sweep, visit);
    }
}

impl Selector {
    /// Appends the hits of `text` that cost at most `ceiling`, from left to right.
    pub fn select(
        &mut self,
        verifier: &mut Verifier,
        text: &[u8],
        regions: &[Region],
        ceiling: Cost,
        hits: &mut Vec<Hit>,
    ) {
        verifier.begin_line();
        let mut line = Selection { text, verifier, ceiling };
        let first_hit = hits.len();
        self.next_levels.clear();
        self.pending.extend_from_slice(regions);
        self.gaps.push(Gap { first_region: 0, level_done: None });
        while let Some(gap) = self.gaps.pop() {
            if line.verifier.is_cancelled() {
                self.pending.truncate(gap.first_region);
                continue;
            }
            self.current.clear();
            self.current
                .extend(self.pending.drain(gap.first_region..).map(|region| (region, 0..0)));
            let Some(mut level) = self.find_starts(&mut line, 0) else { continue };
            if let Some(done) = gap.level_done.filter(|&done| level <= done) {
                // The span lies in what was trimmed off a hit, and has to wait for the next turn.
                let Some(next) = self.next_level(&mut line, regions, done) else { continue };
                level = next;
                self.find_starts(&mut line, level);
            }
            let first_new = hits.len();
            self.take_hits(&mut line, level, hits);
            self.push_gaps(&line, &hits[first_new..], level);
        }
        hits[first_hit..].sort_unstable_by_key(|hit| hit.start);
    }

    /// Collects the starts of the cheapest spans, and of all that cost at most `floor`.
    /// Returns the cheapest cost.
    fn find_starts(&mut self, line: &mut Selection, floor: Cost) -> Option<Cost> {
        let (runs, text, mut cheapest) = (&mut self.runs, line.text, NEVER);
        runs.clear();
        for (index, (region, starts)) in (0..).zip(&mut self.current) {
            *starts = 0..0;
            line.sweep(region, Direction::Backward, Spans::NotEmpty, NEVER, |at, cost| {
                *starts = at..starts.end.max(at + 1);
                if cost < cheapest && floor < cheapest {
                    runs.clear();
                }
                cheapest = cheapest.min(cost);
                match runs.last_mut() {
                    _ if cost > cheapest.max(floor) => {}
                    Some(run)
                        if (run.region, run.cost) == (index, cost)
                            && *run.starts.start() == at + chars::first(&text[at..]).1 =>
                    {
                        run.starts = at..=*run.starts.end();
                    }
                    _ => runs.push(Run { starts: at..=at, region: index, cost }),
                }
                ControlFlow::Continue(())
            });
        }
        runs.sort_unstable_by_key(|run| Reverse(*run.starts.start()));
        (cheapest != NEVER).then_some(cheapest)
    }

    /// Goes through the gap from left to right, taking the spans of at most `level`.
    fn take_hits(&mut self, line: &mut Selection, level: Cost, hits: &mut Vec<Hit>) {
        let mut cursor = 0;
        self.active.clear();
        while !line.verifier.is_cancelled() {
            self.active.retain(|run| *run.starts.end() >= cursor);
            while let Some(run) =
                self.runs.pop_if(|run| self.active.is_empty() || *run.starts.start() <= cursor)
            {
                if *run.starts.end() >= cursor {
                    cursor = cursor.max(*run.starts.start());
                    self.active.push(run);
                }
            }
            let Some(mut hit) = self.longest_from(line, cursor, level) else { return };
            trim(line.verifier, line.text, &mut hit);
            cursor = hit.end;
            hits.push(hit);
        }
    }

    /// Of the active runs' spans from `start`: the longest, cheapest, of the earliest pattern.
    fn longest_from(&self, line: &mut Selection, start: usize, level: Cost) -> Option<Hit> {
        let spans = self.active.iter().map(|run| {
            let Region { pattern, range } = self.current[run.region as usize].0.clone();
            // With free insertions every longest span is the rest of the gap, and trimming cuts it
            // back to where it first reaches its cost. Stopping there keeps the time linear.
            let stops_early = line.verifier.pattern(pattern).costs.insert == 0;
            let limit = if stops_early { run.cost } else { level };
            let mut hit = Hit::new(start..start, NEVER, pattern);
            line.sweep(
                &Region { pattern, range: start..range.end },
                Direction::Forward,
                Spans::Anchored,
                limit,
                |end, cost| {
                    (hit.end, hit.cost) = (end, cost);
                    if stops_early && end > start {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                },
            );
            (if stops_early { range.end } else { hit.end }, hit)
        });
        spans.min_by_key(|(end, hit)| (Reverse(*end), hit.cost, hit.pattern)).map(|(_, hit)| hit)
    }

    /// Makes gaps of the parts of the current regions that lie between `hits` and may hold a span.
    fn push_gaps(&mut self, line: &Selection, hits: &[Hit], level: Cost) {
        let first_piece = self.pending.len();
        let gap_at = |at: usize| hits.partition_point(|hit| hit.start <= at);
        for (region, starts) in self.current.drain(..).filter(|(_, starts)| !starts.is_empty()) {
            let shortest = line.verifier.pattern(region.pattern).shortest_span().max(1);
            for gap in gap_at(starts.start)..=gap_at(starts.end - 1) {
                let start = hits[..gap].last().map_or(0, |hit| hit.end).max(starts.start);
                let end = hits.get(gap).map_or(usize::MAX, |hit| hit.start).min(region.range.end);
                if start < starts.end && start + shortest <= end {
                    self.pending.push(Region { pattern: region.pattern, range: start..end });
                }
            }
        }
        let pieces = &mut self.pending[first_piece..];
        pieces.sort_unstable_by_key(|piece| piece.range.start);
        let mut first_region = first_piece;
        for gap in pieces.chunk_by(|a, b| gap_at(a.range.start) == gap_at(b.range.start)) {
            self.gaps.push(Gap { first_region, level_done: Some(level) });
            first_region += gap.len();
        }
    }

    /// The lowest cost above `done` of any span of the line.
    fn next_level(&mut self, line: &mut Selection, regions: &[Region], done: Cost) -> Option<Cost> {
        if let Some(&(_, next)) = self.next_levels.iter().find(|&&(level, _)| level == done) {
            return next;
        }
        let mut next = NEVER;
        // What the sweeps below leave out as a repeat, others still have to see.
        line.verifier.begin_line();
        for &Region { pattern, ref range } in regions {
            let pattern_rules = line.verifier.pattern(pattern);
            // With free insertions a span never gets dearer by growing.
            let (budget, only_falls) =
                (pattern_rules.budget.min(line.ceiling), pattern_rules.costs.insert == 0);
            let starts = chars::indices(&line.text[range.clone()]).map(|(at, _)| range.start + at);
            for start in starts.chain([range.end]) {
                if budget <= done || next == done + 1 {
                    break;
                }
                let (rest, limit) = (start..range.end, budget.min(next - 1));
                let sweep = Sweep::new(line.text, rest, Direction::Forward, Spans::Anchored, limit);
                let sweep = Sweep { skips_repeats: true, ..sweep };
                let _ = line.verifier.sweep(pattern, sweep, |_, cost| {
                    next = if cost > done { next.min(cost) } else { next };
                    if only_falls && cost <= done {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                });
            }
        }
        line.verifier.begin_line();
        let next = (next != NEVER).then_some(next);
        self.next_levels.push((done, next));
        next
    }
}
