//! The rankings, which choose among the matches and order them. They never change what matches.
//!
//! Each ranking is a [`Stage`] that sits between the search and the caller's sink, and holds
//! results back. Start reading at `stage.rs`. [`Best`] keeps the records of the lowest cost,
//! [`Top`] keeps a given number of records, and [`Likely`] orders records by a model of the typos
//! that people make. [`Tally`] is no stage, but a sink that counts spellings.
//!
//! To add a ranking, implement [`Stage`] in a new file, add a variant to `Ranking` and to `RankBy`,
//! and choose the stage in `Engine::run`. `QueryPlan::retention` says which records it needs.
//!
//! Three files serve logs: `time_order.rs` is the stage that merges all inputs by time, with
//! `external_sort.rs`, and `histogram.rs` is a sink that counts records by time.

mod best;
mod external_sort;
mod held;
mod histogram;
mod likelihood;
mod likely;
mod spellings;
mod stage;
mod tally;
mod time_order;
mod top;
mod typos;

pub use best::Best;
pub use held::HeldResults;
pub use histogram::{Histogram, HistogramStep};
pub use likelihood::Likelihood;
pub use likely::Likely;
pub use spellings::{gain_of_count, typo_score};
pub use stage::{Stage, StagedSink};
pub use tally::{Spelling, Tally};
pub use time_order::TimeOrder;
pub use top::Top;
