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
//! [`Matcher::builder`] sets the budget, the costs, case, word boundaries, regex syntax, and what to
//! [`Ignore`]. The [`locate`] module finds a quote without a budget, and the [`edit`] module compares
//! two whole sequences. The rules of a match are in `docs/matching.md`.
//!
//! # Files, streams and directories
//!
//! The module `search` has three parts. A `Search` holds a matcher and says what is wanted: context,
//! records, conditions, a ranking. It runs on a slice, a reader, a path or a walk. A `Sink` takes the
//! results, and can stop the search; a closure will do.
//!
//! ```
//! # #[cfg(feature = "search")] {
//! use std::ops::ControlFlow;
//!
//! use neargrep::Matcher;
//! use neargrep::search::{Passage, Ranking, Search};
//!
//! let search = Search::new(&Matcher::new("timeuot")?).ranking(Some(Ranking::Fallback));
//! let mut places = Vec::new();
//! search.slice(b"started\nrequest timeout\n", &mut |line: &Passage| {
//!     places.push((line.line_number(), line.hits()[0].span()));
//!     ControlFlow::Continue(())
//! })?;
//! assert_eq!(places, [(Some(2), 8..15)]);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! `examples/` has a grep over a tree, a log follower and a search that is cancelled.
//!
//! # Features
//!
//! | feature | adds | default |
//! | --- | --- | --- |
//! | `search` | the module `search`, with decoding, decompression, the index and log events | through `cli` |
//! | `documents` | archives, office files, books and PDFs | yes |
//! | `cli` | the executables | yes |
//! | `pcre2` | PCRE2 for `nrg -P` | no |
//!
//! With `default-features = false, features = ["search"]` none of the executables' dependencies are
//! built.

// Without the search of files, some of the core has no caller.
#![cfg_attr(not(feature = "documents"), allow(dead_code, unused_imports))]

// Each module imports only from those above it.
pub mod edit;

mod cancel;
mod limits;
mod sync;
mod varint;

mod error;
mod simd;

mod text;

mod pattern;

mod hits;

mod scan;

mod matcher;

pub mod locate;

#[cfg(feature = "search")]
mod input;

#[cfg(feature = "search")]
mod results;

#[cfg(feature = "search")]
mod records;

#[cfg(feature = "search")]
mod select;

#[cfg(feature = "search")]
mod rank;

#[cfg(feature = "search")]
mod engine;

#[cfg(feature = "search")]
mod index;

#[cfg(feature = "search")]
mod guess;

#[cfg(feature = "search")]
mod events;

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
