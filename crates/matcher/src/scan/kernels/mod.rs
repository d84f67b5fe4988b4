//! The kernels, one in each file.
//!
//! Those in [`ALL`] look for a few patterns, and compete on a sample of the text. Those in
//! [`indexes`] take long lists and [`exact`] takes regexes with no budget, so the patterns alone decide
//! on them.

mod deltas;
pub mod exact;
mod exact_piece;
mod fingerprints;
pub mod index;
mod kernel;
mod kmers;
mod levels;
mod seeds;
mod shift_or;
#[cfg(test)]
mod testing;
mod weights;
mod words;

pub use kernel::{Kernel, Pass, Variants};

/// The likely cheap ones come first, because the planner skips what cannot beat the best so far.
pub const ALL: [Variants; 5] = [
    fingerprints::variants,
    shift_or::variants,
    levels::variants,
    deltas::variants,
    weights::variants,
];

/// Each pattern of a long list goes to the first of these that takes it.
pub fn indexes() -> Vec<Box<dyn index::IndexBuilder>> {
    vec![
        Box::new(words::Builder::default()),
        Box::new(kmers::Builder::default()),
        Box::new(seeds::Builder::default()),
    ]
}
