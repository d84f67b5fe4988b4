//! Grouping the results of a search into log events.
//!
//! The crate `neargrep_logs` decides which lines belong to one event. This module counts those lines
//! on the threads of a search, and presents the events to the caller.

mod counter;
mod event;

pub use counter::EventCounter;
pub use event::{Event, EventPlace, Events};
