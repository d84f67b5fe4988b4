//! Which edits a hit holds.
//!
//! Each cell of the DP carries the edits on its cheapest path as a shared list. So only one
//! column is kept, and memory depends on the pattern and the hit's cost rather than its length.

use std::ops::Range;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::column::{Column, Starts, Stepper, Trail};
use super::edit::Edit;
use super::program::{Program, StateId};
use super::sweep::Direction;
use crate::edit::{Cost, EditKind};
use crate::pattern::{Form, Pattern, PatternId};
use crate::text::chars::{self, Side};

/// The edits of a hit, with offsets from its start.
pub enum Traceback {
    /// They are worked out when they are first asked for.
    Lazy(Untraced, OnceLock<Box<[Edit]>>),
    Done(Box<[Edit]>),
}

/// All that a traceback needs of a hit.
pub struct Untraced {
    pattern: Pattern,
    text: Box<[u8]>,
    before: Side,
    after: Side,
    cost: Cost,
}

impl Traceback {
    pub fn edits(&self) -> &[Edit] {
        match self {
            Self::Lazy(spelling, edits) => edits.get_or_init(|| trace(spelling)),
            Self::Done(edits) => edits,
        }
    }
}

/// Hands out one traceback for each spelling: the same few recur.
#[derive(Default)]
pub struct Tracer {
    known: HashMap<Box<[u8]>, Arc<Traceback>>,
    known_bytes: usize,
    key: Vec<u8>,
}

impl Tracer {
    const CACHE_BYTES: usize = 4 << 20;

    /// The traceback of `line[span]`, a hit at this `cost` of the pattern with this `id`.
    pub fn traceback(
        &mut self,
        id: PatternId,
        pattern: &Pattern,
        line: &[u8],
        span: Range<usize>,
        cost: Cost,
    ) -> Arc<Traceback> {
        let before = Side::before(line, span.start);
        let after = Side::after(line, span.end);
        let text = &line[span];
        let fresh = || {
            let spelling =
                Untraced { pattern: pattern.clone(), text: text.into(), before, after, cost };
            Arc::new(Traceback::Lazy(spelling, OnceLock::new()))
        };
        if text.len() > Self::CACHE_BYTES / 64 {
            return fresh();
        }
        self.key.clear();
        self.key.extend(id.index().to_le_bytes());
        if let Form::Regex(_) = pattern.form {
            self.key.extend([before as u8, after as u8]);
        }
        self.key.extend_from_slice(text);
        if let Some(traceback) = self.known.get(&self.key[..]) {
            return Arc::clone(traceback);
        }
        if self.known_bytes > Self::CACHE_BYTES {
            (self.known, self.known_bytes) = Default::default();
        }
        self.known_bytes += 2 * (text.len() + size_of::<Traceback>());
        Arc::clone(self.known.entry(self.key[..].into()).or_insert_with(fresh))
    }
}

fn trace(Untraced { pattern, text, before, after, cost }: &Untraced) -> Box<[Edit]> {
    let mut stepper =
        Stepper::<Path>::new(Program::new(pattern, Direction::Forward), pattern.costs, *cost);
    let mut column = Column::first(*before, Starts::OnlyHere);
    for (at, ch) in chars::indices(text) {
        column = stepper.step(&column, at, Side::of(ch), Some(ch)).1;
    }
    let (ends, _) = stepper.step(&column, text.len(), *after, None);
    let path = ends.any.expect("a hit is within its own cost").trail;

    let typed: Vec<char> = match &pattern.form {
        Form::Literal(literal) => literal.text.chars().collect(),
        Form::Regex(_) => Vec::new(),
    };
    // A literal's states are its characters, after the assertion of a boundary if there is one.
    let first_read = StateId::from(stepper.program.set_of(0).is_none());
    let expected = |state: StateId| match typed.get(state.wrapping_sub(first_read) as usize) {
        Some(&ch) => Some(ch),
        None => stepper.program.set_of(state).map(|set| set.example()),
    };
    let links = std::iter::successors(path.0.as_deref(), |link| link.earlier.0.as_deref());
    let mut edits: Vec<_> = links
        .map(|&Link { kind, state, at, .. }| {
            let next = || at + chars::first(&text[at..]).1;
            let (span, expected) = match kind {
                EditKind::Insert => (at..next(), None),
                EditKind::Delete => (at..at, expected(state)),
                EditKind::Substitute => (at..next(), expected(state)),
                EditKind::Swap => (at - chars::last(&text[..at]).1..next(), None),
            };
            Edit { kind, start: span.start, end: span.end, expected }
        })
        .collect();
    edits.reverse();
    edits.into()
}

#[derive(Clone, Default)]
struct Path(Option<Rc<Link>>);

struct Link {
    kind: EditKind,
    state: StateId,
    at: usize,
    len: usize,
    earlier: Path,
}

impl Trail for Path {
    fn and(&self, kind: EditKind, state: StateId, at: usize) -> Self {
        Self(Some(Rc::new(Link { kind, state, at, len: self.len() + 1, earlier: self.clone() })))
    }

    fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.len)
    }
}

/// Free edits make lists too long to drop by recursion.
impl Drop for Link {
    fn drop(&mut self) {
        let mut earlier = self.earlier.0.take();
        while let Some(mut link) = earlier.and_then(Rc::into_inner) {
            earlier = link.earlier.0.take();
        }
    }
}
