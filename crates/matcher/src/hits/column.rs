//! The DP for any pattern under any costs, one column at a time.
//!
//! This is the definition that the other engines speed up. A column holds the least cost of
//! reaching each state of the [`Program`] at one position of the text; cells beyond the limit are
//! left out. Loops make the rows a graph, so a column is settled like a shortest-path problem
//! (Myers and Miller, "Approximate matching of regular expressions", 1989).

use super::program::{Op, Program, StateId};
use crate::edit::costs::NEVER;
use crate::edit::{Cost, Costs, EditKind};
use crate::text::chars::Side;

/// What a cell remembers of the path to it: nothing for a search, the edits for a traceback.
pub trait Trail: Clone + Default {
    /// This trail and one more edit, made at `state` and recorded in the column being left.
    fn and(&self, kind: EditKind, state: StateId, column: usize) -> Self;

    /// The number of edits, which breaks ties between paths of one cost.
    fn len(&self) -> usize;
}

impl Trail for () {
    fn and(&self, _: EditKind, _: StateId, _: usize) {}

    fn len(&self) -> usize {
        0
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Cell<T> {
    pub state: StateId,
    pub cost: Cost,
    pub trail: T,
}

/// Where spans may still begin.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Starts {
    Everywhere,
    OnlyHere,
    Nowhere,
}

/// A column before its deletions and assertions, which have to wait for the next character.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Column<T> {
    cells: Vec<Cell<T>>,
    /// Cells of the column before that may swap `swapped` with the next character.
    half_swaps: Vec<Cell<T>>,
    swapped: Option<char>,
    behind: Side,
    starts: Starts,
}

impl<T> Column<T> {
    pub fn first(behind: Side, starts: Starts) -> Self {
        Self { cells: Vec::new(), half_swaps: Vec::new(), swapped: None, behind, starts }
    }

    /// No span that ends here or later costs less.
    pub fn floor(&self) -> Cost {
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

/// The cheapest spans that end at a position.
pub struct Ends<T> {
    pub not_empty: Cost,
    pub any: Option<Cell<T>>,
}

/// Moves columns along the text.
pub struct Stepper<T> {
    pub program: Program,
    costs: Costs,
    current: Cells<T>,
    next: Cells<T>,
}

impl<T: Trail> Stepper<T> {
    pub fn new(program: Program, costs: Costs, limit: Cost) -> Self {
        let [current, next] = [(); 2].map(|()| Cells::new(program.states.len(), limit));
        Self { program, costs, current, next }
    }

    /// Settles `column`, which stands at `index`, and reads the character `ahead` of it. A `ch` of
    /// `None` is a character that matches nothing.
    pub fn step(
        &mut self,
        column: &Column<T>,
        index: usize,
        ahead: Side,
        ch: Option<char>,
    ) -> (Ends<T>, Column<T>) {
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
        let swapped = ch.filter(|_| !half_swaps.is_empty());
        (ends, Column { cells, half_swaps, swapped, behind: ahead, starts })
    }

    /// Reads `ch` and then the character before it, passing no assertion between the two.
    fn finish_swaps(&mut self, column: &Column<T>, index: usize, ch: Option<char>) {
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

    fn settle(&mut self, column: &Column<T>, index: usize, ahead: Side) -> Ends<T> {
        let Self { program, costs, current, .. } = self;
        let accept = program.accept() as usize;
        let sides = Some((column.behind, ahead));
        column.cells.iter().for_each(|cell| current.carry(cell, cell.state));
        current.spread(program, costs.delete, index, sides);
        let not_empty = current.cells[accept].cost;
        if column.starts != Starts::Nowhere {
            current.offer(0, 0, 0, T::default);
            current.spread(program, costs.delete, index, sides);
        }
        Ends {
            not_empty,
            any: Some(current.cells[accept].clone()).filter(|cell| cell.cost != NEVER),
        }
    }
}

/// A column spread out for updating, with bit sets that keep the work to the cells in use.
struct Cells<T> {
    cells: Vec<Cell<T>>,
    used: Vec<u64>,
    /// Improved since they were last spread.
    fresh: Vec<u64>,
    limit: Cost,
}

impl<T: Trail> Cells<T> {
    fn new(states: usize, limit: Cost) -> Self {
        let cells = (0..states as StateId).map(Self::vacant).collect();
        let words = vec![0; states.div_ceil(64)];
        Self { cells, used: words.clone(), fresh: words, limit }
    }

    fn vacant(state: StateId) -> Cell<T> {
        Cell { state, cost: NEVER, trail: T::default() }
    }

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

    #[inline]
    fn carry(&mut self, from: &Cell<T>, to: StateId) {
        self.offer(to, from.cost, from.trail.len(), || from.trail.clone());
    }

    #[inline]
    fn edit(&mut self, from: &Cell<T>, to: StateId, kind: EditKind, weight: Cost, index: usize) {
        let edits = if size_of::<T>() == 0 { 0 } else { from.trail.len() + 1 };
        self.offer(to, from.cost.saturating_add(weight), edits, || {
            from.trail.and(kind, from.state, index)
        });
    }

    /// Follows all that reads no text. Without `sides`, no assertion holds.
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
                Op::Fork(other) => [next, other].into_iter().for_each(|to| self.carry(&cell, to)),
                Op::Jump(to) => {
                    self.carry(&cell, to);
                    word = word.min(to as usize / 64);
                }
                Op::Read(_) | Op::Assert(_) | Op::Accept => {}
            }
        }
    }

    /// Takes out the cells in use, in the order of their states.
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
