//! What the user typed, compiled: literal or regex, with its case folding and its budget.

mod charset;
mod compiled;
mod expr;
pub mod factors;
mod id;
pub mod nucleotides;
mod options;
pub mod regex;

pub use charset::CharSet;
pub use compiled::{Form, Literal, Pattern};
pub use expr::{Assertion, Expr};
pub use id::PatternId;
pub use options::{Alphabet, Boundary, Budget, Case, Edits, Options, Syntax, WordBorders};
