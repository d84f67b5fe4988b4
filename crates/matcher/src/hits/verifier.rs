//! Picks the engine for each pattern, and builds it when it is first needed.

use std::ops::ControlFlow;
use std::sync::Arc;

use fearless_simd::Level;

use super::automaton::Automaton;
use super::bit_vectors::BitVectors;
use super::sweep::{Direction, Spans, Sweep, Visit};
use super::wavefront::Wavefront;
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::pattern::{Boundary, Form, Pattern, PatternId};
use crate::text::chars;

/// What the automata of all patterns may hold together.
const AUTOMATA_BYTES: usize = 12 << 20;

/// Runs sweeps for the patterns of a list. Each thread has its own.
pub struct Verifier {
    patterns: Arc<[Pattern]>,
    level: Level,
    engines: Vec<Option<Box<Engines>>>,
    /// The patterns that have automata, and the size of those.
    with_automata: Vec<PatternId>,
    automata_bytes: usize,
    line_number: u64,
    /// For each position of the line, if it does not show its own borders between words.
    pub borders: Vec<Border>,
    pub cancel: Cancel,
}

/// Whether a span may start at a position, and whether one may end there.
#[derive(Clone, Copy)]
pub struct Border {
    pub may_start: bool,
    pub may_end: bool,
}

impl Border {
    /// Whether a span that is read in `direction` may begin here.
    fn opens(self, direction: Direction) -> bool {
        if direction == Direction::Forward { self.may_start } else { self.may_end }
    }
}

struct Engines {
    bit_vectors: Option<BitVectors>,
    wavefront: Option<Box<Wavefront>>,
    /// By direction.
    automata: [Option<Box<Automaton>>; 2],
    is_unit: bool,
    shortest_span: usize,
}

