//! Compiles the text of a pattern, literal or regex, into a [`Pattern`].
//!
//! A `Pattern` holds all that decides which spans match: the characters that each position accepts,
//! the cost of each edit, the budget and the boundary. Start reading at `Pattern::compile_all` in
//! `compiled.rs`.
//!
//! ```text
//! sources + Options --> readings --+--> Literal --+--> Pattern --+--> hits, which verifies
//!  (options.rs)                    |              |              |
//!                                  +--> Expr -----+              +--> factors.rs --> scan
//!                                    (regex.rs)
//! ```
//!
//! Both forms describe a position by a [`CharSet`]. Case folding and the IUPAC codes of
//! `nucleotides.rs` are resolved into those sets here, so that later stages only have to test
//! whether a set contains a character.
//!
//! To add an option, give it a field in [`Options`]. If it belongs in the stable API, also give
//! [`Builder`](crate::Builder) a method that sets it.

mod charset;
mod compiled;
mod expr;
pub mod factors;
mod id;
pub mod nucleotides;
mod options;
pub mod regex;

pub use charset::CharSet;
pub use compiled::{Literal, Pattern, PatternForm};
pub(crate) use expr::Assertion;
pub use expr::Expr;
pub use id::PatternId;
pub use options::{Alphabet, Boundary, Budget, Case, Edits, Options, Syntax, WordBorders};
