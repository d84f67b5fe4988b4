//! [`Search`], which the caller sets up and runs.

mod builder;
mod guard;
mod options;
mod run;

pub use builder::Search;
