//! Edit distance, similarity and alignment of two whole sequences.
//!
//! The functions use plain Levenshtein distance; the methods of [`Costs`] do the same under any
//! other costs. All take strings, which are compared by `char`, or slices of any item.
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
//! Time grows with length times distance, and is divided by the word size for
//! [`Costs::LEVENSHTEIN`] and [`Costs::TYPO`]. A distance takes memory linear in the shorter input,
//! and an alignment linear in both.

pub use neargrep_matcher::edit::{
    Alignment, Cost, Costs, EditKind, Sequence, Step, Table, View, align, distance,
    distance_within, similarity,
};
