//! Bytes as characters and lines, and the form in which text is compared.

pub mod chars;
pub mod lines;
pub mod normal;
pub mod rewritten;
#[cfg(feature = "cli")]
pub mod survey;
