//! Chooses the hits of a line: lowest cost first, then leftmost, then longest.
//!
//! A *gap* is a part of the line that holds no hit yet, and at first the whole line is one gap.
//! Gaps are searched in *turns*. Each turn takes the spans up to one cost, which is its *level*. A
//! backward sweep finds where those spans start, and an anchored forward sweep from each start
//! finds where the span ends. What is left between the new hits becomes new gaps, which are
//! independent of each other. A byte is swept once for each cost that occurs around it.
//!
//! ```text
//! line      a goverment of governments      the pattern is "government", within 2
//! cost 0                   ^^^^^^^^^^       leaves the gaps "a goverment of " and "s"
//! cost 1      ^^^^^^^^^                     leaves "a " and " of ", which are too short
//! ```
//!
//! A long gap is worked through in *steps* of limited size, so that memory does not grow with the
//! number of its hits.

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

/// A part of a line to search for one pattern. Every span that matches the pattern must lie wholly
/// inside one of its regions.
#[derive(Clone, Debug)]
pub struct Region {
    pub pattern: PatternId,
    pub range: Range<usize>,
}

/// The minimum number of bytes in one step through a long gap.
const STEP_BYTES: usize = 32 << 10;
/// The bytes that a step gets for each region, if that comes to more than [`STEP_BYTES`]. Every
/// step looks at all regions, so with many regions the steps must be fewer.
const STEP_BYTES_PER_REGION: usize = 64;

/// Chooses hits. It holds only scratch space, and is kept from line to line to save allocations.
#[derive(Default)]
pub struct Chooser {
    /// A stack of the gaps that are waiting for a turn.
    gaps: Vec<OpenGap>,
    /// The regions of all of `gaps`, in the same order.
    pending: Vec<Region>,
    /// The regions of the current gap, each with a range that covers all the offsets at which its
    /// spans start.
    current: Vec<(Region, Range<usize>)>,
    /// The starts of spans that `take_hits` has not reached yet, with the leftmost last.
    runs: Vec<StartRun>,
    /// The runs that contain the position that `take_hits` has reached.
    active: Vec<StartRun>,
    /// The hits of the current turn, from left to right.
    taken: Vec<Hit>,
    /// A cache of the arguments and results of `next_level` for the current line.
    next_levels: Vec<(Cost, Option<Cost>)>,
}

/// A gap that is waiting for a turn.
struct OpenGap {
    /// The index of the gap's first region in [`Chooser::pending`]. When the gap is on top of the
    /// stack, all the regions from there on are its own.
    first_region: usize,
    /// The level of the turn that left this gap, or `None` for the whole line before its first
    /// turn.
    level_done: Option<Cost>,
    /// Whether the turn at `level_done` has yet to search this gap, because it is the rest of a
    /// long gap of which only the earlier steps are done.
    is_in_turn: bool,
}

/// A run of neighbouring positions, each of which starts a span of the same region at the same
/// lowest cost.
#[derive(Clone)]
struct StartRun {
    starts: RangeInclusive<usize>,
    /// An index into [`Chooser::current`].
    region: u32,
    cost: Cost,
}

/// The line whose hits are being chosen, with the settings for it.
struct ChooserContext<'a> {
    text: &'a [u8],
    verifier: &'a mut Verifier,
    /// The highest cost of a hit, whatever the budgets of the patterns.
    ceiling: Cost,
    /// The minimum number of bytes in a step. It is [`STEP_BYTES`] except in tests.
    step: usize,
}

