//! Finds the strings that every match of a pattern must nearly contain.
//!
//! If a span is within k edits of a string, then each substring of that string is within k edits of
//! some part of the span. So a scanner may look for such a substring, called a *factor*, in place
//! of the whole pattern. A regex with alternatives can need several factors. A list of factors of
//! which every match contains at least one is called a *cover*.

use super::charset::CharSet;
use super::compiled::{Pattern, PatternForm};
use super::expr::Expr;
use crate::text::chars::UNDECODABLE;

/// The length at which the head and the tail of a regex are cut off. Longer factors would not make
/// a filter any more selective.
const MAX_FACTOR_CHARS: usize = 256;

/// A run of consecutive positions of a pattern that a scanner can look for.
#[derive(Clone, Debug)]
pub struct Factor {
    /// The characters that each position accepts.
    pub sets: Vec<CharSet>,
    /// The maximum number of edits with which the factor occurs in a match. It is always less than
    /// the length of the factor, which would otherwise occur everywhere.
    pub edits: usize,
    /// Whether every match is known to start with the factor.
    pub(crate) is_head: bool,
    /// Whether every match is known to end with the factor.
    pub(crate) is_tail: bool,
}

/// Returns factors of which every match of `pattern` contains at least one.
///
/// Returns `None` if no such factors are known, as when the budget could pay for editing every
/// character. No text can then be ruled out.
pub fn required(pattern: &Pattern) -> Option<Vec<Factor>> {
    // If some edit is free, any number of edits can occur. Only a factor inside an exact group is
    // then of use.
    let edits = pattern.max_edits().unwrap_or(usize::MAX);
    match &pattern.form {
        PatternForm::Literal(literal) if literal.text.contains(UNDECODABLE) => None,
        PatternForm::Literal(literal) => Factor::head(literal.sets().collect(), edits, true),
        PatternForm::Regex(expr) => {
            let outline = ExprOutline::of(expr, edits);
            let head = Factor::head(outline.head.clone(), edits, outline.is_whole);
            stronger(outline.best(edits), head)
        }
    }
}

impl Factor {
    /// Makes a cover of one factor that may lie anywhere in a match. Returns `None` if the factor
    /// is too short for the number of edits.
    fn cover(sets: Vec<CharSet>, edits: usize) -> Option<Vec<Self>> {
        if sets.len() <= edits {
            return None;
        }
        Some(vec![Self { sets, edits, is_head: false, is_tail: false }])
    }

    /// Makes a cover of one factor with which every match starts. Returns `None` if the factor is
    /// too short for the number of edits.
    fn head(sets: Vec<CharSet>, edits: usize, is_tail: bool) -> Option<Vec<Self>> {
        if sets.len() <= edits {
            return None;
        }
        Some(vec![Self { sets, edits, is_head: true, is_tail }])
    }

    /// Estimates how rare an occurrence of the factor is, in bits. Large sets and edits both make
    /// it less rare.
    fn information(&self) -> f64 {
        const BITS_PER_CHAR: f64 = 4.5;
        let bits =
            |set: &CharSet| (BITS_PER_CHAR - (set.chars().take(32).count() as f64).log2()).max(0.0);
        self.sets.iter().map(bits).sum::<f64>() - self.edits as f64 * 1.5 * BITS_PER_CHAR
    }
}

/// Scores a cover by how well it would filter text. Higher is better.
///
/// A cover is only as selective as its weakest factor. Once that is strong enough to make false
/// candidates rare, having fewer factors matters more than having stronger ones.
fn strength(cover: &[Factor]) -> f64 {
    const SUFFICIENT_BITS: f64 = 30.0;
    let weakest = cover.iter().map(Factor::information).fold(f64::INFINITY, f64::min);
    weakest.min(SUFFICIENT_BITS + weakest / 100.0) - 2.0 * (cover.len() as f64).log2()
}

/// Returns the more selective of two covers, or `None` if both are missing. `b` wins a tie.
fn stronger(a: Option<Vec<Factor>>, b: Option<Vec<Factor>>) -> Option<Vec<Factor>> {
    a.into_iter().chain(b).max_by(|a, b| strength(a).total_cmp(&strength(b)))
}

/// What is known about all the strings that an expression matches.
#[derive(Clone, Default)]
struct ExprOutline {
    /// The positions with which every string starts.
    head: Vec<CharSet>,
    /// The positions with which every string ends.
    tail: Vec<CharSet>,
    /// Whether `head` and `tail` each describe the strings from start to end.
    is_whole: bool,
    /// The best cover found so far, apart from `head` and `tail`, which may still grow.
    inner: Option<Vec<Factor>>,
}

impl ExprOutline {
    /// Makes the outline of strings that have exactly these positions.
    fn whole(sets: Vec<CharSet>) -> Self {
        Self { head: sets.clone(), tail: sets, is_whole: true, inner: None }
    }

    /// Computes the outline of `expr`, whose matches may hold up to `edits` edits.
    fn of(expr: &Expr, edits: usize) -> Self {
        let chain = |parts: &mut dyn Iterator<Item = Self>| {
            parts.fold(Self::whole(Vec::new()), |a, b| a.followed_by(b, edits))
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
                let copies = (*least).min(MAX_FACTOR_CHARS);
                let repeated = chain(&mut std::iter::repeat_n(Self::of(body, edits), copies));
                Self { is_whole: repeated.is_whole && *most == Some(copies), ..repeated }
            }
            Expr::Exact(body) => {
                let outline = Self::of(body, 0);
                Self { inner: outline.clone().best(0), ..outline }
            }
        }
    }

    /// Returns the outline of a concatenation. The tail of `self` and the head of `next` are
    /// neighbours in every string, so together they make one longer factor.
    fn followed_by(mut self, mut next: Self, edits: usize) -> Self {
        self.inner = stronger(self.inner, next.inner);
        if self.is_whole {
            self.head.extend(
                next.head.iter().take(MAX_FACTOR_CHARS.saturating_sub(self.head.len())).cloned(),
            );
        }
        self.tail.append(&mut next.head);
        self.is_whole &= next.is_whole && self.tail.len() <= MAX_FACTOR_CHARS;
        if next.is_whole {
            self.tail.drain(..self.tail.len().saturating_sub(MAX_FACTOR_CHARS));
        } else {
            let joint = std::mem::replace(&mut self.tail, next.tail);
            self.inner = stronger(self.inner, Factor::cover(joint, edits));
        }
        self
    }

    /// Returns the outline of an alternation by merging two branches position by position. For
    /// example, every match of `(cat|dog)` also matches `[cd][ao][tg]`.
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

    /// Returns the most selective cover among the head, the tail and the inner factors.
    fn best(self, edits: usize) -> Option<Vec<Factor>> {
        stronger(
            self.inner,
            stronger(Factor::cover(self.head, edits), Factor::cover(self.tail, edits)),
        )
    }
}
