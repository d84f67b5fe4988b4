//! Choosing and ordering among the matches. Edit distance alone decides what matches.
//!
//! Each ranking is a [`Stage`] between the search and the caller's sink, which holds results back.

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
pub use held::Held;
pub use likelihood::Likelihood;
pub use likely::Likely;
pub use spellings::{gain_of_count, slips_between};
pub use stage::{Ranked, Stage};
pub use tally::{Spelling, Tally};
pub use top::Top;
