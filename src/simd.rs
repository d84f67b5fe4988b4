//! Which instruction set the kernels run on.

use fearless_simd::Level;

use crate::error::{Cause, Error};

/// Forces an instruction set, so that each can be tested and measured on one machine.
pub const VARIABLE: &str = "NEARGREP_SIMD";

#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    pub name: &'static str,
    pub level: Level,
    /// The 64-bit lanes of a vector.
    pub lanes: usize,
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
                wanted: wanted.to_string_lossy().into(),
                available: names.join(", "),
            }
            .into()
        })
    }

    /// All that this machine has, best first.
    pub fn available() -> Vec<Self> {
        let mut sets = Vec::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        {
            let best = Level::new();
            sets.extend(best.as_avx512().map(|simd| Self {
                name: "avx512",
                level: Level::Avx512(simd),
                lanes: 8,
            }));
            sets.extend(best.as_avx2().map(|simd| Self {
                name: "avx2",
                level: Level::Avx2(simd),
                lanes: 4,
            }));
            sets.extend(best.as_sse4_2().map(|simd| Self {
                name: "sse4.2",
                level: Level::Sse4_2(simd),
                lanes: 2,
            }));
        }
        // Whatever every processor of the target has: SSE2, NEON, or plain 64-bit words.
        sets.push(Self { name: "portable", level: Level::baseline(), lanes: 2 });
        sets
    }
}
