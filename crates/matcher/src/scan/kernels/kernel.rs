//! What the planner asks of a kernel.

use std::fmt::Display;
use std::panic::UnwindSafe;

use fearless_simd::Level;

use crate::scan::candidate::Candidate;
use crate::scan::needle::Weighed;
use crate::simd::InstructionSet;

/// The ways in which one kind of kernel can look for some needles. There may be none.
pub type Variants = fn(&[Weighed], InstructionSet) -> Vec<Box<dyn Kernel>>;

/// Finds the places in packed text where its probes may end. It is displayed by `--debug`.
pub trait Kernel: Display + Send + UnwindSafe {
    /// The most characters in a match of a probe, which it must see up to a candidate.
    fn longest_match(&self) -> usize;

    /// The fewest vector operations for each byte of a lane.
    fn least_work(&self) -> f64;

    /// Appends candidates, in no order, for the last characters of all matches.
    fn scan(&mut self, level: Level, text: &[u8], candidates: &mut Vec<Candidate>) -> Pass;
}

/// What a kernel has to tell of a text besides its candidates.
pub struct Pass {
    /// In vector operations.
    pub work: f64,
    pub is_ascii: bool,
}

/// Kernels of one probe each, which take turns over the same text.
pub struct Each<K>(pub Vec<K>);

impl<K: Kernel> Kernel for Each<K> {
    fn longest_match(&self) -> usize {
        self.0.iter().map(K::longest_match).max().unwrap_or(0)
    }

    fn least_work(&self) -> f64 {
        self.0.iter().map(K::least_work).sum()
    }

    fn scan(&mut self, level: Level, text: &[u8], candidates: &mut Vec<Candidate>) -> Pass {
        let passes = self.0.iter_mut().map(|kernel| kernel.scan(level, text, candidates));
        let none = Pass { work: 0.0, is_ascii: true };
        passes.fold(none, |sum, pass| Pass { work: sum.work + pass.work, ..pass })
    }
}

impl<K: Kernel> Display for Each<K> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.last().map_or(Ok(()), |last| write!(f, "{} × {last}", self.0.len()))
    }
}
