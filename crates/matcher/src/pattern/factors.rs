//! What every match of a pattern must nearly contain.
//!
//! If a span is within k edits of a string, then each stretch of that string is within k edits of
//! a stretch of the span. So a scanner may look for such a stretch, a factor, in place of the
//! pattern. A regex can need several, of which every match contains one.

use super::charset::CharSet;
use super::compiled::{Form, Pattern};
use super::expr::Expr;
use crate::text::chars::UNDECODABLE;

/// Longer factors of a regex would add nothing to a filter.
const LONGEST: usize = 256;

#[derive(Clone, Debug)]
pub struct Factor {
    pub sets: Vec<CharSet>,
    /// The most edits with which it occurs in a match. Always fewer than its length.
    pub edits: usize,
    /// Whether every match is known to start with it, and to end with it.
    pub is_head: bool,
    pub is_tail: bool,
}

/// Factors of which every match contains one, or `None` if the pattern has none to offer.
pub fn required(pattern: &Pattern) -> Option<Vec<Factor>> {
    // With free edits no factor survives, unless it is in an exact group.
    let edits = pattern.most_edits().unwrap_or(usize::MAX);
    match &pattern.form {
        Form::Literal(literal) if literal.text.contains(UNDECODABLE) => None,
        Form::Literal(literal) => Factor::head(literal.sets().collect(), edits, true),
        Form::Regex(expr) => {
            let outline = Outline::of(expr, edits);
            let head = Factor::head(outline.head.clone(), edits, outline.is_whole);
            stronger(outline.best(edits), head)
        }
    }
}

impl Factor {
    fn cover(sets: Vec<CharSet>, edits: usize) -> Option<Vec<Self>> {
        (sets.len() > edits).then(|| vec![Self { sets, edits, is_head: false, is_tail: false }])
    }

    fn head(sets: Vec<CharSet>, edits: usize, is_tail: bool) -> Option<Vec<Self>> {
        (sets.len() > edits).then(|| vec![Self { sets, edits, is_head: true, is_tail }])
    }

    /// Roughly how many bits of surprise an occurrence carries.
    fn information(&self) -> f64 {
        const BITS_PER_CHAR: f64 = 4.5;
        let bits =
            |set: &CharSet| (BITS_PER_CHAR - (set.chars().take(32).count() as f64).log2()).max(0.0);
        self.sets.iter().map(bits).sum::<f64>() - self.edits as f64 * 1.5 * BITS_PER_CHAR
    }
}

/// A cover is as weak as its weakest factor. Past what makes a false alarm rare, fewer factors
/// matter more than stronger ones.
fn strength(cover: &[Factor]) -> f64 {
    const PLENTY: f64 = 30.0;
    let weakest = cover.iter().map(Factor::information).fold(f64::INFINITY, f64::min);
    weakest.min(PLENTY + weakest / 100.0) - 2.0 * (cover.len() as f64).log2()
}

/// Returns the more selective cover; `b` wins a tie.
fn stronger(a: Option<Vec<Factor>>, b: Option<Vec<Factor>>) -> Option<Vec<Factor>> {
    a.into_iter().chain(b).max_by(|a, b| strength(a).total_cmp(&strength(b)))
}

/// What is known about all the strings that an expression matches.
#[derive(Clone, Default)]
struct Outline {
    /// Every string starts with `head` and ends with `tail`.
    head: Vec<CharSet>,
    tail: Vec<CharSet>,
    /// Whether head and tail are each the whole string.
    is_whole: bool,
    inner: Option<Vec<Factor>>,
}

impl Outline {
    fn whole(sets: Vec<CharSet>) -> Self {
        Self { head: sets.clone(), tail: sets, is_whole: true, inner: None }
    }

    fn of(expr: &Expr, edits: usize) -> Self {
        let chain = |parts: &mut dyn Iterator<Item = Self>| {
            parts.fold(Self::whole(Vec::new()), |a, b| a.then(b, edits))
        };
        match expr {
            // Kernels may skip undecodable bytes, so a factor must not count on one.
            Expr::Char(set) if set.contains(UNDECODABLE) => Self::default(),
            Expr::Char(set) => Self::whole(vec![set.clone()]),
            Expr::Assert(_) => Self::whole(Vec::new()),
            Expr::Sequence(parts) => chain(&mut parts.iter().map(|part| Self::of(part, edits))),
            Expr::Either(branches) => {
                let outlines: Vec<_> =
                    branches.iter().map(|branch| Self::of(branch, edits)).collect();
                let covers: Option<Vec<_>> =
                    outlines.iter().map(|outline| outline.clone().best(edits)).collect();
                let merged = outlines.into_iter().reduce(Self::or).unwrap_or_default();
                Self { inner: covers.map(|covers| covers.concat()), ..merged }
            }
            Expr::Repeat { body, least, most } => {
                let copies = (*least).min(LONGEST);
                let repeated = chain(&mut std::iter::repeat_n(Self::of(body, edits), copies));
                Self { is_whole: repeated.is_whole && *most == Some(copies), ..repeated }
            }
            Expr::Exact(body) => {
                let outline = Self::of(body, 0);
                Self { inner: outline.clone().best(0), ..outline }
            }
        }
    }

    fn then(mut self, mut next: Self, edits: usize) -> Self {
        self.inner = stronger(self.inner, next.inner);
        if self.is_whole {
            self.head
                .extend(next.head.iter().take(LONGEST.saturating_sub(self.head.len())).cloned());
        }
        self.tail.append(&mut next.head);
        self.is_whole &= next.is_whole && self.tail.len() <= LONGEST;
        if next.is_whole {
            self.tail.drain(..self.tail.len().saturating_sub(LONGEST));
        } else {
            let joint = std::mem::replace(&mut self.tail, next.tail);
            self.inner = stronger(self.inner, Factor::cover(joint, edits));
        }
        self
    }

    /// Merges two branches position by position: `(cat|dog)` lies within `[cd][ao][tg]`.
    fn or(self, other: Self) -> Self {
        let merge = |(a, b): (&CharSet, &CharSet)| a.union(b);
        let mut tail: Vec<_> =
            self.tail.iter().rev().zip(other.tail.iter().rev()).map(merge).collect();
        tail.reverse();
        let is_whole = self.is_whole && other.is_whole && self.head.len() == other.head.len();
        Self {
            head: self.head.iter().zip(&other.head).map(merge).collect(),
            tail,
            is_whole,
            inner: None,
        }
    }

    fn best(self, edits: usize) -> Option<Vec<Factor>> {
        stronger(
            self.inner,
            stronger(Factor::cover(self.head, edits), Factor::cover(self.tail, edits)),
        )
    }
}
