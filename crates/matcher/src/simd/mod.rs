//! The choice of the instruction set that the kernels run on, and helpers for vector code.
//!
//! Kernels are written once, over the portable vectors of `fearless_simd`, and are dispatched on
//! the level of an [`InstructionSet`]. `blocks` has the shuffles that work on 16-byte blocks.
//! `avx2` and `avx512` wrap the few x86 instructions that have no portable form. To use another
//! such instruction, wrap it there and keep a portable fallback in the caller, as
//! `blocks::interleave` does.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
pub(crate) mod avx512;
pub(crate) mod blocks;

use fearless_simd::{Level, Simd};

use crate::error::{Cause, Error};

/// The environment variable that forces an instruction set, so that each set can be tested and
/// measured on one machine.
const OVERRIDE_VARIABLE: &str = "NEARGREP_SIMD";

/// A set of vector instructions that this machine supports.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    /// The name by which `NEARGREP_SIMD` selects the set, such as `avx2`.
    pub name: &'static str,
    /// The token on which vector code is dispatched.
    pub level: Level,
    /// The number of 64-bit lanes in a vector.
    pub(crate) lanes: usize,
    /// Whether a single instruction can look up each byte of a vector in a table of 16 bytes.
    pub(crate) has_shuffle: bool,
}

impl InstructionSet {
    /// Returns the set that `NEARGREP_SIMD` names, or the best available set if that variable is
    /// unset or empty. Fails if the machine lacks the named set.
    pub(crate) fn chosen() -> Result<Self, Error> {
        let available = Self::available();
        let Some(wanted) = std::env::var_os(OVERRIDE_VARIABLE).filter(|name| !name.is_empty())
        else {
            return Ok(available[0]);
        };
        if let Some(&set) = available.iter().find(|set| wanted == set.name) {
            return Ok(set);
        }
        let names: Vec<_> = available.iter().map(|set| set.name).collect();
        let setting = format!("{OVERRIDE_VARIABLE}={}", wanted.display());
        Err(Cause::InstructionSet { setting, available: names.join(", ") }.into())
    }

    /// Returns every set that this machine supports, best first. The list is never empty.
    pub(crate) fn available() -> Vec<Self> {
        let mut sets = Vec::new();
        #[cfg(target_arch = "x86_64")]
        {
            let best = Level::new();
            if let Some(simd) = best.as_avx512() {
                sets.push(Self {
                    name: "avx512",
                    level: Level::Avx512(simd),
                    lanes: 8,
                    has_shuffle: true,
                });
            }
            if let Some(simd) = best.as_avx2() {
                sets.push(Self {
                    name: "avx2",
                    level: Level::Avx2(simd),
                    lanes: 4,
                    has_shuffle: true,
                });
            }
            if let Some(simd) = best.as_sse4_2() {
                sets.push(Self {
                    name: "sse4.2",
                    level: Level::Sse4_2(simd),
                    lanes: 2,
                    has_shuffle: true,
                });
            }
        }
        // The portable set is what every processor of the target has: SSE2, NEON, or plain 64-bit
        // words.
        sets.push(Self {
            name: "portable",
            level: Level::baseline(),
            lanes: 2,
            has_shuffle: cfg!(target_arch = "aarch64"),
        });
        sets
    }
}

/// Runs a rarely needed closure in a function of its own, so that its code takes no registers from
/// the caller's hot loop.
#[inline(never)]
pub(crate) fn out_of_line<S: Simd, T>(simd: S, rare: impl FnOnce() -> T) -> T {
    simd.vectorize(rare)
}

/// Asks the processor to cache `len` bytes that lie a fixed distance beyond `text[at]`.
///
/// A kernel that does much work on each byte reads too slowly for the processor to prefetch far
/// enough ahead on its own.
#[inline(always)]
pub(crate) fn prefetch<S: Simd>(simd: S, text: &[u8], at: usize, len: usize) {
    const DISTANCE: usize = 4 << 10;
    prefetch_at(simd, text, at + DISTANCE, len);
}

/// Asks the processor to cache the `len` bytes that start at `text[at]`.
#[inline(always)]
pub(crate) fn prefetch_at<S: Simd>(simd: S, text: &[u8], at: usize, len: usize) {
    const CACHE_LINE: usize = 64;
    for offset in (0..len).step_by(CACHE_LINE) {
        prefetch_item(simd, text, at + offset);
    }
}

/// Asks the processor to cache `items[at]`. The index may be out of bounds, because a prefetch is
/// only a hint. On targets other than x86-64 this does nothing.
#[inline(always)]
pub(crate) fn prefetch_item<S: Simd, T>(simd: S, items: &[T], at: usize) {
    let address = items.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        prefetch_line(sse2, address.cast());
    }
    let _ = (simd, address);
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn prefetch_line(_sse2: Sse2, address: *const u8) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
);
