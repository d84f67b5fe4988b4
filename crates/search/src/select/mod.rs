//! Which records and hits of a text are selected. This module starts no threads and reads no input.
//!
//! A [`QueryPlan`] is a query, checked and compiled. Each thread has a [`Selector`] for that plan,
//! which takes one chunk of text after another through the steps of `docs/matching.md`:
//!
//! ```text
//!   Selector::find       finds the records that the main patterns match
//!     restriction          drops records by their time and level (entries), and by their fields
//!   Selector::refine
//!     RecordFilter         applies three steps, for each pattern if each gets results of its own:
//!       hit_rules            drops unwanted hits, and the records that have none left
//!       line_groups          in wrapped text, makes records of the lines that the hits connect
//!       conditions           drops the records that fail the query's condition
//!     then inverts and restricts the selection, or else adds costs and hits and drops what no ranking can use
//! ```
//!
//! In a search of logs, `begin_log_chunk` comes first and tells the selector the entry that earlier chunks
//! left in progress, and `end_log_chunk` comes last. The plan also says where chunks may be cut.
//!
//! Start reading at `selector.rs`. The other files serve particular queries. `any_order.rs` matches
//! the words of a pattern in any order. `retention.rs` tracks the *ceiling*, the highest cost that
//! a ranking can still use. `deepening.rs` finds the closest records for each of many patterns when
//! there is no budget.

mod any_order;
mod conditions;
mod deepening;
mod entries;
mod hit_rules;
mod line_groups;
mod plan;
mod record_filter;
mod restriction;
mod retention;
mod selector;

pub use entries::EntryNeeds;
pub use plan::QueryPlan;
pub use restriction::{ChunkNotes, LogLayout};
pub use retention::{CostCeiling, CostCounts, Retention};
pub use selector::{ChunkOptions, Selector};