impl ChooserContext<'_> {
    /// Sweeps `region` up to the lowest of `limit`, the ceiling and the budget of its pattern.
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
    /// Appends the hits in `regions` of the line `text` that cost at most `ceiling`, from left to
    /// right.
    pub fn select(
        &mut self,
        verifier: &mut Verifier,
        text: &[u8],
        regions: &[Region],
        ceiling: Cost,
        hits: &mut Vec<Hit>,
    ) {
        let first = hits.len();
        let line = &mut ChooserContext { text, verifier, ceiling, step: STEP_BYTES };
        self.visit(line, regions, &mut |taken| hits.append(taken));
        hits[first..].sort_unstable_by_key(|hit| hit.start);
    }

    /// Calls `visit` for each hit that [`select`](Self::select) would find, in no particular order,
    /// without collecting them all.
    pub fn for_each(
        &mut self,
        verifier: &mut Verifier,
        text: &[u8],
        regions: &[Region],
        ceiling: Cost,
        mut visit: impl FnMut(&Hit),
    ) {
        let line = &mut ChooserContext { text, verifier, ceiling, step: STEP_BYTES };
        self.visit(line, regions, &mut |taken| {
            for hit in taken.iter() {
                visit(hit);
            }
        });
    }

    /// Runs turns until no gap is left, and passes the hits of each turn to `visit`.
    fn visit(
        &mut self,
        line: &mut ChooserContext,
        regions: &[Region],
        visit: &mut dyn FnMut(&mut Vec<Hit>),
    ) {
        line.verifier.begin_line();
        self.next_levels.clear();
        self.pending.extend_from_slice(regions);
        self.gaps.push(OpenGap { first_region: 0, level_done: None, is_in_turn: false });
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

    /// Takes the hits of the next level from the current gap, and pushes what is left as new gaps.
    /// A gap that holds no further span is dropped.
    fn take_turn(&mut self, line: &mut ChooserContext, regions: &[Region], gap: &OpenGap) {
        let is_long = gap.is_in_turn || self.is_long(line);
        let level = match gap.level_done {
            Some(level) if gap.is_in_turn => Some(level),
            _ if is_long => self.cheapest(line),
            _ => self.find_starts(line, 0),
        };
        let Some(mut level) = level else { return };
        if let Some(done) = gap.level_done
            && level <= done
            && !gap.is_in_turn
        {
            // A span at a level that is already done can only start in what was trimmed off a hit.
            // The rules make it wait for the next level that occurs in the line.
            let Some(next) = self.next_level(line, regions, done) else { return };
            level = next;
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
    }

    /// Returns the range of bytes that the current regions stretch over, and the maximum number of
    /// characters in a span of any of their patterns.
    fn extent(&self, line: &ChooserContext) -> (Range<usize>, usize) {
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

    /// Returns the number of bytes in a step through the current gap.
    fn step(&self, line: &ChooserContext) -> usize {
        line.step.max(line.step * self.current.len() / (STEP_BYTES / STEP_BYTES_PER_REGION))
    }

    /// Returns whether the current gap is to be searched in steps. It must be longer than two
    /// steps, and a span must be shorter than one, so that the steps overlap little.
    fn is_long(&self, line: &ChooserContext) -> bool {
        if line.text.len() <= line.step {
            return false;
        }
        let (bytes, reach) = self.extent(line);
        let step = self.step(line);
        bytes.len() > 2 * step && reach < step
    }

    /// Returns the lowest cost of a span in the current gap that is not empty, or `None` if no such
    /// span matches. Unlike `find_starts`, it stores nothing.
    fn cheapest(&self, line: &mut ChooserContext) -> Option<Cost> {
        let mut cheapest = NEVER;
        for (region, _) in &self.current {
            let Some(limit) = cheapest.checked_sub(1) else { break };
            line.sweep(region, Direction::Backward, Spans::NotEmpty, limit, |_, cost| {
                cheapest = cheapest.min(cost);
                if cost == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        }
        if cheapest == NEVER { None } else { Some(cheapest) }
    }

    /// Moves through a long gap until one step yields hits that cost at most `level`, and takes the
    /// hits that start in that step.
    fn take_step(&mut self, line: &mut ChooserContext, level: Cost) {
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
        for (region, starts) in &mut self.current {
            *starts = region.range.clone();
        }
    }

    /// Fills `runs` with the starts of the spans that have the lowest cost in the current gap, and
    /// of all spans that cost at most `floor`.
    ///
    /// Returns the lowest cost, or `None` if no span matches. Empty spans do not count.
    fn find_starts(&mut self, line: &mut ChooserContext, floor: Cost) -> Option<Cost> {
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
                    _ => runs.push(StartRun { starts: at..=at, region: index, cost }),
                }
                ControlFlow::Continue(())
            });
        }
        runs.sort_unstable_by_key(|run| Reverse(*run.starts.start()));
        if cheapest == NEVER { None } else { Some(cheapest) }
    }

    /// Goes through `runs` from left to right, and adds to `taken` the trimmed spans that cost at
    /// most `level` and start before the offset `until`.
    fn take_hits(&mut self, line: &mut ChooserContext, level: Cost, until: usize) {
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

    /// Returns the best span that starts at `start` and costs at most `level`, or `None` if no run
    /// is active. The longest span is best, then the one with the lowest cost, then that of the
    /// earliest pattern.
    fn longest_from(&self, line: &mut ChooserContext, start: usize, level: Cost) -> Option<Hit> {
        let spans = self.active.iter().map(|run| {
            let Region { pattern, range } = self.current[run.region as usize].0.clone();
            // When insertions are free, the longest span is always the rest of the gap, and
            // trimming would cut it back to where it first reaches its cost. Stopping there in the
            // first place keeps the time linear.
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

    /// Pushes a gap for each stretch between the new hits in which the current regions may still
    /// hold a span. The leftmost gap ends up on top of the stack.
    ///
    /// `goes_on` tells that the turn is unfinished, and must continue in the gap after the last
    /// hit.
    fn push_gaps(&mut self, line: &ChooserContext, level: Cost, goes_on: bool) {
        let first_piece = self.pending.len();
        let hits = &self.taken;
        let gap_at = |at: usize| hits.partition_point(|hit| hit.start <= at);
        for (region, starts) in self.current.drain(..).filter(|(_, starts)| !starts.is_empty()) {
            let shortest = line.verifier.pattern(region.pattern).shortest_span().max(1);
            for gap in gap_at(starts.start)..=gap_at(starts.end - 1) {
                let start = match hits[..gap].last() {
                    Some(previous) => previous.end.max(starts.start),
                    None => starts.start,
                };
                let end = match hits.get(gap) {
                    Some(next) => next.start.min(region.range.end),
                    None => region.range.end,
                };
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
            self.gaps.push(OpenGap { first_region, level_done: Some(level), is_in_turn });
            first_region += gap.len();
        }
    }

    /// Returns the lowest cost above `done` that any span of the line has, or `None` if no such
    /// span matches.
    fn next_level(
        &mut self,
        line: &mut ChooserContext,
        regions: &[Region],
        done: Cost,
    ) -> Option<Cost> {
        if let Some(&(_, next)) = self.next_levels.iter().find(|&&(level, _)| level == done) {
            return next;
        }
        let mut next = NEVER;
        // The sweeps below skip repeats, which other sweeps must still report. Beginning a new line
        // before and after them keeps the verifier from mixing up the two kinds.
        line.verifier.begin_line();
        for &Region { pattern, ref range } in regions {
            let pattern_rules = line.verifier.pattern(pattern);
            let budget = pattern_rules.budget.min(line.ceiling);
            // When insertions are free, extending a span never raises its cost.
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
        let next = if next == NEVER { None } else { Some(next) };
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
            let [in_steps, at_once] = [rng.usize(8..40), STEP_BYTES].map(|step| {
                let text = text.as_bytes();
                let mut hits = Vec::new();
                let line = &mut ChooserContext { text, verifier, ceiling: NEVER, step };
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
