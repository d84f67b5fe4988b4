//! The engine for any pattern under any costs: the columns of the DP, cached as a lazy automaton.
//!
//! When cells beyond the budget are left out, few distinct columns ever occur (Ukkonen, "Finding
//! approximate patterns in strings", 1985). Each transition between them is computed once, after
//! which a character costs one table look-up. If the cache fills up it is emptied, so memory is
//! bounded and time stays linear in the text.
//!
//! ```text
//! "cat" within 1; a node is the cells of one column, with . for those beyond the budget
//!
//! [0 1 . .] --c--> [0 0 1 .] --u--> [0 1 1 .] --t--> [0 1 . 1]   a span ends, at cost 1
//!   ^     |
//!   +--x--+
//! ```

use std::ops::ControlFlow;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::column::{DpColumn, Starts, Stepper};
use super::program::Program;
use super::sweep::{Direction, Spans, Sweep, Visit};
use crate::edit::Cost;
use crate::edit::costs::NEVER;
use crate::pattern::{CharSet, Pattern};
use crate::text::chars::Side;

/// The size beyond which one automaton discards all its nodes.
const MAX_CACHE_BYTES: usize = 4 << 20;

/// The distance between the offsets at which an anchored sweep records a [`Milestone`].
const MILESTONE_BYTES: usize = 32;

/// The index in [`LazyAutomaton::transitions`] at which the transitions of a node start.
type NodeId = u32;

/// Marks a transition or a first node that has not been computed yet.
const UNKNOWN: NodeId = NodeId::MAX;

/// A state of the automaton: a column, and the costs of the spans that ended one character before
/// it.
///
/// Spans are reported one character late because an assertion at their end depends on the next
/// character.
#[derive(PartialEq, Eq, Hash)]
struct AutomatonNode {
    column: DpColumn<()>,
    ended: EndCosts,
}

/// The lowest costs of the spans that end at one position. `NEVER` means that none is within the
/// budget.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct EndCosts {
    /// The lowest cost of any span, the empty one included.
    any: Cost,
    /// The lowest cost of a span that is not empty.
    not_empty: Cost,
    /// A lower bound on the cost of every span that ends later.
    lower_bound: Cost,
}

/// A deterministic automaton for one pattern and direction, which is built as the text needs it.
pub struct LazyAutomaton {
    stepper: Stepper<()>,
    alphabet: CharClasses,
    /// The base-2 logarithm of the number of transitions of a node. Shifting a [`NodeId`] right by
    /// this gives an index into `nodes` and `ended`.
    stride_bits: u32,
    /// The next node, at the index that is the sum of a [`NodeId`] and a symbol.
    transitions: Vec<NodeId>,
    nodes: Vec<Arc<AutomatonNode>>,
    /// A copy of the end costs of each node, which saves the inner loop from following a pointer.
    ended: Vec<EndCosts>,
    ids: HashMap<Arc<AutomatonNode>, NodeId>,
    /// The node in which a sweep begins, indexed by whether the sweep is anchored and then by the
    /// side behind its first position.
    first_nodes: [[NodeId; Side::ALL.len()]; 2],
    /// An estimate of the memory that the nodes and their transitions hold.
    bytes: usize,
    /// The milestones after which an anchored sweep of the current line found nothing new. A later
    /// sweep stops when it reaches one. Otherwise each hit of `a(.*b)?` would read the rest of a
    /// line that has no `b`.
    dead_ends: HashSet<Milestone>,
    /// The milestones that the current sweep has passed since it last reported a span, or since it
    /// began if it skips repeats.
    trail: Vec<Milestone>,
    /// The number of the line that `dead_ends` belongs to.
    line_number: u64,
}

/// The state of an anchored sweep at one position. Two sweeps of a line that reach the same
/// milestone report the same spans from there on.
#[derive(PartialEq, Eq, Hash)]
struct Milestone {
    node: NodeId,
    at: usize,
    to: usize,
    limit: Cost,
}

impl LazyAutomaton {
    pub fn new(pattern: &Pattern, direction: Direction) -> Self {
        let program = Program::new(pattern, direction);
        let alphabet = CharClasses::new(&program);
        Self {
            stride_bits: alphabet.len().next_power_of_two().ilog2(),
            stepper: Stepper::new(program, pattern.costs, pattern.budget),
            alphabet,
            transitions: Vec::new(),
            nodes: Vec::new(),
            ended: Vec::new(),
            ids: HashMap::default(),
            first_nodes: [[UNKNOWN; _]; _],
            bytes: 0,
            dead_ends: HashSet::default(),
            trail: Vec::new(),
            line_number: 0,
        }
    }

