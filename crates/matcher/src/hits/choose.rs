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
//!
//! A long gap is worked through a step at a time, so that the memory does not grow with its hits.

use std::cmp::Reverse;
use std::ops::{ControlFlow, Range, RangeInclusive};

use super::hit::{Hit, HitInternals};
use super::sweep::{Direction, Spans, Sweep};
use super::trim::trim;
use super::verifier::Verifier;
use crate::edit::Cost;
use crate::edit::costs::NEVER;
use crate::pattern::PatternId;
use crate::text::chars;

/// A part of a line to search for one pattern. Each span within budget lies wholly in one region.
#[derive(Clone, Debug)]
pub struct Region {
    pub pattern: PatternId,
    pub range: Range<usize>,
}

/// The bytes of a step, and those for each region if that gives more: every step looks at all regions.
const STEP: usize = 32 << 10;
const STEP_PER_REGION: usize = 64;

/// Scratch space for selection, kept to spare allocations.
#[derive(Default)]
pub struct Chooser {
    /// A stack of gaps, each owning the top of `pending` from its `first_region` on.
    gaps: Vec<Gap>,
    pending: Vec<Region>,
    /// The regions of the gap in hand, each with the first and last place where a span starts.
    current: Vec<(Region, Range<usize>)>,
    runs: Vec<Run>,
    active: Vec<Run>,
    /// The hits of the gap or the step in hand.
    taken: Vec<Hit>,
    /// The next cost that occurs in the line after a given one.
    next_levels: Vec<(Cost, Option<Cost>)>,
}

struct Gap {
    first_region: usize,
    /// The highest cost for which this gap has had its turn.
    level_done: Option<Cost>,
    /// Whether that turn is still going on, because only the steps before this gap have had it.
    is_in_turn: bool,
}

/// Neighbouring positions where spans of one region start, each at this least cost.
#[derive(Clone)]
struct Run {
    starts: RangeInclusive<usize>,
    region: u32,
    cost: Cost,
}

/// One line's selection.
struct Choice<'a> {
    text: &'a [u8],
    verifier: &'a mut Verifier,
    ceiling: Cost,
    /// [`STEP`], which tests make small.
    step: usize,
}

impl Choice<'_> {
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

impl Chooser {
    /// Appends the hits of `text` that cost at most `ceiling`, from left to right.
    pub fn select(
        &mut self,
        verifier: &mut Verifier,
        text: &[u8],
        regions: &[Region],
        ceiling: Cost,
        hits: &mut Vec<Hit>,
    ) {
        let first = hits.len();
        self.visit(&mut Choice { text, verifier, ceiling, step: STEP }, regions, &mut |taken| {
            hits.append(taken)
        });
        hits[first..].sort_unstable_by_key(|hit| hit.start);
    }

    /// Shows `visit` those hits in no order, without holding them.
    pub fn for_each(
        &mut self,
        verifier: &mut Verifier,
        text: &[u8],
        regions: &[Region],
        ceiling: Cost,
        mut visit: impl FnMut(&Hit),
    ) {
        self.visit(&mut Choice { text, verifier, ceiling, step: STEP }, regions, &mut |taken| {
            taken.iter().for_each(&mut visit)
        });
    }

    /// Shows `visit` the hits, a few at a time and in no order.
    fn visit(
        &mut self,
        line: &mut Choice,
        regions: &[Region],
        visit: &mut dyn FnMut(&mut Vec<Hit>),
    ) {
        line.verifier.begin_line();
        self.next_levels.clear();
        self.pending.extend_from_slice(regions);
        self.gaps.push(Gap { first_region: 0, level_done: None, is_in_turn: false });
        while let Some(gap) = self.gaps.pop() {
            if line.verifier.is_cancelled() {
                self.pending.truncate(gap.first_region);
                continue;
            }
            self.current.clear();
            self.current
                .extend(self.pending.drain(gap.first_region..).map(|region| (region, 0..0)));
            self.taken.clear();
            self.take_turn(line, regions, &gap);
            visit(&mut self.taken);
        }
    }

