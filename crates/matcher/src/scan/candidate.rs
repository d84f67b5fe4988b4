//! What kernels look for, and what they report.

use std::ops::Range;

use super::bits::pack::ByteSet;
use crate::pattern::factors::Factor;

/// A stretch of a pattern to look for.
#[derive(Clone)]
pub struct Probe {
    pub sets: Vec<ByteSet>,
    /// Always fewer than its length.
    pub edits: usize,
    pub target: Target,
}

/// What a probe is for: its pattern, and how far a span of that can reach around the probe's end.
#[derive(Clone, Copy)]
pub struct Target {
    pub pattern: u32,
    pub extent: Extent,
}

/// How many characters a span can have before a candidate and after it, as far as the kernel knows.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub behind: u32,
    pub ahead: u32,
}

impl Extent {
    pub const UNKNOWN: Self = Self { behind: u32::MAX, ahead: u32::MAX };

    /// From the first character of `factor`. Insertions can lengthen either side.
    pub(super) fn of(factor: &Factor) -> Self {
        let most = |is_known: bool, chars: usize| {
            u32::try_from(chars + factor.edits).ok().filter(|_| is_known).unwrap_or(u32::MAX)
        };
        Self { behind: most(factor.is_head, 0), ahead: most(factor.is_tail, factor.sets.len() - 1) }
    }

    /// From a character of the factor that is this many further on.
    #[inline]
    pub(super) fn moved(self, chars: usize) -> Self {
        let ahead = if self.ahead == u32::MAX { u32::MAX } else { self.ahead - chars as u32 };
        Self { behind: self.behind.saturating_add(chars as u32), ahead }
    }
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub at: Range<usize>,
    pub extent: Extent,
    /// The patterns that may match there, to be resolved by [`super::Scanner::patterns`].
    pub(super) patterns: Range<u32>,
}

impl Candidate {
    pub(super) fn new(at: Range<usize>, patterns: Range<u32>) -> Self {
        Self { at, extent: Extent::UNKNOWN, patterns }
    }
}

impl Target {
    #[inline]
    pub fn candidate(self, at: Range<usize>) -> Candidate {
        Candidate { at, extent: self.extent, patterns: self.pattern..self.pattern + 1 }
    }

    /// From the first to the last set bit, where bit 0 is `start` and the text ends at `len`.
    #[inline]
    pub fn candidate_of_bits(self, bits: u64, start: usize, len: usize) -> Option<Candidate> {
        let first = bits.trailing_zeros() as usize;
        let end = 64 - bits.leading_zeros() as usize;
        Some(self.candidate(start + first..len.min(start + end))).filter(|it| !it.at.is_empty())
    }
}
