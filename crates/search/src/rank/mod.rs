//! The rankings, which choose among the matches and order them. They never change what matches.
//!
//! Each ranking is a [`Stage`] that sits between the search and the caller's sink, and holds
//! results back. Start reading at `stage.rs`. [`Best`] keeps the records of the lowest cost,
//! [`Top`] keeps a given number of records, and [`Likely`] orders records by a model of the typos
//! that people make. [`Tally`] is no stage, but a sink that counts spellings.
//!
//! To add a ranking, implement [`Stage`] in a new file, add a variant to `Ranking` and to `RankBy`,
//! and choose the stage in `Engine::run`. `QueryPlan::retention` says which records it needs.

mod best;
mod held;
mod likelihood;
mod likely;
mod spellings;
mod stage;
mod tally;
mod top;
mod typos;

pub use best::Best;
pub use held::HeldResults;
pub use likelihood::Likelihood;
pub use likely::Likely;
pub use spellings::{gain_of_count, typo_score};
pub use stage::{Stage, StagedSink};
pub use tally::{Spelling, Tally};
pub use top::Top;
