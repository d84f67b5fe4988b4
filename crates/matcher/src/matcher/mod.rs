//! Searches text in memory, by joining the readings, the scanner and the verifier.
//!
//! Start reading at `api.rs`, which has the public [`Matcher`]. The state of a search is in two
//! parts. [`Compiled`] is worked out once and shared by all threads. A [`Searcher`] holds the
//! buffers and caches of one thread.
//!
//! ```text
//! builder.rs --> compiled.rs   options and sources become patterns and filters
//!
//! api.rs, iterators.rs         borrow a searcher from a pool
//!       |
//! searcher.rs                  merges the results of one or two ways to read the text
//!       |
//! view_searcher.rs             rewrites the text, and maps results back to the stored text
//!       +-- excerpt.rs         first picks out likely lines, in text that is not ASCII
//!       +-- prefilter.rs       first rules out lines, when readings are too slow for all of them
//!       +-- memo.rs            caches the hits of short stretches of text
//!       +-- finder.rs          scans for candidates and verifies them
//! ```
//!
//! A search has two phases. [`Searcher::find_lines`] goes through a whole buffer and only decides
//! which lines match. Costs and hits take more work, and are then computed for one line at a time
//! if the caller wants them.
//!
//! The excerpt, the prefilter and the memo are shortcuts that must never change a result. Another
//! shortcut belongs beside them, as a field of `ViewSearcher`.

mod api;
mod builder;
mod compiled;
mod excerpt;
mod finder;
mod iterators;
mod memo;
mod prefilter;
mod searcher;
mod view_searcher;

pub use api::{Matcher, MatcherInternals};
pub use builder::Builder;
pub use compiled::Compiled;
pub(crate) use finder::Finder;
pub use finder::{Line, Script, Wanted, Window};
pub use iterators::{Hits, Lines};
pub use searcher::{Searcher, keep_lowest};
pub use view_searcher::HitQuery;
