//! The kernels, one in each file.
//!
//! Those in [`ALL`] look for a few patterns, and compete on a sample of the text. [`seeds`] takes
//! long lists and [`exact`] takes regexes with no budget, so the patterns alone decide on them.

mod deltas;
pub mod exact;
mod fingerprints;
mod kernel;
mod levels;
mod octet;
pub mod seeds;
#[cfg(test)]
mod testing;

pub use kernel::{Kernel, Pass, Variants};

/// The likely cheap ones come first, because the planner skips what cannot beat the best so far.
pub const ALL: [Variants; 4] =
    [fingerprints::variants, octet::variants, levels::variants, deltas::variants];