    /// Takes the hits of the next cost from the gap in hand, and makes gaps of what is left.
    fn take_turn(&mut self, line: &mut Choice, regions: &[Region], gap: &Gap) -> Option<()> {
        let is_long = gap.is_in_turn || self.is_long(line);
        let mut level = match gap.level_done {
            Some(level) if gap.is_in_turn => level,
            _ if is_long => self.cheapest(line)?,
            _ => self.find_starts(line, 0)?,
        };
        if let Some(done) = gap.level_done.filter(|&done| level <= done && !gap.is_in_turn) {
            // The span lies in what was trimmed off a hit, and has to wait for the next turn.
            level = self.next_level(line, regions, done)?;
            if !is_long {
                self.find_starts(line, level);
            }
        }
        if is_long {
            self.take_step(line, level);
        } else {
            self.take_hits(line, level, usize::MAX);
        }
        self.push_gaps(line, level, is_long && !self.taken.is_empty());
        Some(())
    }

    /// The bytes that the regions in hand stretch over, and the most characters in a span of them.
    fn extent(&self, line: &Choice) -> (Range<usize>, usize) {
        let mut start = usize::MAX;
        let mut end = 0;
        let mut reach = 0;
        for (Region { pattern, range }, _) in &self.current {
            start = start.min(range.start);
            end = end.max(range.end);
            reach = reach.max(line.verifier.pattern(*pattern).longest_span());
        }
        (start..end, reach)
    }

    fn step(&self, line: &Choice) -> usize {
        line.step.max(line.step * self.current.len() / (STEP / STEP_PER_REGION))
    }

    /// Whether the gap has many steps, and what a span can reach beyond one is little beside it.
    fn is_long(&self, line: &Choice) -> bool {
        line.text.len() > line.step && {
            let (bytes, reach) = self.extent(line);
            let step = self.step(line);
            bytes.len() > 2 * step && reach < step
        }
    }

