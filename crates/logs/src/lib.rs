//! What neargrep knows about the text of logs.
//!
//! - [`entry`] reads the time and the level of a line.
//! - [`fields`] reads the fields of JSON, logfmt and tables.
//! - [`events`] groups the entries that differ only in their values.
//!
//! This crate is a part of the `neargrep` package, and has no stable API of its own. It works on
//! bytes in memory, and knows nothing of files or threads.

pub mod entry;
pub mod events;
pub mod fields;
