//! Which edits a hit holds.
//!
//! Each cell of the DP carries the edits on its cheapest path as a shared list. So only one
//! column is kept, and memory depends on the pattern and the hit's cost rather than its length.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;

use super::column::{Column, Starts, Stepper, Trail};
use super::program::{Program, StateId};
use super::sweep::Direction;
use super::{Edit, Hit};
use crate::edit::EditKind;
use crate::pattern::{Form, Pattern};
use crate::text::chars::{self, Side};

/// Traces hits back, remembering the results: the same few spellings recur.
#[derive(Default)]
pub struct Tracer {
    known: HashMap<Box<[u8]>, Arc<[Edit]>>,
    known_bytes: usize,
    key: Vec<u8>,
}

impl Tracer {
    const CACHE_BYTES: usize = 4 << 20;

    /// The edits of `hit`, with offsets from its start.
    pub fn edits(&mut self, pattern: &Pattern, line: &[u8], hit: &Hit) -> Arc<[Edit]> {
        let span = hit.span();
        if span.len() > Self::CACHE_BYTES / 64 {
            return trace(pattern, line, span, hit);
        }
        self.key.clear();
        self.key.extend(hit.pattern.to_le_bytes());
        if let Form::Regex(_) = pattern.form {
            self.key
                .extend([Side::before(line, span.start) as u8, Side::after(line, span.end) as u8]);
        }
        self.key.extend_from_slice(&line[span.clone()]);
        if let Some(edits) = self.known.get(&self.key[..]) {
            return Arc::clone(edits);
        }
        if self.known_bytes > Self::CACHE_BYTES {
            (self.known, self.known_bytes) = Default::default();
        }
        let edits = trace(pattern, line, span, hit);
        self.known_bytes += self.key.len() + size_of_val(&*edits) + 96;
        self.known.insert(self.key[..].into(), Arc::clone(&edits));
        edits
    }
}

fn trace(pattern: &Pattern, line: &[u8], span: Range<usize>, hit: &Hit) -> Arc<[Edit]> {
    let text = &line[span.clone()];
    let mut stepper =
        Stepper::<Path>::new(Program::new(pattern, Direction::Forward), pattern.costs, hit.cost);
    let mut column = Column::first(Side::before(line, span.start), Starts::OnlyHere);
    for (at, ch) in chars::indices(text) {
        column = stepper.step(&column, at, Side::of(ch), Some(ch)).1;
    }
    let (ends, _) = stepper.step(&column, text.len(), Side::after(line, span.end), None);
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
