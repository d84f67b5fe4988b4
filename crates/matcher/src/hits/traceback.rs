//! Finds the edits that turn a pattern into a hit.
//!
//! Each cell of the DP carries the edits of its best path as a linked list, whose earlier links it
//! shares with other cells. So only one column is kept, and memory depends on the pattern and the
//! cost of the hit rather than on the length of the hit.

use std::ops::Range;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::column::{DpColumn, Starts, Stepper, Trail};
use super::edit::Edit;
use super::program::{Program, StateId};
use super::sweep::Direction;
use crate::edit::{Cost, EditKind};
use crate::pattern::{Pattern, PatternForm, PatternId};
use crate::text::chars::{self, Side};

/// The edits of a hit, with offsets from its start.
pub enum Traceback {
    /// Edits that are computed when they are first asked for.
    Lazy(Untraced, OnceLock<Box<[Edit]>>),
    /// Edits that are already known.
    Done(Box<[Edit]>),
}

/// A copy of all that is needed to trace the edits of a hit after its line is gone.
pub struct Untraced {
    pattern: Pattern,
    text: Box<[u8]>,
    /// What lay before the hit in its line, for testing assertions.
    before: Side,
    /// What lay after the hit in its line.
    after: Side,
    cost: Cost,
}

impl Traceback {
    /// Returns the edits from left to right, computing them if necessary.
    pub fn edits(&self) -> &[Edit] {
        match self {
            Self::Lazy(untraced, edits) => edits.get_or_init(|| trace(untraced)),
            Self::Done(edits) => edits,
        }
    }
}

/// A cache that lets all hits of one spelling share a traceback. The same few spellings tend to
/// recur, so most hits need no tracing of their own.
#[derive(Default)]
pub struct Tracer {
    /// The tracebacks, keyed by the id of the pattern, the surroundings if the pattern is a regex,
    /// and the spelling.
    cache: HashMap<Box<[u8]>, Arc<Traceback>>,
    /// An estimate of the memory that `cache` holds.
    cache_bytes: usize,
    /// A buffer in which keys are built, so that a look-up does not allocate.
    key: Vec<u8>,
}

impl Tracer {
    /// The size beyond which the cache is emptied.
    const MAX_CACHE_BYTES: usize = 4 << 20;

    /// Returns a lazy traceback for the hit `line[span]`, which must match `pattern` at exactly
    /// `cost`. `id` identifies the pattern in the cache.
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
            let untraced =
                Untraced { pattern: pattern.clone(), text: text.into(), before, after, cost };
            Arc::new(Traceback::Lazy(untraced, OnceLock::new()))
        };
        if text.len() > Self::MAX_CACHE_BYTES / 64 {
            return fresh();
        }
        self.key.clear();
        self.key.extend(id.index().to_le_bytes());
        if let PatternForm::Regex(_) = pattern.form {
            self.key.extend([before as u8, after as u8]);
        }
        self.key.extend_from_slice(text);
        if let Some(traceback) = self.cache.get(&self.key[..]) {
            return Arc::clone(traceback);
        }
        if self.cache_bytes > Self::MAX_CACHE_BYTES {
            (self.cache, self.cache_bytes) = Default::default();
        }
        self.cache_bytes += 2 * (text.len() + size_of::<Traceback>());
        Arc::clone(self.cache.entry(self.key[..].into()).or_insert_with(fresh))
    }
}

/// Runs the DP over the text of a hit, and returns the edits of the best path from left to right.
fn trace(Untraced { pattern, text, before, after, cost }: &Untraced) -> Box<[Edit]> {
    let mut stepper =
        Stepper::<EditList>::new(Program::new(pattern, Direction::Forward), pattern.costs, *cost);
    let mut column = DpColumn::first(*before, Starts::OnlyHere);
    for (at, ch) in chars::indices(text) {
        column = stepper.step(&column, at, Side::of(ch), Some(ch)).1;
    }
    let (ends, _) = stepper.step(&column, text.len(), *after, None);
    let path = ends.any.expect("a hit is within its own cost").trail;

    let typed: Vec<char> = match &pattern.form {
        PatternForm::Literal(literal) => literal.text.chars().collect(),
        PatternForm::Regex(_) => Vec::new(),
    };
    // A literal has one state for each character, after a first state that asserts its boundary if
    // it has one. So the expected character can be given in the case in which it was typed.
    let first_read = StateId::from(stepper.program.set_of(0).is_none());
    let expected = |state: StateId| match typed.get(state.wrapping_sub(first_read) as usize) {
        Some(&ch) => Some(ch),
        None => stepper.program.set_of(state).map(|set| set.example()),
    };
    let links = std::iter::successors(path.0.as_deref(), |link| link.earlier.0.as_deref());
    let mut edits: Vec<_> = links
        .map(|&EditLink { kind, state, at, .. }| {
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

/// The edits of a path through the DP, as a linked list that starts with the latest.
#[derive(Clone, Default)]
struct EditList(Option<Rc<EditLink>>);

/// One edit in an [`EditList`].
struct EditLink {
    kind: EditKind,
    state: StateId,
    /// The offset of the edit from the start of the hit. For a swap it lies between the two
    /// characters.
    at: usize,
    /// The number of edits in the list, including this one.
    len: usize,
    earlier: EditList,
}

impl Trail for EditList {
    fn with_edit(&self, kind: EditKind, state: StateId, at: usize) -> Self {
        Self(Some(Rc::new(EditLink {
            kind,
            state,
            at,
            len: self.len() + 1,
            earlier: self.clone(),
        })))
    }

    fn len(&self) -> usize {
        match &self.0 {
            Some(link) => link.len,
            None => 0,
        }
    }
}

/// Drops the list in a loop. When edits are free it can be so long that the default, recursive drop
/// would overflow the stack.
impl Drop for EditLink {
    fn drop(&mut self) {
        let mut earlier = self.earlier.0.take();
        while let Some(mut link) = earlier.and_then(Rc::into_inner) {
            earlier = link.earlier.0.take();
        }
    }
}
