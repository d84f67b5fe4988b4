//! Doing what the flags ask for.

mod events;
pub mod fuzzing;
mod hints;
pub mod index;
pub mod search;
pub mod tasks;
