//! The full comparison of an exact piece, once its fingerprint has been seen.

use std::ops::Range;

use fearless_simd::Simd;

use crate::scan::bits::neighbourhood::Neighbourhood;
use crate::scan::candidate::{Candidate, Probe};
use crate::scan::cost;
use crate::scan::needle::Needle;

pub struct ExactPiece {
    pub probe: Probe,
    neighbourhood: Neighbourhood,
}

impl ExactPiece {
    pub fn new(needle: &Needle, rows: Range<usize>) -> Self {
        let neighbourhood = Neighbourhood::new(&needle.agreements, rows.clone(), needle.edits);
        Self { probe: needle.probe(rows, 0), neighbourhood }
    }

    /// One that is all of its needle.
    #[cfg(test)]
    pub fn alone(probe: Probe) -> Self {
        let agreements: Vec<_> = probe.sets.iter().map(|set| set.agreement()).collect();
        Self { neighbourhood: Neighbourhood::new(&agreements, 0..probe.sets.len(), 0), probe }
    }

    /// Appends a candidate if it starts at `start`, which may lie outside of `text`, and if its needle may
    /// lie around it. Returns the work.
    #[inline(always)]
    pub fn try_at<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        start: usize,
        out: &mut Vec<Candidate>,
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
        // The next piece of a needle that has passed adds little to what the verifier reads.
        let follows = out.last().is_some_and(|last| start.wrapping_sub(last.at.end) <= 1);
        if follows || neighbourhood.may_lie_around(simd, text, start) {
            out.push(probe.target.candidate(start + len - 1..start + len));
        }
        cost::FINGERPRINT_PIECE_WORK
            + usize::from(!follows) * cost::NEIGHBOURHOOD_WORK * neighbourhood.comparisons()
    }
}
