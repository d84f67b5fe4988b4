//! The events of a log: lines that differ only in their values.
//!
//! ```text
//!  Jun 15 02:04:59 web sshd[209]: Invalid user ann from 192.0.2.7      a line
//!  `-- header -------'                                                 header: when and where
//!                      sshd  *    Invalid user ann from *              shape: words and values, by their look
//!                      sshd  *    Invalid user  *  from *              group: words that are seen to vary
//! ```
//!
//! A line's shape depends on that line alone, so threads can find and count shapes. Groups are made at
//! the end, from the set of shapes and not from their order. [`Known`] says what is new.
//!
//! This crate is a part of the `neargrep` package, and has no stable API of its own. It works on bytes
//! in memory, and knows nothing of files or threads.

#![allow(missing_docs)]

mod group;
mod header;
mod known;
mod outlines;
pub mod shape;
mod spread;
pub mod text;
mod token;

pub use group::group;
pub use known::{Known, NoveltyTest};
pub use outlines::{Outline, Outlines, ShapeId};
pub use spread::Spread;

// The tests share the random generators of the main test suite.
#[cfg(test)]
#[allow(dead_code)]
#[path = "../../../tests/suite/random.rs"]
mod random;
