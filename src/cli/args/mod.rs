//! The command line: its flags, their help, parsing them, and checking them against each other.

pub mod conflicts;
mod flags;
mod foreign;
mod given;
mod help;
pub mod parse;
mod value;
pub mod wildcards;

pub use given::{
    Appearance, Args, Color, Command, Document, IndexAction, Mode, PatternSource, RegexEngine,
    Sort, Task, TypeChange,
};
pub use value::Value;
