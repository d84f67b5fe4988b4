//! [`Search`], the public API for files and streams.
//!
//! Start reading at `builder.rs`, and `log_options.rs`, whose methods store the caller's choices in the `SearchOptions`
//! of `options.rs`. When a search starts, `run.rs` resolves those options into a query and runs the
//! engine. `survey.rs` reads the inputs once beforehand, for the conditions that depend on their events,
//! and `file_conditions.rs` for those on whole files. The results reach the caller's sink through `guard.rs`.
//!
//! To add an option, add a method to `builder.rs`, and a field to `SearchOptions` or to one of the
//! values that it holds.

mod builder;
mod file_conditions;
mod guard;
mod log_options;
mod options;
mod run;
mod survey;

pub use builder::Search;
