//! Computes the DP for any pattern under any costs, one column at a time.
//!
//! This is the definition that the other engines speed up. A column holds the lowest cost of
//! reaching each state of the [`Program`] at one position of the text. Cells whose cost exceeds the
//! limit are left out. Loops in a regex make the rows a graph, so a column is settled like a
//! shortest-path problem (Myers and Miller, "Approximate matching of regular expressions", 1989).

use super::program::{Op, Program, StateId};
use crate::edit::costs::NEVER;
use crate::edit::{Cost, Costs, EditKind};
use crate::text::chars::Side;

/// What a cell records of the path that led to it. A search records nothing, and a traceback
/// records the edits.
pub trait Trail: Clone + Default {
    /// Returns this trail extended by one edit, which was made in `state` at the position `column`.
    fn with_edit(&self, kind: EditKind, state: StateId, column: usize) -> Self;

    /// Returns the number of edits. Of two paths with the same cost, the one with fewer edits wins.
    fn len(&self) -> usize;
}

impl Trail for () {
    fn with_edit(&self, _: EditKind, _: StateId, _: usize) {}

    fn len(&self) -> usize {
        0
    }
}

/// The lowest cost of reaching one state at one position, with the path that achieves it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Cell<T> {
    pub state: StateId,
    pub cost: Cost,
    pub trail: T,
}

/// Where spans may still begin.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Starts {
    /// A span may begin at this column and at every later one.
    Everywhere,
    /// A span may begin only at this column, which is the first of an anchored sweep.
    OnlyHere,
    /// No span may begin any more.
    Nowhere,
}

/// The cells of the DP at one position of the text.
///
/// Deletions and assertions have not been followed yet, because an assertion depends on the next
/// character. [`Stepper::step`] does that, which is called settling the column.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct DpColumn<T> {
    /// The cells within the limit, in the order of their states.
    cells: Vec<Cell<T>>,
    /// Cells of the previous column from which a swap may start. Their costs already include that
    /// of the swap.
    half_swaps: Vec<Cell<T>>,
    /// The character that was read last, which such a swap would exchange with the next. It is
    /// `None` if `half_swaps` is empty.
    swapped: Option<char>,
    /// What lies behind the position, for testing assertions.
    behind: Side,
    starts: Starts,
}

impl<T> DpColumn<T> {
    /// Makes the column at which a sweep begins.
    pub fn first(behind: Side, starts: Starts) -> Self {
        Self { cells: Vec::new(), half_swaps: Vec::new(), swapped: None, behind, starts }
    }

    /// Returns a lower bound on the cost of every span that ends at this column or later.
    pub fn lower_bound(&self) -> Cost {
        let cells = self.cells.iter().chain(&self.half_swaps);
        if self.starts == Starts::Nowhere {
            cells.map(|cell| cell.cost).min().unwrap_or(NEVER)
        } else {
            0
        }
    }

    pub fn heap_bytes(&self) -> usize {
        (self.cells.capacity() + self.half_swaps.capacity()) * size_of::<Cell<T>>()
    }
}

/// The lowest costs of the spans that end at one position.
pub struct Ends<T> {
    /// The lowest cost of a span that is not empty, or `NEVER` if none is within the limit.
    pub not_empty: Cost,
    /// The accepting cell when the empty span counts too, or `None` if no span is within the limit.
    pub any: Option<Cell<T>>,
}

/// Computes each column of the DP from the one before it.
pub struct Stepper<T> {
    pub program: Program,
    costs: Costs,
    /// Scratch space for the column that is being settled. It is empty between steps.
    current: DenseColumn<T>,
    /// Scratch space for the column after `current`. It is empty between steps.
    next: DenseColumn<T>,
}

impl<T: Trail> Stepper<T> {
    pub fn new(program: Program, costs: Costs, limit: Cost) -> Self {
        let [current, next] = [(); 2].map(|()| DenseColumn::new(program.states.len(), limit));
        Self { program, costs, current, next }
    }

