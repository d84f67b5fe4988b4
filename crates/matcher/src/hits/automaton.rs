//! Sweeps for any pattern under any costs: the DP's columns, cached as a lazy automaton.
//!
//! With cells beyond the budget left out, few distinct columns ever occur (Ukkonen, "Finding
//! approximate patterns in strings", 1985). Each is computed once, after which a character costs
//! one table look-up. If the cache fills up it is emptied, so time stays linear in the text.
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

use super::column::{Column, Starts, Stepper};
use super::program::Program;
use super::sweep::{Direction, Spans, Sweep, Visit};
use crate::edit::Cost;
use crate::edit::costs::NEVER;
use crate::pattern::{CharSet, Pattern};
use crate::text::chars::Side;

const CACHE_BYTES: usize = 4 << 20;

/// An anchored sweep notes its node each time it has passed into another stretch of this many bytes.
const MILESTONE: usize = 32;

/// Where a node's transitions start in the table.
type NodeId = u32;

const UNKNOWN: NodeId = NodeId::MAX;

/// A column, and the cheapest spans that ended one character before it.
#[derive(PartialEq, Eq, Hash)]
struct Node {
    column: Column<()>,
    ended: Ended,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Ended {
    any: Cost,
    not_empty: Cost,
    /// Nothing cheaper ends later.
    floor: Cost,
}

pub struct Automaton {
    stepper: Stepper<()>,
    alphabet: Alphabet,
    /// A node has `1 << stride_bits` transitions.
    stride_bits: u32,
    transitions: Vec<NodeId>,
    nodes: Vec<Arc<Node>>,
    ended: Vec<Ended>,
    ids: HashMap<Arc<Node>, NodeId>,
    /// By whether the sweep is anchored, and by the side behind its first position.
    first_nodes: [[NodeId; Side::ALL.len()]; 2],
    bytes: usize,
    /// The milestones from which an anchored sweep of this line found nothing new. Without them,
    /// each hit of `a(.*b)?` would read the rest of a line that has no `b`.
    dead_ends: HashSet<Milestone>,
    /// Those of the sweep in hand, since it last found something.
    trail: Vec<Milestone>,
    line_number: u64,
}

#[derive(PartialEq, Eq, Hash)]
struct Milestone {
    node: NodeId,
    at: usize,
    to: usize,
    limit: Cost,
}

impl Automaton {
    pub fn new(pattern: &Pattern, direction: Direction) -> Self {
        let program = Program::new(pattern, direction);
        let alphabet = Alphabet::new(&program);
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

    pub fn heap_bytes(&self) -> usize {
        self.bytes + self.stepper.program.states.len() * 64 + self.alphabet.intervals.len() * 8
    }

    /// Anchored sweeps with the same `line_number` must be of the same line.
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
            if flow.is_break() || at == sweep.to || ended.floor > sweep.limit {
                break;
            }
            if keeps_trail && at / MILESTONE != next / MILESTONE {
                let milestone = Milestone { node, at, to: sweep.to, limit: sweep.limit };
                if self.dead_ends.contains(&milestone) {
                    break;
                }
                self.trail.push(milestone);
            }
            at = next;
        }
        // A short trail is quicker to walk again than to keep.
        if self.trail.len() > 2 {
            self.dead_ends.extend(self.trail.drain(..));
        }
        flow
    }

    /// Moves `node` on through `text` while nothing happens: the bytes are ASCII, their transitions are
    /// known, and no span ends. Returns how far it came.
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

    fn first_node(&mut self, sweep: &Sweep) -> NodeId {
        let is_anchored = sweep.spans == Spans::Anchored;
        let behind = Side::ALL[self.alphabet.unmatched(|| sweep.side_behind(sweep.from))];
        let row = usize::from(is_anchored);
        let side = behind as usize;
        if self.first_nodes[row][side] == UNKNOWN {
            let column = Column::first(
                behind,
                if is_anchored { Starts::OnlyHere } else { Starts::Everywhere },
            );
            self.first_nodes[row][side] = self
                .intern(Node { column, ended: Ended { any: NEVER, not_empty: NEVER, floor: 0 } });
        }
        self.first_nodes[row][side]
    }

    #[cold]
    fn compute(&mut self, from: NodeId, symbol: usize) -> NodeId {
        let (ahead, ch) = self.alphabet.example(symbol);
        let (ends, column) = self.stepper.step(
            &self.nodes[(from >> self.stride_bits) as usize].column,
            0,
            ahead,
            ch,
        );
        let any = ends.any.map_or(NEVER, |cell| cell.cost);
        let node =
            Node { ended: Ended { any, not_empty: ends.not_empty, floor: column.floor() }, column };
        if self.bytes > CACHE_BYTES {
            self.clear();
            return self.intern(node);
        }
        let to = self.intern(node);
        self.transitions[from as usize + symbol] = to;
        to
    }

    fn intern(&mut self, node: Node) -> NodeId {
        *self.ids.entry(Arc::new(node)).or_insert_with_key(|node| {
            let id = self.transitions.len();
            self.transitions.resize(id + (1 << self.stride_bits), UNKNOWN);
            self.bytes += (size_of::<NodeId>() << self.stride_bits)
                + 2 * size_of::<Node>()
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

/// Characters that the program cannot tell apart share a symbol: a class, times a [`Side`] if
/// there are assertions. Class 0 is accepted by no state.
struct Alphabet {
    ascii: [u32; 128],
    /// The first code point and the class of each run of characters.
    intervals: Vec<(u32, u32)>,
    examples: Vec<Option<char>>,
    sides: usize,
}

impl Alphabet {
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
                memberships[from - 1..to].iter_mut().for_each(|sets| sets.push(index));
            }
        }
        let mut classes: HashMap<_, _> = [(Vec::new(), 0)].into_iter().collect();
        let mut examples = vec![None];
        let intervals = starts.into_iter().zip(memberships).map(|(start, sets)| {
            let class = classes.entry(sets).or_insert_with(|| {
                // An interval that starts among the surrogates holds the character after them.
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

    fn len(&self) -> usize {
        self.examples.len() * self.sides
    }

    #[inline(always)]
    fn symbol(&self, ch: char) -> usize {
        self.ascii.get(ch as usize).map_or_else(|| self.look_up(ch), |&symbol| symbol as usize)
    }

    fn look_up(&self, ch: char) -> usize {
        let (_, class) =
            self.intervals[self.intervals.partition_point(|&(start, _)| start <= ch.into()) - 1];
        class as usize * self.sides + self.unmatched(|| Side::of(ch))
    }

    /// The symbol of something that no state reads.
    #[inline]
    fn unmatched(&self, side: impl FnOnce() -> Side) -> usize {
        if self.sides == 1 { 0 } else { side() as usize }
    }

    fn example(&self, symbol: usize) -> (Side, Option<char>) {
        (Side::ALL[symbol % self.sides], self.examples[symbol / self.sides])
    }
}
