//! Describes a sweep, the one operation that every engine implements.

use std::ops::{ControlFlow, Range};

use crate::edit::Cost;
use crate::text::chars::{self, Side};

/// The direction in which a sweep moves along the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Reads from left to right, and so finds where spans end.
    Forward,
    /// Reads the reversed pattern against the reversed text, and so finds where spans start.
    Backward,
}

impl Direction {
    pub fn reversed(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}

/// Which spans a sweep considers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spans {
    /// Spans that begin anywhere in the sweep, empty spans included. The first row of the DP is all
    /// zeroes.
    All,
    /// Spans that begin anywhere in the sweep and hold at least one character.
    NotEmpty,
    /// Spans that begin where the sweep begins, the empty span included.
    Anchored,
}

/// The callback of a sweep.
///
/// It is called for each position at which an allowed span stops within the limit, in the order of
/// the sweep. It gets the offset of that position in the line, and the lowest cost of a span that
/// stops there. Returning `Break` ends the sweep.
pub trait Visit: FnMut(usize, Cost) -> ControlFlow<()> {}

impl<F: FnMut(usize, Cost) -> ControlFlow<()>> Visit for F {}

/// A request for one pass of the DP along part of a line.
///
/// All positions are byte offsets into `line`, and lie between characters. Words such as "begin",
/// "ahead" and "behind" follow the direction of the sweep.
#[derive(Clone, Copy)]
pub struct Sweep<'a> {
    /// The whole line, because assertions and boundaries look beyond the ends of the sweep.
    pub line: &'a [u8],
    /// The position where the sweep begins. In a backward sweep it is the higher offset.
    pub from: usize,
    /// The position where the sweep stops.
    pub to: usize,
    pub direction: Direction,
    pub spans: Spans,
    /// The highest cost that is reported.
    pub limit: Cost,
    /// The position beyond which characters match nothing, so that they can only be inserted or
    /// substituted. It equals `to`, except in the anchored sweeps with which trimming tests a cut.
    pub blind_from: usize,
    /// Whether an anchored sweep may stop early once it would only repeat the reports of an earlier
    /// sweep of the line.
    pub skips_repeats: bool,
}

impl<'a> Sweep<'a> {
    /// Makes a sweep over `line[range]`. A backward sweep begins at the end of the range.
    #[inline]
    pub fn new(
        line: &'a [u8],
        range: Range<usize>,
        direction: Direction,
        spans: Spans,
        limit: Cost,
    ) -> Self {
        let (from, to) = match direction {
            Direction::Forward => (range.start, range.end),
            Direction::Backward => (range.end, range.start),
        };
        Self { line, from, to, direction, spans, limit, blind_from: to, skips_repeats: false }
    }

    /// Returns a copy of the sweep that runs between two other positions.
    pub fn between(self, from: usize, to: usize) -> Self {
        Self { from, to, blind_from: to, ..self }
    }

    /// Returns the number of bytes that the sweep covers.
    pub fn len(&self) -> usize {
        self.from.abs_diff(self.to)
    }

    /// Returns the character ahead of position `at`, and the position beyond that character.
    #[inline(always)]
    pub fn read(&self, at: usize) -> (char, usize) {
        match self.direction {
            Direction::Forward => {
                let (ch, len) = chars::first(&self.line[at..]);
                (ch, at + len)
            }
            Direction::Backward => {
                let (ch, len) = chars::last(&self.line[..at]);
                (ch, at - len)
            }
        }
    }

    /// Returns what lies ahead of position `at`, even if that is outside the sweep.
    #[inline]
    pub fn side_ahead(&self, at: usize) -> Side {
        match self.direction {
            Direction::Forward => Side::after(self.line, at),
            Direction::Backward => Side::before(self.line, at),
        }
    }

    /// Returns what lies behind position `at`, even if that is outside the sweep.
    #[inline]
    pub fn side_behind(&self, at: usize) -> Side {
        Self { direction: self.direction.reversed(), ..*self }.side_ahead(at)
    }

    /// Returns a position at least `count` characters behind `at`, or the beginning of the sweep if
    /// that is nearer.
    pub fn retreat(&self, at: usize, count: usize) -> usize {
        match self.direction {
            Direction::Forward => chars::behind(self.line, at, count).max(self.from),
            Direction::Backward => chars::ahead(self.line, at, count).min(self.from),
        }
    }

    /// Splits a forward sweep into the parts that lie between its long words, which are runs of
    /// more than `longest` ASCII letters and digits.
    ///
    /// A span of whole words that touches a long word must contain all of it. So a search for whole
    /// words with no span of more than `longest` characters can skip long words.
    pub fn between_long_words(self, longest: usize) -> impl Iterator<Item = Self> {
        debug_assert_eq!(self.direction, Direction::Forward);
        let is_letter = |byte: &u8| byte.is_ascii_alphanumeric();
        let line = &self.line[..self.to];
        let mut next = Some(self.from);
        std::iter::from_fn(move || {
            let from = next.take()?;
            let mut start = from;
            while let Some(letters) = line.get(start..=start.saturating_add(longest)) {
                if let Some(other) = letters.iter().rposition(|byte| !is_letter(byte)) {
                    start += other + 1;
                    continue;
                }
                next =
                    Some(start + line[start..].iter().take_while(|byte| is_letter(byte)).count());
                return Some(self.between(from, start));
            }
            Some(self.between(from, self.to))
        })
    }

    /// Returns whether the sweep reaches position `a` before position `b`.
    pub fn precedes(&self, a: usize, b: usize) -> bool {
        self.from.abs_diff(a) < self.from.abs_diff(b)
    }
}