    /// Settles `column` and reads the next character. Returns the spans that end before that
    /// character, and the column after it.
    ///
    /// `ch` is the character, or `None` for one that matches nothing. `ahead` is how assertions see
    /// it. `index` is the position of `column`, and is only recorded in trails.
    pub fn step(
        &mut self,
        column: &DpColumn<T>,
        index: usize,
        ahead: Side,
        ch: Option<char>,
    ) -> (Ends<T>, DpColumn<T>) {
        self.finish_swaps(column, index, ch);
        let ends = self.settle(column, index, ahead);

        let Self { program, costs, current, next } = self;
        let accepts =
            |state| program.set_of(state).map(|set| ch.is_some_and(|ch| set.contains(ch)));
        let mut half_swaps = Vec::new();
        current.drain(|cell| {
            let state = cell.state;
            let accepted = accepts(cell.state);
            if accepted == Some(true) {
                next.carry(&cell, state + 1);
            }
            if !program.states[state as usize].editable {
                return;
            }
            if accepted == Some(false) {
                next.edit(&cell, state + 1, EditKind::Substitute, costs.substitute, index);
            }
            next.edit(&cell, state, EditKind::Insert, costs.insert, index);
            let cost = cell.cost.saturating_add(costs.swap);
            if accepted.is_some()
                && ch.is_some()
                && cost <= next.limit
                && accepts(state + 1) != Some(false)
            {
                half_swaps.push(Cell { cost, ..cell });
            }
        });
        let mut cells = Vec::with_capacity(column.cells.len() + 2);
        next.drain(|cell| cells.push(cell));
        let starts =
            if column.starts == Starts::Everywhere { Starts::Everywhere } else { Starts::Nowhere };
        let swapped = if half_swaps.is_empty() { None } else { ch };
        (ends, DpColumn { cells, half_swaps, swapped, behind: ahead, starts })
    }

    /// Completes the swaps that began in the previous column: the program reads `ch` first, and
    /// then the character before it. No assertion may be passed between the two.
    fn finish_swaps(&mut self, column: &DpColumn<T>, index: usize, ch: Option<char>) {
        let (Some(second), Some(first)) = (ch, column.swapped) else { return };
        let Self { program, current, next, .. } = self;
        let reads = |state, ch| program.set_of(state).is_some_and(|set| set.contains(ch));
        for cell in column.half_swaps.iter().filter(|cell| reads(cell.state, second)) {
            current.carry(cell, cell.state + 1);
        }
        current.spread(program, NEVER, index, None);
        current.drain(|cell| {
            if program.states[cell.state as usize].editable && reads(cell.state, first) {
                next.edit(&cell, cell.state + 1, EditKind::Swap, 0, index);
            }
        });
    }

    /// Loads `column` into `current`, follows deletions and assertions, and starts a new span if
    /// one may begin here. Returns the spans that end here.
    fn settle(&mut self, column: &DpColumn<T>, index: usize, ahead: Side) -> Ends<T> {
        let Self { program, costs, current, .. } = self;
        let accept = program.accept() as usize;
        let sides = Some((column.behind, ahead));
        for cell in &column.cells {
            current.carry(cell, cell.state);
        }
        current.spread(program, costs.delete, index, sides);
        let not_empty = current.cells[accept].cost;
        if column.starts != Starts::Nowhere {
            current.offer(0, 0, 0, T::default);
            current.spread(program, costs.delete, index, sides);
        }
        let accepted = current.cells[accept].clone();
        Ends { not_empty, any: if accepted.cost == NEVER { None } else { Some(accepted) } }
    }
}

/// A column with a slot for every state, so that cells can be updated in place. Two bit sets keep
/// the work proportional to the cells in use.
struct DenseColumn<T> {
    cells: Vec<Cell<T>>,
    /// A bit for each state whose cell is within the limit.
    used: Vec<u64>,
    /// A bit for each state whose cell has improved since `spread` last followed it.
    fresh: Vec<u64>,
    limit: Cost,
}

