//! Approximate matching of text in memory. This crate opens no files and starts no threads.
//!
//! It is a part of the `neargrep` package, which re-exports the stable API. Everything else that is
//! public here serves the other crates of the workspace, and may change in any release.
//!
//! A pattern is compiled by [`pattern`]. `scan` then finds the places in a text that may match, and
//! [`hits`] verifies them. [`matcher`] joins those steps, and is the place to start reading.

// Each module imports only from those that are declared before it.
pub mod edit;

pub mod cancel;

mod limits;

mod error;

pub mod simd;

pub mod text;

pub mod pattern;

pub mod hits;

mod scan;

pub mod matcher;

pub mod locate;

mod names;

pub use error::{Error, ErrorKind};
pub use hits::{Edit, Hit};
pub use matcher::{Builder, Hits, Lines, Matcher};
pub use names::NameQuery;
pub use pattern::{Boundary, Budget, Case, Syntax};
pub use text::reading::{Accents, Ignore};

// The kernels' tests share the naive DP and the random generators with the main test suite. Those
// files import from `neargrep`, which must mean this very crate for the types to agree.
#[cfg(test)]
extern crate self as neargrep;
#[cfg(test)]
#[allow(dead_code)]
#[path = "../../../tests/suite/naive.rs"]
mod naive;
#[cfg(test)]
#[allow(dead_code)]
#[path = "../../../tests/suite/random.rs"]
mod random;
