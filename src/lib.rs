//! Approximate text search that never misses a match, and edit distance.
//!
//! Compile a pattern into a [`Matcher`], then test texts or walk their [`Hit`]s:
//!
//! ```
//! use neargrep::Matcher;
//! use neargrep::edit::EditKind;
//!
//! let matcher = Matcher::new("receive")?;
//! let text = "we recieve it";
//! assert!(matcher.is_match(text));
//!
//! let hit = matcher.hits(text).next().unwrap();
//! assert_eq!((&text[hit.span()], hit.cost()), ("recieve", 1));
//!
//! let edit = hit.edits().next().unwrap();
//! assert_eq!((edit.kind(), &text[edit.span()]), (EditKind::Swap, "ie"));
//! # Ok::<(), neargrep::Error>(())
//! ```
//!
//! [`Matcher::builder`] sets the budget, the costs, case, word boundaries and regex syntax. The
//! [`edit`] module compares two whole sequences. The rules of a match are in `docs/matching.md`.
//!
//! The default feature `cli` builds the `neargrep` executable. Turn it off to use the library
//! without the executable's dependencies.

// Without the search of files, some of the core has no caller.
#![cfg_attr(not(feature = "documents"), allow(dead_code, unused_imports))]

// Each module imports only from those above it.
pub mod edit;

mod cancel;
mod error;
mod limits;
mod simd;
mod sync;

mod text;

mod pattern;

mod hits;

mod scan;

mod matcher;

#[cfg(feature = "search")]
mod input;

#[cfg(feature = "search")]
mod results;

#[cfg(feature = "search")]
mod rank;

#[cfg(feature = "search")]
pub mod search;

// Public only for the executables, and no part of the library's API. It is a client of that API, and
// names the crate as any other would.
#[cfg(any(feature = "cli", test))]
extern crate self as neargrep;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use error::{Error, ErrorKind};
pub use hits::{Edit, Hit};
pub use matcher::{Builder, Hits, Lines, Matcher};
pub use pattern::{Boundary, Budget, Case, Syntax};
pub use text::reading::{Accents, Ignore};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

// The kernels' tests share the naive DP and the generators with the main test suite.
#[cfg(test)]
#[allow(dead_code)]
#[path = "../tests/suite/naive.rs"]
mod naive;
#[cfg(test)]
#[allow(dead_code)]
#[path = "../tests/suite/random.rs"]
mod random;