impl Verifier {
    pub fn new(patterns: Arc<[Pattern]>, level: Level) -> Self {
        let engines = patterns.iter().map(|_| None).collect();
        Self {
            patterns,
            level,
            engines,
            with_automata: Vec::new(),
            automata_bytes: 0,
            line_number: 0,
            borders: Vec::new(),
            cancel: Cancel::new(),
        }
    }

    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.cancel.is_cancelled()
    }

    pub fn pattern(&self, id: PatternId) -> &Pattern {
        &self.patterns[id.index()]
    }

    /// Must come before the anchored sweeps of each line.
    pub fn begin_line(&mut self) {
        self.line_number += 1;
    }

    /// Breaks if `visit` does. The sweep's limit must be within the pattern's budget.
    #[inline]
    pub fn sweep(&mut self, id: PatternId, sweep: Sweep, mut visit: impl Visit) -> ControlFlow<()> {
        if self.borders.is_empty() {
            self.sweep_line(id, sweep, visit)
        } else {
            let borders = std::mem::take(&mut self.borders);
            let flow = self.sweep_between(&borders, id, sweep, &mut visit);
            self.borders = borders;
            flow
        }
    }

    /// Finds the ends of all spans, and looks back from each for the cheapest allowed start.
    #[inline(never)]
    fn sweep_between(
        &mut self,
        borders: &[Border],
        id: PatternId,
        sweep: Sweep,
        visit: &mut dyn Visit,
    ) -> ControlFlow<()> {
        let forward = sweep.direction;
        let backward = sweep.direction.reversed();
        if sweep.spans == Spans::Anchored && !borders[sweep.from].opens(forward) {
            return ControlFlow::Continue(());
        }
        let mut ends = Vec::new();
        self.sweep_line(id, sweep, |end, cost| match borders[end].opens(backward) {
            true if sweep.spans == Spans::Anchored => visit(end, cost),
            true => {
                ends.push((end, cost));
                ControlFlow::Continue(())
            }
            false => ControlFlow::Continue(()),
        })?;
        let pattern = self.pattern(id).clone();
        for (end, least) in ends {
            let back = sweep.between(end, sweep.from);
            let back = Sweep { direction: backward, spans: Spans::Anchored, ..back };
            let mut best = None;
            let _ = self.sweep_line(id, back, |start, cost| {
                if borders[start].opens(forward) && (start != end || sweep.spans == Spans::All) {
                    best = Some(cost.min(best.unwrap_or(cost)));
                }
                let length = end.abs_diff(start) / chars::MAX_LEN;
                match best {
                    Some(best) if best == least || length > pattern.longest_span_within(best) => {
                        ControlFlow::Break(())
                    }
                    _ => ControlFlow::Continue(()),
                }
            });
            best.map_or(ControlFlow::Continue(()), |cost| visit(end, cost))?;
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn sweep_line(
        &mut self,
        id: PatternId,
        sweep: Sweep,
        mut visit: impl Visit,
    ) -> ControlFlow<()> {
        let pattern = &self.patterns[id.index()];
        let engines =
            self.engines[id.index()].get_or_insert_with(|| Engines::new(pattern, self.level));
        match &engines.bit_vectors {
            _ if sweep.len() < engines.shortest_span => ControlFlow::Continue(()),
            Some(bit_vectors) if engines.is_unit => {
                bit_vectors.sweep_within(pattern.boundary, sweep, visit)
            }
            _ => self.sweep_weighted(id, sweep, &mut visit),
        }
    }

    fn sweep_weighted(
        &mut self,
        id: PatternId,
        sweep: Sweep,
        visit: &mut dyn Visit,
    ) -> ControlFlow<()> {
        if self.automata_bytes > AUTOMATA_BYTES {
            for id in self.with_automata.drain(..) {
                self.engines[id.index()]
                    .iter_mut()
                    .for_each(|engines| engines.automata = [None, None]);
            }
            self.automata_bytes = 0;
        }
        let pattern = &self.patterns[id.index()];
        let engines =
            self.engines[id.index()].get_or_insert_with(|| Engines::new(pattern, self.level));
        let slot = &mut engines.automata[sweep.direction as usize];
        let mut run_automaton = |part: Sweep, visit: &mut dyn Visit| {
            self.automata_bytes -= slot.as_ref().map_or(0, |automaton| automaton.heap_bytes());
            let automaton = slot.get_or_insert_with(|| {
                self.with_automata.push(id);
                Box::new(Automaton::new(pattern, sweep.direction))
            });
            let flow = automaton.sweep(part, self.line_number, visit);
            self.automata_bytes += automaton.heap_bytes();
            flow
        };
        let is_of_use = |wavefront: &&Wavefront| {
            sweep.spans != Spans::Anchored && wavefront.covers(sweep.limit)
        };
        let wavefront =
            engines.wavefront.as_deref().filter(is_of_use).zip(engines.bit_vectors.as_ref());
        let mut run = |part: Sweep| match wavefront {
            None => run_automaton(part, visit),
            Some((wavefront, alphabet)) if pattern.boundary == Boundary::Anywhere => {
                wavefront.sweep(alphabet, part, visit)
            }
            Some((wavefront, alphabet)) => {
                let ends = |visit: &mut dyn Visit| wavefront.sweep(alphabet, part, visit);
                for_each_window(ends, part, pattern.boundary, pattern.longest_span(), |window| {
                    run_automaton(window, visit)
                })
            }
        };
        match (&engines.bit_vectors, pattern.costs.most_edits(sweep.limit)) {
            (Some(bit_vectors), Some(edits))
                if sweep.spans != Spans::Anchored && edits < bit_vectors.rows() =>
            {
                let unweighted = Sweep { limit: edits as Cost, ..sweep };
                let ends = |visit: &mut dyn Visit| bit_vectors.sweep(unweighted, visit);
                for_each_window(ends, sweep, pattern.boundary, bit_vectors.rows() + edits, run)
            }
            _ => run(sweep),
        }
    }
}

impl Engines {
    fn new(pattern: &Pattern, level: Level) -> Box<Self> {
        let bit_vectors = match &pattern.form {
            Form::Literal(literal) => BitVectors::new(literal, pattern.costs.allows_swaps()),
            Form::Regex(_) => None,
        };
        let is_unit = pattern.costs.is_unit();
        let shortest_span = pattern.shortest_span();
        let wavefront = match (&pattern.form, &bit_vectors) {
            (Form::Literal(literal), Some(alphabet)) if !is_unit => {
                Wavefront::new(pattern, literal, alphabet, level).map(Box::new)
            }
            _ => None,
        };
        Box::new(Self { bit_vectors, wavefront, automata: [None, None], is_unit, shortest_span })
    }
}

/// Narrows a sweep to the stretches that end where a looser one finds the `ends` of spans.
fn for_each_window(
    ends: impl FnOnce(&mut dyn Visit) -> ControlFlow<()>,
    sweep: Sweep,
    boundary: Boundary,
    longest: usize,
    mut run: impl FnMut(Sweep) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut window: Option<(usize, usize)> = None;
    ends(&mut |end, _| {
        if !boundary.allows(|| sweep.side_ahead(end)) {
            return ControlFlow::Continue(());
        }
        let start = match window {
            Some((start, last_end)) if last_end.abs_diff(end) <= longest => start,
            Some((start, last_end)) if !sweep.precedes(last_end, sweep.retreat(end, longest)) => {
                start
            }
            finished => {
                finished.map_or(ControlFlow::Continue(()), |(start, end)| {
                    run(sweep.between(start, end))
                })?;
                sweep.retreat(end, longest)
            }
        };
        window = Some((start, end));
        ControlFlow::Continue(())
    })?;
    window.map_or(ControlFlow::Continue(()), |(start, end)| run(sweep.between(start, end)))
}
