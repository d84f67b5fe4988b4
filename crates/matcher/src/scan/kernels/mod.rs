//! The kernels, each in its own file with its idea, its source and its test.
//!
//! The kernels in [`ALL`] implement [`Kernel`]. They look for a few patterns, and compete on a
//! sample of the text. The kernels in [`indexes`] implement [`index::ListIndex`] and take long
//! lists, and [`exact`] takes regexes that allow no edits. The patterns alone decide on those two
//! kinds.
//!
//! Start with [`kernel`] for the interface, and then [`shift_or`], which serves the commonest
//! search.
//!
//! To add a kernel for a few patterns, write a file that implements [`Kernel`] and has a
//! [`Variants`] function. List that function in [`ALL`], put the kernel's estimates of work in
//! [`super::cost`], and test it with `testing::check_kernel`. To add an index, implement
//! [`index::ListIndexBuilder`] and [`index::ListIndex`], list the builder in [`indexes`], and test
//! it with `testing::check_index`.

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

pub use kernel::{Kernel, ScanStats, Variants};

/// The kernels for a few patterns. Those that are likely to need the least work come first, because
/// the planner does not run a kernel that cannot beat the best so far.
pub const ALL: [Variants; 5] = [
    fingerprints::variants,
    shift_or::variants,
    levels::variants,
    deltas::variants,
    weights::variants,
];

/// Returns an empty builder for each kind of index. Each pattern of a long list goes to the first
/// builder that accepts it.
pub fn indexes() -> Vec<Box<dyn index::ListIndexBuilder>> {
    vec![
        Box::new(words::WordIndexBuilder::default()),
        Box::new(kmers::KmerIndexBuilder::default()),
        Box::new(seeds::SeedIndexBuilder::default()),
    ]
}
