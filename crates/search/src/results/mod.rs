//! What a search reports, where the reports go, and how they are kept for later.
//!
//! Start reading at `sink`: a [`Sink`] receives everything that a search has to say.
//!
//! - `passage` has the selected records and the lines of context, and `locus` the place of a hit in
//!   a DNA sequence.
//! - `outcome` has the figures of one input and of a whole search.
//! - `notice` and `guess` have the remarks and the suggestions.
//! - `replacement` helps a sink to rewrite the hits of a passage.
//!
//! A passage borrows from the buffers of the search, so it has to be copied if it must wait. A
//! [`Recording`] holds calls in memory until it is their input's turn at the sink. A [`Backlog`]
//! holds passages until a ranking is complete, and spills them to disk. A new method of `Sink` may
//! need a `Call` in `recording`, and a new field of a passage a place in `backlog`'s encoding.

mod backlog;
pub mod codec;
mod guess;
mod locus;
mod notice;
mod outcome;
mod passage;
mod recording;
mod replacement;
mod sink;

pub use backlog::{Backlog, Lane, spill_error};
pub use guess::{Guess, Guessing, Suggestion};
pub use locus::{Locus, Strand, comments, count_bases, count_visible, is_base, sequence_of};
pub use notice::{Notice, NoticeKind};
pub use outcome::{Outcome, Summary};
pub use passage::{EntryInfo, OwnedPassage, Passage, PassageInfo, Role};
pub use recording::Recording;
pub use replacement::Replacement;
pub use sink::Sink;
