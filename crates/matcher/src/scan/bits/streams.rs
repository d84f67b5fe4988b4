//! Text dealt to the bytes of a vector, so that each byte reads a stretch of its own from left to right.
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

use crate::scan::candidate::{Candidate, Target};
use crate::simd::blocks::{self, BLOCK};
use crate::simd::prefetch_at;

/// A stream reads this far into the next, so that every shorter match lies within some stream.
pub const OVERLAP: usize = BLOCK;

/// The longest stride. With more, a strip and its steps would not stay in the first cache.
const STRIDE: usize = 256;

const MOST_STREAMS: usize = 64;

/// The share of all steps that read something new.
pub const YIELD: f64 = STRIDE as f64 / (STRIDE + OVERLAP) as f64;

/// Room for a vector of each step.
#[repr(align(64))]
pub struct Steps([u8; MOST_STREAMS * (STRIDE + OVERLAP)]);

impl Default for Steps {
    fn default() -> Self {
        Self([0; _])
    }
}

/// A part of the text, dealt to streams.
pub struct Strip<'s, S: Simd> {
    /// Where it starts in the text.
    start: usize,
    stride: usize,
    steps: &'s mut Steps,
    /// The bits of all bytes that have been dealt.
    all_bits: S::u8s,
}

impl<'s, S: Simd> Strip<'s, S> {
    #[inline(always)]
    pub fn new(simd: S, steps: &'s mut Steps) -> Self {
        Self { start: 0, stride: 0, steps, all_bits: S::u8s::splat(simd, 0) }
    }

    /// Moves on to the next part of `text`, unless all of it has been seen.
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
            let padded = padded.insert([0; MOST_STREAMS * BLOCK + OVERLAP]);
            padded[..rest.len()].copy_from_slice(rest);
            rest = &padded[..streams * BLOCK + OVERLAP];
        }
        // A constant stride makes every address a constant too.
        match (rest.len() - OVERLAP) / (streams * BLOCK) * BLOCK {
            STRIDE.. => self.deal(simd, rest, STRIDE),
            stride => self.deal(simd, rest, stride),
        }
        true
    }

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

    /// The bytes at its start that the last strip had too.
    #[inline(always)]
    fn repeated(&self) -> usize {
        self.start.min(OVERLAP)
    }

    /// For each step, a vector with the next byte of every stream.
    #[inline(always)]
    pub fn steps(&self) -> &[u8] {
        &self.steps.0[..(self.stride + OVERLAP) * S::u8s::LEN]
    }

    /// The processor cannot foresee reads from so many places. So every eight steps ask for their
    /// share of the next strip.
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

/// One bit for each byte of a strip, which puts what the streams find back in the order of the text.
pub struct Marks {
    bits: [u8; 64 * WORDS / 8],
    /// A bit for each 64 bits that are not all clear.
    words: [u64; WORDS.div_ceil(64)],
}

const WORDS: usize = (MOST_STREAMS * STRIDE + OVERLAP).div_ceil(64);

impl Default for Marks {
    fn default() -> Self {
        Self { bits: [0; _], words: [0; _] }
    }
}

impl Marks {
    /// Bit `i` of each stream's byte in `marks` is for step `8 * eighth + i`.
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

    /// Turns each run of marks into a candidate, in a text of `len` bytes. None is left.
    #[inline(always)]
    pub fn report<S: Simd>(
        &mut self,
        strip: &Strip<S>,
        len: usize,
        target: Target,
        out: &mut Vec<Candidate>,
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
