//! The search of files, streams and directories.
//!
//! A [`Search`] combines a [`Matcher`](neargrep_matcher::Matcher) with options such as lines of
//! context, further conditions and a ranking. It runs on a slice, a reader, a path or a [`Walk`] of
//! directories. Each file or stream is an [`Input`], and is decompressed, unpacked and decoded on
//! the way.
//!
//! A search selects *records*, which are lines by default; [`Records`] lists the other kinds. It
//! hands each selected record, and each line of context, to a [`Sink`] as a [`Passage`]. The
//! simplest sink is a closure:
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use neargrep::Matcher;
//! use neargrep::search::{Passage, Search};
//!
//! let log = b"started\nrequest timout\nstopped\n";
//! let mut found = Vec::new();
//! Search::new(&Matcher::new("timeout")?).slice(log, &mut |line: &Passage| {
//!     found.push((line.line_number(), line.cost()));
//!     ControlFlow::Continue(())
//! })?;
//! assert_eq!(found, [(Some(2), Some(1))]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A closure sees only the passages. A type that implements [`Sink`] also sees where inputs begin
//! and end, progress, notices, and the error of each input that cannot be read:
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use neargrep::Matcher;
//! use neargrep::search::{Detail, Error, Input, Outcome, Passage, Search, Sink, Walk};
//!
//! struct Counts;
//!
//! impl Sink for Counts {
//!     fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
//!         ControlFlow::Continue(())
//!     }
//!
//!     fn end(&mut self, input: &Input, outcome: &Outcome) -> ControlFlow<()> {
//!         println!("{input}: {}", outcome.selected());
//!         ControlFlow::Continue(())
//!     }
//!
//!     fn error(&mut self, error: Error) -> Result<(), Error> {
//!         eprintln!("{error}");
//!         Ok(())
//!     }
//! }
//!
//! let search = Search::new(&Matcher::new("receive")?).detail(Detail::Counts);
//! let summary = search.walk(&Walk::new(["samples"]), &mut Counts)?;
//! assert!(summary.selected() > 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Another thread can end a search with a [`Cancel`]. A search prints nothing and shares no state
//! with other searches, so several can run at once.

pub use neargrep_input::{
    Binary, Conflict, Encoding, Error, ErrorKind, Feature, IgnoreFiles, Input, Order, Origin,
    Spool, Storage, Walk,
};
pub use neargrep_logs::entry::{Level, ParseTimeError, parse_time};
pub use neargrep_logs::events::ChangeKind;
pub use neargrep_logs::fields::{FieldCondition, ParseConditionError};
pub use neargrep_matcher::cancel::Cancel;
pub use neargrep_search::{
    Detail, Event, EventChange, EventCounter, EventPlace, Events, Guess, Guessing, Histogram,
    HistogramStep, Index, IndexUse, IndexView, Likelihood, Locus, Notice, NoticeKind, Outcome,
    OwnedPassage, Passage, Ranking, Records, Replacement, Role, Search, Sink, Spelling, Strand,
    Suggestion, Summary, Tally, Unpack,
};
