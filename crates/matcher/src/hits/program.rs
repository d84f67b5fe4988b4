//! Compiles a pattern to a Thompson automaton, whose states are the rows of the DP.
//!
//! States are numbered in reading order, so only the jump at the end of a loop leads backwards.

use foldhash::HashMap;

use super::sweep::Direction;
use crate::pattern::{Assertion, Boundary, CharSet, Expr, Pattern};

/// An index into [`Program::states`].
pub type StateId = u32;

/// The automaton of one pattern for one direction. It starts in state 0 and accepts in its last
/// state.
pub struct Program {
    pub states: Vec<ProgramState>,
    /// The distinct sets of characters that the states read.
    pub sets: Vec<CharSet>,
}

/// One state of a [`Program`].
#[derive(Clone, Copy)]
pub struct ProgramState {
    pub op: Op,
    /// Whether edits are allowed in this state: inserting a character before it, and deleting,
    /// substituting or swapping the character that it reads.
    pub editable: bool,
}

/// What a state does. Unless a variant says otherwise, the state then leads to the next one by
/// number.
#[derive(Clone, Copy)]
pub enum Op {
    /// Reads a character of the set that has this index in [`Program::sets`].
    Read(u32),
    /// Reads nothing, and can be passed only where the assertion holds.
    Assert(Assertion),
    /// Reads nothing. The state provides a place to insert characters before an exact group or at
    /// the end of the pattern.
    Rest,
    /// Leads both to the next state and to the given state.
    Fork(StateId),
    /// Leads only to the given state.
    Jump(StateId),
    /// Ends a match.
    Accept,
}

impl Program {
    /// Compiles `pattern`, reversed if `direction` is backward. The boundary of the pattern becomes
    /// an assertion at each end.
    pub fn new(pattern: &Pattern, direction: Direction) -> Self {
        let expr = pattern.expr();
        let mut compiler =
            ProgramCompiler { states: Vec::new(), sets: HashMap::default(), direction };
        let opening = match pattern.boundary {
            Boundary::Anywhere => None,
            boundary => Some(Assertion::new(|before, _| boundary.allows(|| before))),
        };
        if let Some(assertion) = opening {
            compiler.push(Op::Assert(assertion), false);
        }
        compiler.compile(&expr, true);
        compiler.push(Op::Rest, true);
        if let Some(assertion) = opening {
            compiler.push(Op::Assert(assertion.mirrored()), false);
        }
        compiler.push(Op::Accept, false);

        let mut sets: Vec<_> = compiler.sets.into_iter().collect();
        sets.sort_unstable_by_key(|&(_, index)| index);
        Self {
            states: compiler.states,
            sets: sets.into_iter().map(|(set, _)| set.clone()).collect(),
        }
    }

    /// Returns the accepting state.
    pub fn accept(&self) -> StateId {
        self.states.len() as StateId - 1
    }

    pub fn has_assertions(&self) -> bool {
        self.states.iter().any(|state| matches!(state.op, Op::Assert(_)))
    }

    /// Returns the characters that `state` accepts, or `None` if it reads no character.
    #[inline]
    pub fn set_of(&self, state: StateId) -> Option<&CharSet> {
        match self.states[state as usize].op {
            Op::Read(set) => Some(&self.sets[set as usize]),
            _ => None,
        }
    }
}

/// A [`Program`] under construction.
struct ProgramCompiler<'e> {
    states: Vec<ProgramState>,
    /// The index that each distinct set will have in [`Program::sets`].
    sets: HashMap<&'e CharSet, u32>,
    direction: Direction,
}

impl<'e> ProgramCompiler<'e> {
    fn next_id(&self) -> StateId {
        self.states.len() as StateId
    }

    fn push(&mut self, op: Op, editable: bool) -> StateId {
        self.states.push(ProgramState { op, editable });
        self.next_id() - 1
    }

    /// Sets the target of the forks and jumps in `ids` to the next state that will be pushed.
    fn patch(&mut self, ids: impl IntoIterator<Item = StateId>) {
        let here = self.next_id();
        for id in ids {
            if let Op::Fork(target) | Op::Jump(target) = &mut self.states[id as usize].op {
                *target = here;
            }
        }
    }

    /// Appends the states of `expr`. `editable` is false inside an exact group.
    fn compile(&mut self, expr: &'e Expr, editable: bool) {
        match (expr, self.direction) {
            (Expr::Char(set), _) => {
                let next = self.sets.len() as u32;
                let index = *self.sets.entry(set).or_insert(next);
                self.push(Op::Read(index), editable);
            }
            (Expr::Assert(assertion), Direction::Forward) => {
                self.push(Op::Assert(*assertion), editable);
            }
            (Expr::Assert(assertion), Direction::Backward) => {
                self.push(Op::Assert(assertion.mirrored()), editable);
            }
            (Expr::Sequence(parts), Direction::Forward) => {
                for part in parts {
                    self.compile(part, editable);
                }
            }
            (Expr::Sequence(parts), Direction::Backward) => {
                for part in parts.iter().rev() {
                    self.compile(part, editable);
                }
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
            self.patch([fork]);
        }
        self.compile(last, editable);
        self.patch(exits);
    }

    /// Appends a copy of `body` for each required repetition, followed by optional copies or, if
    /// there is no maximum, by a loop.
    fn compile_repeat(
        &mut self,
        body: &'e Expr,
        least: usize,
        most: Option<usize>,
        editable: bool,
    ) {
        for _ in 0..least {
            self.compile(body, editable);
        }
        let mut exits = Vec::new();
        for _ in least..most.unwrap_or(least + 1) {
            exits.push(self.push(Op::Fork(0), false));
            self.compile(body, editable);
        }
        if most.is_none() {
            self.push(Op::Jump(exits[0]), false);
        }
        self.patch(exits);
    }
}
