//! The command line: its flags, their help, parsing them, and checking them against each other.
//!
//! `flags` has the tables that define every flag. `parse` applies those tables to the words of the
//! command line, which fills the [`Args`] of `parsed`, and `help` renders the same tables as
//! documentation. `conflicts` then refuses flags that make no sense together.
//!
//! To add a flag, add a field to [`Args`] and a row to a table in `flags`. If the flag cannot be
//! combined with some others, also add a row to the table in `conflicts`.

pub mod conflicts;
mod flags;
mod foreign;
mod help;
pub mod parse;
mod parsed;
mod value;
pub mod wildcards;

pub use parsed::{
    Appearance, Args, Baseline, Color, Command, IndexAction, InfoDocument, Mode, PatternSource,
    RegexEngine, Sort, Task, TypeFlag,
};
pub use value::Value;
