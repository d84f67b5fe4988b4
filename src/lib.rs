//! Approximate text search that never misses a match, and edit distance.
//!
//! Compile a pattern into a [`Matcher`], then test whether a text matches, or iterate over its
//! [`Hit`]s, the spans that match:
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
//! The *cost* of a hit is the total cost of the edits that turn the pattern into it, and the
//! *budget* is the highest cost allowed. [`Matcher::builder`] sets the budget, the cost of each
//! kind of edit, case, word boundaries, regex syntax, and what to [`Ignore`].
//!
//! The [`locate`] module finds a quote without a budget, a [`NameQuery`] finds files by name, and the [`edit`] module compares two whole
//! sequences. The exact rules of a match are in `docs/matching.md`.
//!
//! # Files, streams and directories
//!
//! The module `search` reads the text for you. Its type `Search` combines a matcher with options
//! such as lines of context, further conditions and a ranking, and runs on a slice, a reader, a
//! path or a walk of directories. The results go to a `Sink`, which can also stop the search. A
//! closure is the simplest sink:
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

pub mod edit;
pub mod locate;
#[cfg(feature = "search")]
pub mod search;

// The module `cli` is public only for the executables, and is no part of the library's API. It is a
// client of that API, and names the crate as any other client would.
#[cfg(feature = "cli")]
extern crate self as neargrep;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use neargrep_matcher::{
    Accents, Boundary, Budget, Builder, Case, Edit, Error, ErrorKind, Hit, Hits, Ignore, Lines,
    Matcher, NameQuery, Syntax,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
