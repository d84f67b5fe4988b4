//! Edit distance, similarity and alignment of two whole sequences.
//!
//! The free functions use plain Levenshtein distance. [`Costs`] has methods of the same names,
//! which work under any other costs. Both accept strings, which are compared by `char`, and slices
//! of any item that is `Eq + Hash`.
//!
//! ```
//! use neargrep::edit::{self, Costs};
//!
//! assert_eq!(edit::distance("kitten", "sitting"), 3);
//! assert_eq!(edit::distance_within("kitten", "sitting", 2), None);
//! assert_eq!(Costs::TYPO.distance("receive", "recieve"), Some(1));
//!
//! let (old, new) = (["id", "name", "email"], ["id", "email", "phone"]);
//! assert_eq!(edit::align(&old, &new).apply(&old), Some(new.to_vec()));
//! ```
//!
//! # Performance
//!
//! The time grows with the length of the sequences times their distance. Under
//! [`Costs::LEVENSHTEIN`] and [`Costs::TYPO`], a bit-parallel algorithm divides that time by the
//! size of a machine word. Computing a distance takes memory linear in the shorter sequence, and
//! computing an alignment takes memory linear in both.

pub use neargrep_matcher::edit::{
    Alignment, Cost, Costs, EditKind, Sequence, Step, Table, View, align, distance,
    distance_within, similarity,
};
