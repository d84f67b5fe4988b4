//! One pass of the DP along part of a line: the question that every engine answers.

use std::ops::{ControlFlow, Range};

use crate::edit::Cost;
use crate::text::chars::{self, Side};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Finds where spans end.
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

/// Which spans count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spans {
    /// All of them: the first row of the DP is zeroed.
    All,
    /// All but the empty ones.
    NotEmpty,
    /// Those that begin where the sweep begins, the empty one included.
    Anchored,
}

/// Is told each position where an allowed span stops within the limit, and its least cost.
pub trait Visit: FnMut(usize, Cost) -> ControlFlow<()> {}

impl<F: FnMut(usize, Cost) -> ControlFlow<()>> Visit for F {}

#[derive(Clone, Copy)]
pub struct Sweep<'a> {
    /// The whole line: assertions look beyond the ends of the sweep.
    pub line: &'a [u8],
    pub from: usize,
    pub to: usize,
    pub direction: Direction,
    pub spans: Spans,
    pub limit: Cost,
    /// The characters beyond this position match nothing.
    pub blind_from: usize,
    /// Whether an anchored sweep may stop where it would only repeat the visits of an earlier one.
    pub skips_repeats: bool,
}

impl<'a> Sweep<'a> {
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

    /// The same sweep between two other positions.
    pub fn between(self, from: usize, to: usize) -> Self {
        Self { from, to, blind_from: to, ..self }
    }

    pub fn len(&self) -> usize {
        self.from.abs_diff(self.to)
    }

    /// The next character from `at`, and the position beyond it.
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

    #[inline]
    pub fn side_ahead(&self, at: usize) -> Side {
        match self.direction {
            Direction::Forward => Side::after(self.line, at),
            Direction::Backward => Side::before(self.line, at),
        }
    }

    #[inline]
    pub fn side_behind(&self, at: usize) -> Side {
        Self { direction: self.direction.reversed(), ..*self }.side_ahead(at)
    }

    /// A position of the sweep at least `count` characters before `at`, or its beginning.
    pub fn retreat(&self, at: usize, count: usize) -> usize {
        match self.direction {
            Direction::Forward => chars::behind(self.line, at, count).max(self.from),
            Direction::Backward => chars::ahead(self.line, at, count).min(self.from),
        }
    }

    /// The stretches of a forward sweep between its words of more than `longest` letters of ASCII.
    /// A span of whole words that has any part of such a word is longer than that.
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

    /// Whether the sweep comes to `a` before it comes to `b`.
    pub fn precedes(&self, a: usize, b: usize) -> bool {
        self.from.abs_diff(a) < self.from.abs_diff(b)
    }
}
