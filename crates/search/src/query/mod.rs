//! What a search is looking for, as plain values.
//!
//! [`Search`](crate::Search) collects its options one call at a time, and resolves them into two values
//! that do not change while the search runs:
//!
//! - A [`Query`] decides which records are selected, and in what order.
//! - [`Reporting`] decides how much the sink is told about those records.
//!
//! The two are apart so that no option of the output can change what is selected. Neither does any
//! work; the module `select` compiles them into a plan. A guess makes further queries out of the
//! caller's, and never changes that one.
//!
//! To add a condition on records, add a variant to [`Condition`] and evaluate it in
//! `select/conditions.rs`. If it cannot go with some other option, add a row to `conflicts.rs`.

mod condition;
mod conflicts;
mod hit_filter;
mod ranking;
mod record_type;
mod reporting;
mod request;
mod restriction;

pub use condition::{Condition, Target};
pub use conflicts::check_conflicts;
pub use hit_filter::{HitCheck, HitChecker, HitFilter};
pub use ranking::{Fallback, RankBy, Ranking};
pub use record_type::{RecordType, SpellingForm};
pub use reporting::{Detail, Reporting};
pub use request::{Query, WordOrder};
pub use restriction::{FieldTest, Restriction};
