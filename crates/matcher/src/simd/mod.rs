//! Which instruction set the kernels run on.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
pub mod avx512;
pub mod blocks;

use fearless_simd::{Level, Simd};

use crate::error::{Cause, Error};

/// Forces an instruction set, so that each can be tested and measured on one machine.
const VARIABLE: &str = "NEARGREP_SIMD";

#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    pub name: &'static str,
    pub level: Level,
    /// The 64-bit lanes of a vector.
    pub lanes: usize,
    /// Whether one instruction looks bytes up in a table of 16.
    pub has_shuffle: bool,
}

impl InstructionSet {
    /// The best that this machine has, unless the environment names another.
    pub fn chosen() -> Result<Self, Error> {
        let available = Self::available();
        let Some(wanted) = std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) else {
            return Ok(available[0]);
        };
        available.iter().copied().find(|set| wanted == set.name).ok_or_else(|| {
            let names: Vec<_> = available.iter().map(|set| set.name).collect();
            Cause::InstructionSet {
                setting: format!("{VARIABLE}={}", wanted.display()),
                available: names.join(", "),
            }
            .into()
        })
    }

    /// All that this machine has, best first.
    pub fn available() -> Vec<Self> {
        let mut sets = Vec::new();
        #[cfg(target_arch = "x86_64")]
        {
            let best = Level::new();
            sets.extend(best.as_avx512().map(|simd| Self {
                name: "avx512",
                level: Level::Avx512(simd),
                lanes: 8,
                has_shuffle: true,
            }));
            sets.extend(best.as_avx2().map(|simd| Self {
                name: "avx2",
                level: Level::Avx2(simd),
                lanes: 4,
                has_shuffle: true,
            }));
            sets.extend(best.as_sse4_2().map(|simd| Self {
                name: "sse4.2",
                level: Level::Sse4_2(simd),
                lanes: 2,
                has_shuffle: true,
            }));
        }
        // Whatever every processor of the target has: SSE2, NEON, or plain 64-bit words.
        sets.push(Self {
            name: "portable",
            level: Level::baseline(),
            lanes: 2,
            has_shuffle: cfg!(target_arch = "aarch64"),
        });
        sets
    }
}

/// Runs `rare` as a function of its own, so that it takes no registers from the loop around it.
#[inline(never)]
pub fn out_of_line<S: Simd, T>(simd: S, rare: impl FnOnce() -> T) -> T {
    simd.vectorize(rare)
}

/// Has the `len` bytes that lie a little way beyond `text[at]` brought into the cache. A kernel that
/// does much work on each byte reads too slowly for the processor to run far enough ahead itself.
#[inline(always)]
pub fn prefetch<S: Simd>(simd: S, text: &[u8], at: usize, len: usize) {
    const DISTANCE: usize = 4 << 10;
    prefetch_at(simd, text, at + DISTANCE, len);
}

/// The same for the bytes from `text[at]` on.
#[inline(always)]
pub fn prefetch_at<S: Simd>(simd: S, text: &[u8], at: usize, len: usize) {
    const CACHE_LINE: usize = 64;
    for offset in (0..len).step_by(CACHE_LINE) {
        prefetch_item(simd, text, at + offset);
    }
}

/// The same for one of some `items`. It may lie beyond them, which is harmless for a hint.
#[inline(always)]
pub fn prefetch_item<S: Simd, T>(simd: S, items: &[T], at: usize) {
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
