//! Finding a quote in a text without a budget. `neargrep::locate` has an example.
//!
//! The text is read once, as one line. Each quote is then sought with a small budget, which is fast,
//! and with twice that until something is found or the passage would be too unlike the quote. A text
//! that is asked for many quotes gets an index of its grams.

mod differences;
mod grams;
mod location;
mod locator;
mod prepared;

pub use location::Location;
pub use locator::Locator;
