//! The interface between the planner and the kernels for a few patterns.

use std::fmt::Display;
use std::panic::UnwindSafe;

use fearless_simd::Level;

use crate::scan::candidate::ScanCandidate;
use crate::scan::needle::RatedNeedle;
use crate::simd::InstructionSet;

/// A function that returns the configurations in which one kind of kernel can look for all the
/// given needles. The list is empty if that kind does not suit them.
pub type Variants = fn(&[RatedNeedle], InstructionSet) -> Vec<Box<dyn Kernel>>;

/// A fast scan for the places in packed text where some probes may end. Its `Display` output is the
/// name that `--debug` prints.
pub trait Kernel: Display + Send + UnwindSafe {
    /// Returns the most characters that a match of a probe can have. The kernel must be shown that
    /// much text up to the end of a match in order to find it.
    fn longest_match(&self) -> usize;

    /// Returns the work per byte of text at best, for a vector with a single 64-bit lane. The
    /// planner divides this by the number of lanes.
    fn min_work(&self) -> f64;

    /// Appends candidates, in any order, that cover the last character of every match in `text`.
    fn scan(&mut self, level: Level, text: &[u8], candidates: &mut Vec<ScanCandidate>)
    -> ScanStats;
}

/// What a kernel reports about a scan besides its candidates.
pub struct ScanStats {
    /// The work that the scan took, in vector operations.
    pub work: f64,
    /// Whether all bytes of the scanned text were ASCII.
    pub is_ascii: bool,
}

/// Several kernels with one probe each, which scan the same text one after the other.
pub struct KernelSequence<K>(pub Vec<K>);

impl<K: Kernel> Kernel for KernelSequence<K> {
    fn longest_match(&self) -> usize {
        self.0.iter().map(K::longest_match).max().unwrap_or(0)
    }

    fn min_work(&self) -> f64 {
        self.0.iter().map(K::min_work).sum()
    }

    fn scan(
        &mut self,
        level: Level,
        text: &[u8],
        candidates: &mut Vec<ScanCandidate>,
    ) -> ScanStats {
        let mut total = ScanStats { work: 0.0, is_ascii: true };
        for kernel in &mut self.0 {
            let stats = kernel.scan(level, text, candidates);
            total = ScanStats { work: total.work + stats.work, ..stats };
        }
        total
    }
}

impl<K: Kernel> Display for KernelSequence<K> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.0.last() {
            Some(last) => write!(f, "{} × {last}", self.0.len()),
            None => Ok(()),
        }
    }
}
