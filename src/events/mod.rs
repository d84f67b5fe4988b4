//! The events of a log: lines that differ only in their values.
//!
//! ```text
//!  Jun 15 02:04:59 web sshd[209]: Invalid user ann from 192.0.2.7      a line
//!  `-- header -------'                                                 header: when and where
//!                      sshd  *    Invalid user ann from *              shape: words and values, by their look
//!                      sshd  *    Invalid user  *  from *              group: words that are seen to vary
//! ```
//!
//! A line's shape depends on that line alone, so threads find and count shapes (`counter`). Groups are
//! made at the end, from the set of shapes and not from their order. `known` says what is new.

mod counter;
mod event;
mod group;
mod header;
mod known;
mod outlines;
mod shape;
mod spread;
mod text;
mod token;

pub use counter::EventCounter;
pub use event::{Event, EventPlace, Events};
