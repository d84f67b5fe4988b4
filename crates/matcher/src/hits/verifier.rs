//! Hands each sweep to the fastest engine that is exact for its pattern.
//!
//! The engines of a pattern are built when it is first swept, because most patterns of a long list
//! may never have a candidate.

use std::ops::ControlFlow;
use std::sync::Arc;

use fearless_simd::Level;

use super::automaton::LazyAutomaton;
use super::bit_vectors::BitVectors;
use super::sweep::{Direction, Spans, Sweep, Visit};
use super::wavefront::Wavefront;
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::pattern::{Boundary, Pattern, PatternForm, PatternId};
use crate::text::chars;

/// The memory that the automata of all patterns may hold together. Beyond it, all are dropped.
const MAX_AUTOMATA_BYTES: usize = 12 << 20;

/// Runs sweeps for the patterns of a list. It holds caches, so each thread has its own.
pub struct Verifier {
    patterns: Arc<[Pattern]>,
    level: Level,
    /// The engines of each pattern, or `None` for a pattern that has not been swept yet.
    engines: Vec<Option<Box<Engines>>>,
    /// The patterns that have an automaton.
    with_automata: Vec<PatternId>,
    /// The memory that all the automata hold.
    automata_bytes: usize,
    /// A counter that tells the automata when the line has changed. It is not a position in any
    /// input.
    line_number: u64,
    /// Where spans may start and end, for each offset of the line including its end.
    ///
    /// The caller fills this in when whole words are wanted but the borders of words cannot be
    /// judged from the line by the usual rule, as when separators are ignored. Otherwise it is
    /// empty.
    pub borders: Vec<SpanBorder>,
    /// The token that callers check between sweeps, through [`is_cancelled`](Self::is_cancelled).
    pub cancel: Cancel,
}

/// Whether a span may start at a position, and whether one may end there.
#[derive(Clone, Copy)]
pub struct SpanBorder {
    pub may_start: bool,
    pub may_end: bool,
}

impl SpanBorder {
    /// Returns whether a span that is read in `direction` may begin at this position.
    fn opens(self, direction: Direction) -> bool {
        if direction == Direction::Forward { self.may_start } else { self.may_end }
    }
}

/// The engines that can sweep one pattern.
struct Engines {
    /// The engine for a literal. It is exact under unit costs, and serves as a filter under
    /// weights.
    bit_vectors: Option<BitVectors>,
    /// The engine for a literal under weights with a large budget.
    wavefront: Option<Box<Wavefront>>,
    /// The engine for all other sweeps, indexed by direction and built on first use.
    automata: [Option<Box<LazyAutomaton>>; 2],
    /// Whether the costs are such that `bit_vectors` is exact.
    is_unit: bool,
    /// The value of [`Pattern::shortest_span`]. A sweep of fewer bytes is skipped.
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

    /// Discards what the engines have learnt about the previous line. It must be called before the
    /// first anchored sweep of each line.
    pub fn begin_line(&mut self) {
        self.line_number += 1;
    }

    /// Runs `sweep` for the pattern `id`, and returns `Break` if `visit` does. The limit of the
    /// sweep must not exceed the budget of the pattern.
    #[inline]
    pub fn sweep(&mut self, id: PatternId, sweep: Sweep, mut visit: impl Visit) -> ControlFlow<()> {
        if self.borders.is_empty() {
            self.sweep_line(id, sweep, visit)
        } else {
            let borders = std::mem::take(&mut self.borders);
            let flow = self.sweep_with_borders(&borders, id, sweep, &mut visit);
            self.borders = borders;
            flow
        }
    }

    /// Runs a sweep in which spans may start and end only where `borders` allows.
    ///
    /// The engines know nothing of these borders. So this finds the ends of all spans first, and
    /// then sweeps back from each allowed end to find the allowed start with the lowest cost.
    #[inline(never)]
    fn sweep_with_borders(
        &mut self,
        borders: &[SpanBorder],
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
        self.sweep_line(id, sweep, |end, cost| {
            if !borders[end].opens(backward) {
                return ControlFlow::Continue(());
            }
            if sweep.spans == Spans::Anchored {
                return visit(end, cost);
            }
            ends.push((end, cost));
            ControlFlow::Continue(())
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
            if let Some(cost) = best {
                visit(end, cost)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Runs a sweep under the boundary of the pattern, without regard to [`Self::borders`].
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

    /// Runs a sweep that bit vectors cannot compute exactly, such as one for a regex or under
    /// weights.
    ///
    /// Where possible, faster engines narrow the sweep first. Bit vectors, which count edits and
    /// not costs, find the windows that may hold a span. The wavefront then sweeps those. The
    /// automaton runs if the wavefront does not apply, or if the boundary remains to be checked.
    fn sweep_weighted(
        &mut self,
        id: PatternId,
        sweep: Sweep,
        visit: &mut dyn Visit,
    ) -> ControlFlow<()> {
        if self.automata_bytes > MAX_AUTOMATA_BYTES {
            for id in self.with_automata.drain(..) {
                if let Some(engines) = &mut self.engines[id.index()] {
                    engines.automata = [None, None];
                }
            }
            self.automata_bytes = 0;
        }
        let pattern = &self.patterns[id.index()];
        let engines =
            self.engines[id.index()].get_or_insert_with(|| Engines::new(pattern, self.level));
        let slot = &mut engines.automata[sweep.direction as usize];
        let mut run_automaton = |part: Sweep, visit: &mut dyn Visit| {
            if let Some(automaton) = slot.as_ref() {
                self.automata_bytes -= automaton.heap_bytes();
            }
            let automaton = slot.get_or_insert_with(|| {
                self.with_automata.push(id);
                Box::new(LazyAutomaton::new(pattern, sweep.direction))
            });
            let flow = automaton.sweep(part, self.line_number, visit);
            self.automata_bytes += automaton.heap_bytes();
            flow
        };
        let wavefront = match (engines.wavefront.as_deref(), &engines.bit_vectors) {
            (Some(wavefront), Some(alphabet))
                if sweep.spans != Spans::Anchored && wavefront.covers(sweep.limit) =>
            {
                Some((wavefront, alphabet))
            }
            _ => None,
        };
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
        match (&engines.bit_vectors, pattern.costs.max_edits(sweep.limit)) {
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
            PatternForm::Literal(literal) => BitVectors::new(literal, pattern.costs.allows_swaps()),
            PatternForm::Regex(_) => None,
        };
        let is_unit = pattern.costs.is_unit();
        let shortest_span = pattern.shortest_span();
        let wavefront = match (&pattern.form, &bit_vectors) {
            (PatternForm::Literal(literal), Some(alphabet)) if !is_unit => {
                Wavefront::new(pattern, literal, alphabet, level).map(Box::new)
            }
            _ => None,
        };
        Box::new(Self { bit_vectors, wavefront, automata: [None, None], is_unit, shortest_span })
    }
}

/// Narrows `sweep` to the windows that may hold a span, and calls `run` for each of them.
///
/// `ends` runs a looser sweep, which must report at least every position where a span ends. Each
/// such position that `boundary` allows gets a window that reaches `longest` characters back.
/// Windows that touch are merged.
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
                if let Some((start, last_end)) = finished {
                    run(sweep.between(start, last_end))?;
                }
                sweep.retreat(end, longest)
            }
        };
        window = Some((start, end));
        ControlFlow::Continue(())
    })?;
    match window {
        Some((start, end)) => run(sweep.between(start, end)),
        None => ControlFlow::Continue(()),
    }
}
