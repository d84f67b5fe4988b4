//! What a search reports, where it goes, and how it is kept for later.

mod backlog;
mod guess;
mod locus;
mod notice;
mod outcome;
mod passage;
mod recording;
mod replacement;
mod sink;

pub use backlog::{Backlog, Lane};
pub use guess::{Guess, Guessing, Suggestion};
pub use locus::{Locus, Strand, comments, count_bases, count_visible, is_base, sequence_of};
pub use notice::{Notice, NoticeKind};
pub use outcome::{Outcome, Summary};
pub use passage::{About, OwnedPassage, Passage, Role};
pub use recording::Recording;
pub use replacement::Replacement;
pub use sink::Sink;
