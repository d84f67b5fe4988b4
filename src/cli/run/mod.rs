//! Carrying out the task that the flags ask for.
//!
//! Start at [`tasks::run`], which picks the task and does the small ones itself. [`search`] runs a
//! search that prints, with `events` for `--events` and `hints` for advice on a terminal. [`index`]
//! manages indexes. To add a task, add a variant to `Task` and an arm to [`tasks::run`].

mod events;
pub mod fuzzing;
mod hints;
pub mod index;
pub mod search;
pub mod tasks;
