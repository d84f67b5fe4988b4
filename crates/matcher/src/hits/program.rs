//! A pattern as a Thompson automaton whose states are the rows of the DP.
//!
//! States are numbered in reading order, so only the end of a loop leads backwards.

use foldhash::HashMap;

use super::sweep::Direction;
use crate::pattern::{Assertion, Boundary, CharSet, Expr, Pattern};

pub type StateId = u32;

pub struct Program {
    pub states: Vec<State>,
    pub sets: Vec<CharSet>,
}

#[derive(Clone, Copy)]
pub struct State {
    pub op: Op,
    /// Whether a character may be inserted here, and whether the one read here may be edited.
    pub editable: bool,
}

/// What a state does before it leads to the next one.
#[derive(Clone, Copy)]
pub enum Op {
    /// Reads a character of this set.
    Read(u32),
    Assert(Assertion),
    /// Nothing: a place to insert characters, before an exact group or at the end.
    Rest,
    /// Also leads to this state.
    Fork(StateId),
    /// Leads only to this state.
    Jump(StateId),
    Accept,
}

impl Program {
    pub fn new(pattern: &Pattern, direction: Direction) -> Self {
        let expr = pattern.expr();
        let mut compiler = Compiler { states: Vec::new(), sets: HashMap::default(), direction };
        let opening = (pattern.boundary != Boundary::Anywhere)
            .then(|| Assertion::new(|before, _| pattern.boundary.allows(|| before)));
        opening.map(|assertion| compiler.push(Op::Assert(assertion), false));
        compiler.compile(&expr, true);
        compiler.push(Op::Rest, true);
        opening.map(|assertion| compiler.push(Op::Assert(assertion.mirrored()), false));
        compiler.push(Op::Accept, false);

        let mut sets: Vec<_> = compiler.sets.into_iter().collect();
        sets.sort_unstable_by_key(|&(_, index)| index);
        Self {
            states: compiler.states,
            sets: sets.into_iter().map(|(set, _)| set.clone()).collect(),
        }
    }

    pub fn accept(&self) -> StateId {
        self.states.len() as StateId - 1
    }

    pub fn has_assertions(&self) -> bool {
        self.states.iter().any(|state| matches!(state.op, Op::Assert(_)))
    }

    /// The characters that `state` reads, if it reads.
    #[inline]
    pub fn set_of(&self, state: StateId) -> Option<&CharSet> {
        match self.states[state as usize].op {
            Op::Read(set) => Some(&self.sets[set as usize]),
            _ => None,
        }
    }
}

struct Compiler<'e> {
    states: Vec<State>,
    sets: HashMap<&'e CharSet, u32>,
    direction: Direction,
}

impl<'e> Compiler<'e> {
    fn next_id(&self) -> StateId {
        self.states.len() as StateId
    }

    fn push(&mut self, op: Op, editable: bool) -> StateId {
        self.states.push(State { op, editable });
        self.next_id() - 1
    }

    /// Points forks and jumps that were pushed without a target at the next state to be pushed.
    fn land(&mut self, ids: impl IntoIterator<Item = StateId>) {
        let here = self.next_id();
        for id in ids {
            if let Op::Fork(target) | Op::Jump(target) = &mut self.states[id as usize].op {
                *target = here;
            }
        }
    }

    fn compile(&mut self, expr: &'e Expr, editable: bool) {
        match (expr, self.direction) {
            (Expr::Char(set), _) => {
                let next = self.sets.len() as u32;
                let index = *self.sets.entry(set).or_insert(next);
                self.push(Op::Read(index), editable);
            }
            (Expr::Assert(assertion), Direction::Forward) => {
                _ = self.push(Op::Assert(*assertion), editable)
            }
            (Expr::Assert(assertion), Direction::Backward) => {
                _ = self.push(Op::Assert(assertion.mirrored()), editable)
            }
            (Expr::Sequence(parts), Direction::Forward) => {
                parts.iter().for_each(|part| self.compile(part, editable))
            }
            (Expr::Sequence(parts), Direction::Backward) => {
                parts.iter().rev().for_each(|part| self.compile(part, editable));
            }
            (Expr::Either(branches), _) => self.compile_either(branches, editable),
            (Expr::Repeat { body, least, most }, _) => {
                self.compile_repeat(body, *least, *most, editable)
            }
            (Expr::Exact(body), _) => {
                self.push(Op::Rest, editable);
                self.compile(body, false);
            }
        }
    }

    fn compile_either(&mut self, branches: &'e [Expr], editable: bool) {
        let Some((last, others)) = branches.split_last() else {
            self.push(Op::Assert(Assertion::new(|_, _| false)), false);
            return;
        };
        let mut exits = Vec::new();
        for branch in others {
            let fork = self.push(Op::Fork(0), false);
            self.compile(branch, editable);
            exits.push(self.push(Op::Jump(0), false));
            self.land([fork]);
        }
        self.compile(last, editable);
        self.land(exits);
    }

    fn compile_repeat(
        &mut self,
        body: &'e Expr,
        least: usize,
        most: Option<usize>,
        editable: bool,
    ) {
        (0..least).for_each(|_| self.compile(body, editable));
        let mut exits = Vec::new();
        for _ in least..most.unwrap_or(least + 1) {
            exits.push(self.push(Op::Fork(0), false));
            self.compile(body, editable);
        }
        if most.is_none() {
            self.push(Op::Jump(exits[0]), false);
        }
        self.land(exits);
    }
}
