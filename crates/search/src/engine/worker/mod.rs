//! One thread's search of one input after another.
//!
//! The methods of [`Worker`] are in four files, each of which calls only those after it: `visit` opens a
//! file or stream, `members` unpacks it, `text` searches each text in it, and `state` reports where
//! inputs begin and end.

mod members;
mod state;
mod text;
mod visit;

pub use state::Worker;
