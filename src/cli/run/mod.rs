//! Carrying out the task that the flags ask for.
//!
//! Start at [`tasks::run`], which picks the task and does the small ones itself. [`search`] runs a
//! search that prints, with `events` for `--events` and `hints` for advice on a terminal. [`advice`]
//! then looks beyond that search for what was meant. [`names`] finds files by name, and [`index`]
//! manages indexes. To add a task, add a variant to `Task` and an arm to [`tasks::run`].

pub mod advice;
mod events;
pub mod fuzzing;
mod hints;
pub mod index;
pub mod names;
pub mod search;
pub mod tasks;
mod trial;
