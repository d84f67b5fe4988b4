//! Distributes text over the bytes of a vector, so that each byte reads its own stretch of the text
//! from left to right.
//!
//! Such a stretch is a *stream*, and the distance between the starts of two streams is the
//! *stride*. A *step* is a vector with the next byte of every stream.
//!
//! ```text
//! text       a b c d e f g h i j k      three streams, with a stride of 3 and an overlap of 2
//! step 0     a d g
//! step 1     b e h
//! step 2     c f i
//! step 3     d g j
//! step 4     e h k
//! ```

use fearless_simd::prelude::*;

use crate::scan::candidate::{CandidateTarget, ScanCandidate};
use crate::simd::blocks::{self, BLOCK};
use crate::simd::prefetch_at;

/// The bytes that a stream reads into the next stream, so that every match up to this length lies
/// wholly within some stream.
pub const OVERLAP: usize = BLOCK;

/// The longest stride. With a longer stride, a strip and its steps would not fit the L1 cache.
const MAX_STRIDE: usize = 256;

const MAX_STREAMS: usize = 64;

/// The share of all steps that read new text rather than overlap.
pub const USEFUL_STEP_SHARE: f64 = MAX_STRIDE as f64 / (MAX_STRIDE + OVERLAP) as f64;

/// An aligned buffer with room for all steps of one strip.
#[repr(align(64))]
pub struct StepBuffer([u8; MAX_STREAMS * (MAX_STRIDE + OVERLAP)]);

impl Default for StepBuffer {
    fn default() -> Self {
        Self([0; _])
    }
}

/// The part of the text that is currently distributed over the streams.
pub struct Strip<'s, S: Simd> {
    /// The offset in the text at which the strip starts.
    start: usize,
    stride: usize,
    steps: &'s mut StepBuffer,
    /// The OR of all steps so far, whose top bits tell whether the text was ASCII.
    all_bits: S::u8s,
}

impl<'s, S: Simd> Strip<'s, S> {
    #[inline(always)]
    pub fn new(simd: S, steps: &'s mut StepBuffer) -> Self {
        Self { start: 0, stride: 0, steps, all_bits: S::u8s::splat(simd, 0) }
    }

    /// Loads the next strip of `text`. Returns false if all of `text` has been seen.
    #[inline(always)]
    pub fn advance(&mut self, simd: S, text: &[u8]) -> bool {
        let streams = S::u8s::LEN;
        self.start += streams * self.stride;
        if self.start + self.repeated() >= text.len() {
            return false;
        }
        let mut rest = &text[self.start..];
        let mut padded = None;
        if rest.len() < streams * BLOCK + OVERLAP {
            let padded = padded.insert([0; MAX_STREAMS * BLOCK + OVERLAP]);
            padded[..rest.len()].copy_from_slice(rest);
            rest = &padded[..streams * BLOCK + OVERLAP];
        }
        // The usual case gets its own inlined copy, in which the constant stride makes every
        // address offset a constant too.
        match (rest.len() - OVERLAP) / (streams * BLOCK) * BLOCK {
            MAX_STRIDE.. => self.deal(simd, rest, MAX_STRIDE),
            stride => self.deal(simd, rest, stride),
        }
        true
    }

    /// Transposes the start of `text` into steps, for streams that start `stride` bytes apart.
    #[inline(always)]
    fn deal(&mut self, simd: S, text: &[u8], stride: usize) {
        let text = text.as_chunks().0;
        let apart = stride / BLOCK;
        self.stride = stride;
        let rooms = self.steps.0.chunks_exact_mut(BLOCK * S::u8s::LEN);
        let mut all_bits = self.all_bits;
        for (index, room) in rooms.take(apart + 1).enumerate() {
            let text = &text[index..=index + (S::u8s::LEN - 1) * apart];
            let steps = blocks::transpose(
                simd,
                #[inline(always)]
                |row| blocks::join(simd, |block| &text[(block * BLOCK + row) * apart]),
            );
            for (step, room) in steps.into_iter().zip(room.chunks_exact_mut(S::u8s::LEN)) {
                step.store_slice(room);
                all_bits |= step;
            }
        }
        self.all_bits = all_bits;
    }

    /// Returns the number of bytes at the start of this strip that the previous strip covered too.
    #[inline(always)]
    fn repeated(&self) -> usize {
        self.start.min(OVERLAP)
    }

    /// Returns the bytes of all steps, one vector after the other.
    #[inline(always)]
    pub fn steps(&self) -> &[u8] {
        &self.steps.0[..(self.stride + OVERLAP) * S::u8s::LEN]
    }

    /// Prefetches the share of the next strip that corresponds to the eight steps from `8 * eighth`
    /// on. The processor cannot predict reads from so many places by itself.
    #[inline(always)]
    pub fn prefetch_next(&self, simd: S, text: &[u8], eighth: usize) {
        let streams = S::u8s::LEN;
        prefetch_at(simd, text, self.start + streams * (self.stride + 8 * eighth), 8 * streams);
    }

    #[inline(always)]
    pub fn was_all_ascii(&self) -> bool {
        self.all_bits.simd_lt(0x80).all_true()
    }
}

/// One bit for each byte of a strip. Marking the ends of matches here puts what the streams find
/// back in the order of the text.
pub struct StripMarks {
    bits: [u8; 64 * WORDS / 8],
    /// One bit for each 64-bit word of `bits`, which is set if that word has any mark.
    words: [u64; WORDS.div_ceil(64)],
}

const WORDS: usize = (MAX_STREAMS * MAX_STRIDE + OVERLAP).div_ceil(64);

impl Default for StripMarks {
    fn default() -> Self {
        Self { bits: [0; _], words: [0; _] }
    }
}

impl StripMarks {
    /// Records the marks of eight steps. Bit `i` of a stream's byte in `marks` stands for step
    /// `8 * eighth + i`.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, strip: &Strip<S>, eighth: usize, marks: S::u8s) {
        let mut streams = marks.simd_ne(0).to_bitmask();
        while streams != 0 {
            let stream = streams.trailing_zeros() as usize;
            let byte = stream * strip.stride / 8 + eighth;
            self.bits[byte] |= marks[stream];
            self.words[byte / 8 / 64] |= 1 << (byte / 8 % 64);
            streams &= streams - 1;
        }
    }

    /// Appends a candidate for each run of marks, clipped to a text of `len` bytes, and clears all
    /// marks.
    #[inline(always)]
    pub fn report<S: Simd>(
        &mut self,
        strip: &Strip<S>,
        len: usize,
        target: CandidateTarget,
        out: &mut Vec<ScanCandidate>,
    ) {
        let floor = strip.start + strip.repeated();
        let first = out.len();
        for (group, words) in self.words.iter_mut().enumerate() {
            while *words != 0 {
                let word = 64 * group + words.trailing_zeros() as usize;
                let start = strip.start + 64 * word;
                let mut bits =
                    u64::from_le_bytes(std::mem::take(&mut self.bits.as_chunks_mut().0[word]));
                while bits != 0 {
                    // Adding the lowest set bit clears the lowest run of ones, and sets the bit
                    // just after that run.
                    let carried = bits.wrapping_add(bits & bits.wrapping_neg());
                    let at = floor.max(start + bits.trailing_zeros() as usize)
                        ..len.min(start + carried.trailing_zeros() as usize);
                    match out[first..].last_mut() {
                        _ if at.is_empty() => {}
                        Some(last) if last.at.end == at.start => last.at.end = at.end,
                        _ => out.push(target.candidate(at)),
                    }
                    bits &= carried;
                }
                *words &= *words - 1;
            }
        }
    }
}
