//! The full comparison of an exact piece, which the `fingerprints` kernel makes wherever the
//! piece's fingerprint matches.

use std::ops::Range;

use fearless_simd::Simd;

use crate::scan::bits::neighbourhood::Neighbourhood;
use crate::scan::candidate::{Probe, ScanCandidate};
use crate::scan::cost;
use crate::scan::needle::ByteNeedle;

/// A piece of a needle that must occur without edits, with a check of the text around it.
pub struct ExactPiece {
    pub probe: Probe,
    neighbourhood: Neighbourhood,
}

impl ExactPiece {
    pub fn new(needle: &ByteNeedle, rows: Range<usize>) -> Self {
        let neighbourhood = Neighbourhood::new(&needle.agreements, rows.clone(), needle.edits);
        Self { probe: needle.probe(rows, 0), neighbourhood }
    }

    /// Creates a piece that is its whole needle, and so has no neighbourhood to check.
    #[cfg(test)]
    pub fn alone(probe: Probe) -> Self {
        let agreements: Vec<_> = probe.sets.iter().map(|set| set.agreement()).collect();
        Self { neighbourhood: Neighbourhood::new(&agreements, 0..probe.sets.len(), 0), probe }
    }

    /// Appends a candidate if the piece starts at offset `start` and the rest of its needle may lie
    /// around it. `start` may be outside `text`. Returns the work done.
    #[inline(always)]
    pub fn try_at<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        start: usize,
        out: &mut Vec<ScanCandidate>,
    ) -> usize {
        let Self { probe, neighbourhood } = self;
        let len = probe.sets.len();
        let Some(bytes) = text.get(start..).and_then(|rest| rest.get(..len)) else {
            return cost::FINGERPRINT_PIECE_WORK;
        };
        let is_in_sets = || probe.sets.iter().zip(bytes).all(|(set, &byte)| set.contains(byte));
        if !neighbourhood.has_piece_at(simd, text, start).unwrap_or_else(is_in_sets) {
            return cost::FINGERPRINT_PIECE_WORK;
        }
        // A piece that directly follows the last candidate adds little to what the verifier reads
        // anyway, so its neighbourhood is not checked.
        let follows = out.last().is_some_and(|last| start.wrapping_sub(last.at.end) <= 1);
        if follows || neighbourhood.may_lie_around(simd, text, start) {
            out.push(probe.target.candidate(start + len - 1..start + len));
        }
        cost::FINGERPRINT_PIECE_WORK
            + usize::from(!follows) * cost::NEIGHBOURHOOD_WORK * neighbourhood.comparisons()
    }
}
