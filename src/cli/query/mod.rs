//! What one command searches for, resolved once from its flags.
//!
//! [`Args`] has each flag as it was given. Many flags affect each other: `--fallback` gives way to
//! `--best`, `--suggest` makes the conditions exact, and `nrg` is exact unless a flag says otherwise.
//! [`CommandQuery::resolve`] applies all such rules, and the rest of the command uses its result without
//! asking which flags were given.
//!
//! To add a flag that selects lines, add a variant to [`CommandCondition`] or a field to [`CommandQuery`], set it in
//! [`CommandQuery::new`], and hand it to the library in `setup/search.rs`.

mod lists;
mod operands;
mod options;
mod resolved;
mod tolerance;

pub use lists::{DEFAULT_FILE_LIMIT, PatternList, read_whole};
pub use operands::Operands;
pub use options::PatternOptions;
pub use resolved::{CommandCondition, CommandQuery, Requirement};
