//! Which records and hits of a text are chosen. There are no threads here, and nothing is read.
//!
//! [`Criteria`] are what was asked for, and a [`Query`] is the same, checked and compiled. Each thread
//! has a [`Selector`] for it, which takes a chunk through the steps of `docs/matching.md`:
//!
//! ```text
//!   find                 the records that the patterns match, under their readings
//!     | sieve            for each pattern, if they are answered alone (rounds):
//!     |   hit_filter       drop hits; what has none left goes
//!     |   ties             in wrapped text, the hits that are left make the passages
//!     |   conditions       each passage must meet them
//!   refine               invert, or work out costs, drop what no ranking can keep, and add hits
//! ```

mod any_order;
mod conditions;
mod conflicts;
mod criteria;
mod hit_filter;
mod keep;
mod query;
mod rounds;
mod selector;
mod sieve;
mod spelling;
mod ties;

pub use criteria::{
    Condition, Context, Criteria, Detail, Ranking, RecordTest, Review, Reviewer, Tester,
};
pub use keep::{Ceiling, Cheapest, Keep};
pub use query::Query;
pub use selector::{Selector, Terms};
pub use spelling::Shown;
