//! Grouping the results of a search into log events, and comparing the events of two logs.
//!
//! The crate `neargrep_logs` decides which lines belong to one event. `counting.rs` counts those
//! lines on the threads of a search, for the handle in `counter.rs`. `event.rs` and `change.rs` present the results to the caller.

mod change;
mod counter;
mod counting;
mod event;

pub use change::EventChange;
pub use counter::EventCounter;
pub use event::{Event, EventPlace, Events};
