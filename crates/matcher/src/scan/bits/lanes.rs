//! Distributes text over the 64-bit lanes of a vector, with 64 characters for each lane.

use fearless_simd::prelude::*;

use crate::scan::candidate::{CandidateTarget, ScanCandidate};
use crate::simd::prefetch;

/// The number of bytes of text that one lane covers.
pub const LANE: usize = 64;

/// The most lanes in a vector.
const MAX_LANES: usize = 8;

/// Loads the text of all lanes into eight vectors, one lane after the other. Lane `l` gets the 64
/// bytes that start at `text[l * stride]`.
#[inline(always)]
pub fn load<S: Simd>(simd: S, text: &[u8], stride: usize) -> [S::u8s; 8] {
    let width = S::u8s::LEN;
    let mut bytes = [S::u8s::splat(simd, 0); 8];
    for (index, vector) in bytes.iter_mut().enumerate() {
        let lane = index * width / LANE;
        let offset = index * width % LANE;
        *vector = S::u8s::from_slice(simd, &text[lane * stride + offset..][..width]);
    }
    bytes
}

#[inline(always)]
pub fn is_zero<S: Simd>(vector: S::u64s) -> bool {
    vector.simd_eq(0).all_true()
}

/// Cuts a text into windows, each of which fills all lanes of a vector once. Neighbouring lanes
/// overlap by the longest match, so no state has to be carried from one lane to the next.
pub struct LaneWindows<'t> {
    text: &'t [u8],
    overlap: usize,
    /// A copy of a window that reaches beyond either end of the text, padded with zeroes.
    edge: [u8; MAX_LANES * LANE],
}

impl<'t> LaneWindows<'t> {
    #[inline(always)]
    pub fn new(text: &'t [u8], overlap: usize) -> Self {
        Self { text, overlap, edge: [0; _] }
    }

    /// Returns the distance from one window to the next, in bytes.
    #[inline(always)]
    pub fn step<S: Simd>(&self) -> usize {
        S::u64s::LEN * (LANE - self.overlap)
    }

    /// Returns the window whose new bytes start at offset `at` of the text. The overlap comes
    /// before those bytes.
    #[inline(always)]
    pub fn at<S: Simd>(&mut self, simd: S, at: usize) -> &[u8] {
        let text = self.text;
        let overlap = self.overlap;
        let step = self.step::<S>();
        prefetch(simd, text, at, S::u64s::LEN * LANE);
        match text.get(at.wrapping_sub(overlap)..).and_then(|rest| rest.get(..overlap + step)) {
            Some(window) => window,
            None => {
                pad(&mut self.edge, &text[..text.len().min(at + step)], at, overlap);
                &self.edge[..overlap + step]
            }
        }
    }

    /// Appends a candidate for each lane of `ends` that is not zero, for the window at offset `at`.
    /// Bit 0 of a lane stands for the lane's first byte after the overlap.
    #[inline(always)]
    pub fn report<S: Simd>(
        &self,
        ends: S::u64s,
        at: usize,
        target: CandidateTarget,
        out: &mut Vec<ScanCandidate>,
    ) {
        let mut lanes = ends.simd_ne(0).to_bitmask();
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            let start = at + lane * (LANE - self.overlap);
            out.extend(target.candidate_of_bits(ends[lane], start, self.text.len()));
            lanes &= lanes - 1;
        }
    }
}

/// Fills `edge` with `text` from `overlap` bytes before `at`, and with zeroes where there is no
/// text.
#[cold]
fn pad(edge: &mut [u8], text: &[u8], at: usize, overlap: usize) {
    let present = &text[at.saturating_sub(overlap)..];
    edge.fill(0);
    edge[overlap - at.min(overlap)..][..present.len()].copy_from_slice(present);
}