    fn cheapest(&self, line: &mut Choice) -> Option<Cost> {
        let mut cheapest = NEVER;
        for (region, _) in &self.current {
            let Some(limit) = cheapest.checked_sub(1) else { break };
            line.sweep(region, Direction::Backward, Spans::NotEmpty, limit, |_, cost| {
                cheapest = cheapest.min(cost);
                if cost == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        }
        (cheapest != NEVER).then_some(cheapest)
    }

    /// Takes the spans of at most `level` that start in the first step that has any.
    fn take_step(&mut self, line: &mut Choice, level: Cost) {
        let (bytes, reach) = self.extent(line);
        let step = self.step(line);
        let whole = std::mem::take(&mut self.current);
        let mut from = bytes.start;
        while from < bytes.end && self.taken.is_empty() && !line.verifier.is_cancelled() {
            let until = chars::start_of(line.text, line.text.len().min(from + step));
            let end = chars::ahead(line.text, until, reach);
            let parts = whole.iter().map(|(Region { pattern, range }, _)| {
                (
                    Region { pattern: *pattern, range: range.start.max(from)..range.end.min(end) },
                    0..0,
                )
            });
            self.current.clear();
            self.current.extend(parts.filter(|(part, _)| !part.range.is_empty()));
            self.find_starts(line, level);
            self.runs.retain(|run| run.cost <= level);
            self.take_hits(line, level, until);
            from = until;
        }
        self.current = whole;
        self.current.iter_mut().for_each(|(region, starts)| *starts = region.range.clone());
    }

    /// Collects the starts of the cheapest spans, and of all that cost at most `floor`.
    /// Returns the cheapest cost.
    fn find_starts(&mut self, line: &mut Choice, floor: Cost) -> Option<Cost> {
        let runs = &mut self.runs;
        let text = line.text;
        let mut cheapest = NEVER;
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

    /// Goes through the gap from left to right, taking the spans of at most `level` that start before `until`.
    fn take_hits(&mut self, line: &mut Choice, level: Cost, until: usize) {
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
            if cursor >= until {
                return;
            }
            let Some(mut hit) = self.longest_from(line, cursor, level) else { return };
            trim(line.verifier, line.text, &mut hit);
            cursor = hit.end;
            self.taken.push(hit);
        }
    }

    /// Of the active runs' spans from `start`: the longest, cheapest, of the earliest pattern.
    fn longest_from(&self, line: &mut Choice, start: usize, level: Cost) -> Option<Hit> {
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
                    hit.end = end;
                    hit.cost = cost;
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

    /// Makes gaps of the parts of the current regions that lie between the hits taken and may hold a span.
    /// The leftmost comes next. If the turn `goes_on`, it does so after the last hit.
    fn push_gaps(&mut self, line: &Choice, level: Cost, goes_on: bool) {
        let first_piece = self.pending.len();
        let hits = &self.taken;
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
        pieces.sort_unstable_by_key(|piece| Reverse(piece.range.start));
        let mut first_region = first_piece;
        for gap in pieces.chunk_by(|a, b| gap_at(a.range.start) == gap_at(b.range.start)) {
            let is_in_turn = goes_on && gap_at(gap[0].range.start) == hits.len();
            self.gaps.push(Gap { first_region, level_done: Some(level), is_in_turn });
            first_region += gap.len();
        }
    }

    /// The lowest cost above `done` of any span of the line.
    fn next_level(&mut self, line: &mut Choice, regions: &[Region], done: Cost) -> Option<Cost> {
        if let Some(&(_, next)) = self.next_levels.iter().find(|&&(level, _)| level == done) {
            return next;
        }
        let mut next = NEVER;
        // What the sweeps below leave out as a repeat, others still have to see.
        line.verifier.begin_line();
        for &Region { pattern, ref range } in regions {
            let pattern_rules = line.verifier.pattern(pattern);
            // With free insertions a span never gets dearer by growing.
            let budget = pattern_rules.budget.min(line.ceiling);
            let only_falls = pattern_rules.costs.insert == 0;
            let starts = chars::indices(&line.text[range.clone()]).map(|(at, _)| range.start + at);
            for start in starts.chain([range.end]) {
                if budget <= done || next == done + 1 {
                    break;
                }
                let rest = start..range.end;
                let limit = budget.min(next - 1);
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

#[cfg(test)]
mod tests {
    use fearless_simd::Level;

    use super::*;
    use crate::pattern::{Boundary, Budget, Options, Pattern};
    use crate::random;

    #[test]
    fn the_size_of_a_step_changes_no_hit() {
        let mut hits_seen = 0;
        random::cases(1500, |rng| {
            let alphabet = random::alphabet(rng);
            let level = Level::new();
            let words: Vec<_> =
                (0..rng.usize(1..=3)).map(|_| random::text(rng, &alphabet, 1..=7)).collect();
            let options = Options {
                boundary: random::pick(rng, &[Boundary::Anywhere, Boundary::Word]),
                budget: Budget::Cost(rng.u64(..=3)),
                costs: random::any_costs(rng),
                ..Options::default()
            };
            let readings = options.reading.readings(level).unwrap();
            let Ok(patterns) = Pattern::compile_all(&words, &options, &readings) else { return };
            let mut text = String::new();
            for _ in 0..rng.usize(..20) {
                let word = random::pick(rng, &words);
                text += &random::text(rng, &alphabet, 0..=20);
                text += &random::with_typos(rng, &alphabet, &word, 2);
            }
            let whole = |pattern| Region { pattern, range: 0..text.len() };
            let regions: Vec<_> = PatternId::all(patterns.len()).map(whole).collect();
            let verifier = &mut Verifier::new(patterns.into(), level);
            let [in_steps, at_once] = [rng.usize(8..40), STEP].map(|step| {
                let text = text.as_bytes();
                let mut hits = Vec::new();
                let line = &mut Choice { text, verifier, ceiling: NEVER, step };
                Chooser::default().visit(line, &regions, &mut |taken| hits.append(taken));
                hits.sort_by_key(|hit| hit.start);
                hits
            });
            assert_eq!(in_steps, at_once, "{words:?} in {text:?}");
            hits_seen += at_once.len();
        });
        assert!(hits_seen > 10_000, "only {hits_seen} hits");
    }
}