    /// Returns an estimate of the memory that the automaton holds.
    pub fn heap_bytes(&self) -> usize {
        self.bytes + self.stepper.program.states.len() * 64 + self.alphabet.intervals.len() * 8
    }

    /// Runs `sweep`, which must have the direction that the automaton was built for. Anchored
    /// sweeps that pass the same `line_number` must be sweeps of the same line.
    pub fn sweep(
        &mut self,
        sweep: Sweep,
        line_number: u64,
        visit: &mut dyn Visit,
    ) -> ControlFlow<()> {
        if std::mem::replace(&mut self.line_number, line_number) != line_number
            && !self.dead_ends.is_empty()
        {
            self.dead_ends = HashSet::default();
        }
        self.trail.clear();
        let keeps_trail = sweep.spans == Spans::Anchored && sweep.blind_from == sweep.to;
        let mut node = self.first_node(&sweep);
        let mut at = sweep.from;
        let mut is_blind = false;
        let mut flow = ControlFlow::Continue(());
        let may_skim = sweep.direction == Direction::Forward
            && sweep.spans != Spans::Anchored
            && sweep.blind_from == sweep.to;
        loop {
            if may_skim {
                at += self.skim(&mut node, &sweep.line[at..sweep.to], sweep.limit);
            }
            is_blind |= at == sweep.blind_from;
            let (symbol, next) = if at == sweep.to {
                (self.alphabet.unmatched(|| sweep.side_ahead(at)), at)
            } else {
                let (ch, next) = sweep.read(at);
                (
                    if is_blind {
                        self.alphabet.unmatched(|| Side::of(ch))
                    } else {
                        self.alphabet.symbol(ch)
                    },
                    next,
                )
            };
            node = match self.transitions[node as usize + symbol] {
                UNKNOWN => self.compute(node, symbol),
                known => known,
            };
            let ended = &self.ended[(node >> self.stride_bits) as usize];
            let cost = if sweep.spans == Spans::NotEmpty { ended.not_empty } else { ended.any };
            if cost <= sweep.limit {
                if !sweep.skips_repeats {
                    self.trail.clear();
                }
                flow = visit(at, cost);
            }
            if flow.is_break() || at == sweep.to || ended.lower_bound > sweep.limit {
                break;
            }
            if keeps_trail && at / MILESTONE_BYTES != next / MILESTONE_BYTES {
                let milestone = Milestone { node, at, to: sweep.to, limit: sweep.limit };
                if self.dead_ends.contains(&milestone) {
                    break;
                }
                self.trail.push(milestone);
            }
            at = next;
        }
        // Sweeping a short trail again is quicker than storing it.
        if self.trail.len() > 2 {
            self.dead_ends.extend(self.trail.drain(..));
        }
        flow
    }

    /// Advances `node` through `text` in a tight loop, and returns the number of bytes consumed. It
    /// stops before a byte that is not ASCII, a transition that is unknown, or the end of a span
    /// within `limit`.
    #[inline]
    fn skim(&self, node: &mut NodeId, text: &[u8], limit: Cost) -> usize {
        let is_quiet = |&&byte: &&u8| {
            let Some(&symbol) = self.alphabet.ascii.get(usize::from(byte)) else { return false };
            let next = self.transitions[*node as usize + symbol as usize];
            let ended = self.ended.get((next >> self.stride_bits) as usize);
            let is_quiet = ended.is_some_and(|ended| ended.any > limit);
            if is_quiet {
                *node = next;
            }
            is_quiet
        };
        text.iter().take_while(is_quiet).count()
    }

    /// Returns the node in which `sweep` begins.
    fn first_node(&mut self, sweep: &Sweep) -> NodeId {
        let is_anchored = sweep.spans == Spans::Anchored;
        let behind = Side::ALL[self.alphabet.unmatched(|| sweep.side_behind(sweep.from))];
        let row = usize::from(is_anchored);
        let side = behind as usize;
        if self.first_nodes[row][side] == UNKNOWN {
            let column = DpColumn::first(
                behind,
                if is_anchored { Starts::OnlyHere } else { Starts::Everywhere },
            );
            self.first_nodes[row][side] = self.intern(AutomatonNode {
                column,
                ended: EndCosts { any: NEVER, not_empty: NEVER, lower_bound: 0 },
            });
        }
        self.first_nodes[row][side]
    }

    /// Computes and caches the transition from the node `from` on `symbol`. If the cache is full it
    /// is emptied first, which invalidates every id but the one that is returned.
    #[cold]
    fn compute(&mut self, from: NodeId, symbol: usize) -> NodeId {
        let (ahead, ch) = self.alphabet.example(symbol);
        let (ends, column) = self.stepper.step(
            &self.nodes[(from >> self.stride_bits) as usize].column,
            0,
            ahead,
            ch,
        );
        let any = match ends.any {
            Some(cell) => cell.cost,
            None => NEVER,
        };
        let node = AutomatonNode {
            ended: EndCosts { any, not_empty: ends.not_empty, lower_bound: column.lower_bound() },
            column,
        };
        if self.bytes > MAX_CACHE_BYTES {
            self.clear();
            return self.intern(node);
        }
        let to = self.intern(node);
        self.transitions[from as usize + symbol] = to;
        to
    }

