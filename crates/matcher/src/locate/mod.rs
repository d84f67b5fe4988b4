//! Finding a quote in a text without a budget. `neargrep::locate` has an example.
//!
//! The readings rewrite the text once, into a single line. Each quote is then sought with a small
//! budget, which is fast. The budget is doubled until there is a hit, or until a hit would be less
//! similar to the quote than the caller accepts.
//!
//! `locator` holds the options and the public methods. `prepared` runs the search, and is the place
//! to start reading. When one text is searched for many quotes, `grams` indexes it so that it need
//! not be scanned for each. `differences` compares the hit with the quote word by word, and
//! `location` is the result.
//!
//! `quote` compiles a quote for a search of files, which the crate `neargrep_search` runs, and `ends`
//! moves the ends of its hits.

mod differences;
mod ends;
mod grams;
mod location;
mod locator;
mod prepared;
mod quote;

pub use differences::Difference;
pub use ends::EndFitter;
pub use location::Location;
pub use locator::Locator;
pub use quote::{Quote, QuoteInternals};
