//! Doing what the flags ask for.

pub mod fuzzing;
mod hints;
pub mod index;
pub mod search;
pub mod tasks;