    /// Returns the id of `node`, adding the node if it is new.
    fn intern(&mut self, node: AutomatonNode) -> NodeId {
        *self.ids.entry(Arc::new(node)).or_insert_with_key(|node| {
            let id = self.transitions.len();
            self.transitions.resize(id + (1 << self.stride_bits), UNKNOWN);
            self.bytes += (size_of::<NodeId>() << self.stride_bits)
                + 2 * size_of::<AutomatonNode>()
                + node.column.heap_bytes();
            self.ended.push(node.ended);
            self.nodes.push(Arc::clone(node));
            id as NodeId
        })
    }

    fn clear(&mut self) {
        self.transitions.clear();
        self.nodes.clear();
        self.ended.clear();
        self.ids.clear();
        self.dead_ends.clear();
        self.trail.clear();
        self.first_nodes = [[UNKNOWN; _]; _];
        self.bytes = 0;
    }
}

/// Maps characters to *symbols*, the small numbers that index the transitions of a node.
///
/// Characters that belong to exactly the same sets of the program form a class. Class 0 belongs to
/// no set. A symbol is a class, combined with a [`Side`] if the program has assertions.
struct CharClasses {
    /// The symbol of each ASCII character.
    ascii: [u32; 128],
    /// The first code point and the class of each run of characters, in ascending order.
    intervals: Vec<(u32, u32)>,
    /// One character of each class, or `None` for class 0.
    examples: Vec<Option<char>>,
    /// The number of symbols for each class: one for each [`Side`], or only one if there are no
    /// assertions.
    sides: usize,
}

impl CharClasses {
    fn new(program: &Program) -> Self {
        let ranges = program.sets.iter().flat_map(CharSet::ranges);
        let mut starts: Vec<u32> =
            ranges.flat_map(|&(first, last)| [first.into(), u32::from(last) + 1]).collect();
        starts.push(0);
        starts.sort_unstable();
        starts.dedup();

        let mut memberships = vec![Vec::new(); starts.len()];
        for (index, set) in program.sets.iter().enumerate() {
            for &(first, last) in set.ranges() {
                let [from, to] =
                    [first, last].map(|ch| starts.partition_point(|&start| start <= ch.into()));
                for sets in &mut memberships[from - 1..to] {
                    sets.push(index);
                }
            }
        }
        let mut classes: HashMap<_, _> = [(Vec::new(), 0)].into_iter().collect();
        let mut examples = vec![None];
        let intervals = starts.into_iter().zip(memberships).map(|(start, sets)| {
            let class = classes.entry(sets).or_insert_with(|| {
                // A surrogate is not a character, so an interval that starts with one is
                // represented by the first character after the surrogates.
                examples.push(char::from_u32(start).or(Some('\u{E000}')));
                examples.len() as u32 - 1
            });
            (start, *class)
        });
        let intervals = intervals.collect();
        let sides = if program.has_assertions() { Side::ALL.len() } else { 1 };
        let mut alphabet = Self { ascii: [0; _], intervals, examples, sides };
        alphabet.ascii =
            std::array::from_fn(|byte| alphabet.look_up(char::from(byte as u8)) as u32);
        alphabet
    }

    /// Returns the number of symbols.
    fn len(&self) -> usize {
        self.examples.len() * self.sides
    }

    #[inline(always)]
    fn symbol(&self, ch: char) -> usize {
        match self.ascii.get(ch as usize) {
            Some(&symbol) => symbol as usize,
            None => self.look_up(ch),
        }
    }

    /// Finds the symbol of `ch` by a binary search of the intervals.
    fn look_up(&self, ch: char) -> usize {
        let (_, class) =
            self.intervals[self.intervals.partition_point(|&(start, _)| start <= ch.into()) - 1];
        class as usize * self.sides + self.unmatched(|| Side::of(ch))
    }

    /// Returns the symbol of something that no state reads, such as the end of the sweep. `side`
    /// tells how assertions see it.
    #[inline]
    fn unmatched(&self, side: impl FnOnce() -> Side) -> usize {
        if self.sides == 1 { 0 } else { side() as usize }
    }

    /// Returns how assertions see `symbol`, and a character of its class unless that is class 0.
    fn example(&self, symbol: usize) -> (Side, Option<char>) {
        (Side::ALL[symbol % self.sides], self.examples[symbol / self.sides])
    }
}
