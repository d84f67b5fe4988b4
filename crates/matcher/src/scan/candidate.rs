//! The probes that kernels look for, and the candidates that they report.

use std::ops::Range;

use super::bits::pack::ByteSet;
use crate::pattern::factors::Factor;

/// A stretch of a pattern to look for.
#[derive(Clone)]
pub struct Probe {
    /// The bytes that match each character of the probe.
    pub sets: Vec<ByteSet>,
    /// The most edits with which the probe may occur. This is always less than its length.
    pub edits: usize,
    pub target: CandidateTarget,
}

/// What a probe's candidates tell the verifier: which pattern to check, and how far a span can
/// reach around a candidate.
#[derive(Clone, Copy)]
pub struct CandidateTarget {
    pub pattern: u32,
    pub extent: SpanExtent,
}

/// The most characters that a span can have before a candidate and after it. `u32::MAX` means that
/// no limit is known for that side.
#[derive(Clone, Copy, Debug)]
pub struct SpanExtent {
    pub behind: u32,
    pub ahead: u32,
}

impl SpanExtent {
    pub const UNKNOWN: Self = Self { behind: u32::MAX, ahead: u32::MAX };

    /// Returns the extent around the first character of `factor`. Both sides allow for insertions.
    pub(super) fn of(factor: &Factor) -> Self {
        let limit_of = |is_known: bool, chars: usize| match u32::try_from(chars + factor.edits) {
            Ok(limit) if is_known => limit,
            _ => u32::MAX,
        };
        Self {
            behind: limit_of(factor.is_head, 0),
            ahead: limit_of(factor.is_tail, factor.sets.len() - 1),
        }
    }

    /// Returns the extent around the character that lies `chars` further on in the factor.
    #[inline]
    pub(super) fn moved(self, chars: usize) -> Self {
        let ahead = if self.ahead == u32::MAX { u32::MAX } else { self.ahead - chars as u32 };
        Self { behind: self.behind.saturating_add(chars as u32), ahead }
    }
}

/// A place in the text that may match, and that the verifier has to check.
#[derive(Clone, Debug)]
pub struct ScanCandidate {
    /// The bytes that the candidate covers. A kernel counts from the start of the text that it was
    /// given, and the scanner converts that to offsets in the whole text.
    pub at: Range<usize>,
    pub extent: SpanExtent,
    /// The patterns that may match here, as a range of `ScanFilter::ids`. [`super::Scanner::patterns`]
    /// resolves the range.
    pub(super) patterns: Range<u32>,
}

impl ScanCandidate {
    pub(super) fn new(at: Range<usize>, patterns: Range<u32>) -> Self {
        Self { at, extent: SpanExtent::UNKNOWN, patterns }
    }
}

impl CandidateTarget {
    #[inline]
    pub fn candidate(self, at: Range<usize>) -> ScanCandidate {
        ScanCandidate { at, extent: self.extent, patterns: self.pattern..self.pattern + 1 }
    }

    /// Returns a candidate that reaches from the lowest to the highest set bit of `bits`, where bit
    /// 0 stands for offset `start`. The candidate is clipped to a text of `len` bytes, and the
    /// result is `None` if nothing is left.
    #[inline]
    pub fn candidate_of_bits(self, bits: u64, start: usize, len: usize) -> Option<ScanCandidate> {
        let first = bits.trailing_zeros() as usize;
        let end = 64 - bits.leading_zeros() as usize;
        Some(self.candidate(start + first..len.min(start + end)))
            .filter(|found| !found.at.is_empty())
    }
}