impl<T: Trail> DenseColumn<T> {
    fn new(states: usize, limit: Cost) -> Self {
        let cells = (0..states as StateId).map(Self::vacant).collect();
        let words = vec![0; states.div_ceil(64)];
        Self { cells, used: words.clone(), fresh: words, limit }
    }

    fn vacant(state: StateId) -> Cell<T> {
        Cell { state, cost: NEVER, trail: T::default() }
    }

    /// Replaces the cell of `state` if the new path is within the limit and better: it has a lower
    /// cost, or the same cost and fewer edits.
    #[inline]
    fn offer(&mut self, state: StateId, cost: Cost, edits: usize, trail: impl FnOnce() -> T) {
        let index = state as usize;
        let cell = &mut self.cells[index];
        if cost <= self.limit && (cost, edits) < (cell.cost, cell.trail.len()) {
            cell.cost = cost;
            cell.trail = trail();
            self.used[index / 64] |= 1 << (index % 64);
            self.fresh[index / 64] |= 1 << (index % 64);
        }
    }

    /// Offers the path of `from` to the state `to`, at no further cost.
    #[inline]
    fn carry(&mut self, from: &Cell<T>, to: StateId) {
        self.offer(to, from.cost, from.trail.len(), || from.trail.clone());
    }

    /// Offers the path of `from` to the state `to`, extended by one edit that costs `weight`.
    #[inline]
    fn edit(&mut self, from: &Cell<T>, to: StateId, kind: EditKind, weight: Cost, index: usize) {
        // The trail of a search has size zero and counts no edits, so it must not lose ties.
        let edits = if size_of::<T>() == 0 { 0 } else { from.trail.len() + 1 };
        self.offer(to, from.cost.saturating_add(weight), edits, || {
            from.trail.with_edit(kind, from.state, index)
        });
    }

    /// Follows every transition that reads no text, deletions included, until no cell improves.
    ///
    /// `sides` holds what lies behind and ahead of the position. If it is `None`, no assertion can
    /// be passed.
    fn spread(
        &mut self,
        program: &Program,
        delete: Cost,
        index: usize,
        sides: Option<(Side, Side)>,
    ) {
        let mut word = 0;
        while let Some(&bits) = self.fresh.get(word) {
            if bits == 0 {
                word += 1;
                continue;
            }
            self.fresh[word] &= bits - 1;
            let cell = self.cells[word * 64 + bits.trailing_zeros() as usize].clone();
            let state = program.states[cell.state as usize];
            let next = cell.state + 1;
            match state.op {
                Op::Read(_) if state.editable => {
                    self.edit(&cell, next, EditKind::Delete, delete, index)
                }
                Op::Assert(assertion)
                    if sides.is_some_and(|(behind, ahead)| assertion.holds(behind, ahead)) =>
                {
                    self.carry(&cell, next);
                }
                Op::Rest => self.carry(&cell, next),
                Op::Fork(other) => {
                    self.carry(&cell, next);
                    self.carry(&cell, other);
                }
                Op::Jump(to) => {
                    self.carry(&cell, to);
                    word = word.min(to as usize / 64);
                }
                Op::Read(_) | Op::Assert(_) | Op::Accept => {}
            }
        }
    }

    /// Removes the cells in use and passes them to `take`, in the order of their states.
    fn drain(&mut self, mut take: impl FnMut(Cell<T>)) {
        self.fresh.fill(0);
        for (word, bits) in self.used.iter_mut().enumerate() {
            while *bits != 0 {
                let index = word * 64 + bits.trailing_zeros() as usize;
                take(std::mem::replace(&mut self.cells[index], Self::vacant(index as StateId)));
                *bits &= *bits - 1;
            }
        }
    }
}
