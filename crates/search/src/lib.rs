//! The search of files, streams and directories.
//!
//! This crate is a part of the `neargrep` package, which re-exports all of it as `neargrep::search`.

// Each module imports only from those that are declared before it.
mod varint;

mod results;

mod records;

mod query;

mod select;

mod rank;

mod engine;

mod index;

mod locate;

mod guess;

mod events;

mod search;

pub use engine::Unpack;
pub use events::{Event, EventChange, EventCounter, EventPlace, Events};
pub use index::{Index, IndexUse, IndexView};
pub use query::{Detail, Ranking};
pub use rank::{Histogram, HistogramStep, Likelihood, Spelling, Tally};
pub use records::Records;
pub use results::{
    Guess, Guessing, Locus, Notice, NoticeKind, Outcome, OwnedPassage, Passage, Replacement, Role,
    Sink, Strand, Suggestion, Summary,
};
pub use search::Search;

// The tests share the random generators of the main test suite.
#[cfg(test)]
#[allow(dead_code)]
#[path = "../../../tests/suite/random.rs"]
mod random;
