//! Where a quote is in a text, however it has been garbled.
//!
//! ```
//! use neargrep::locate::Locator;
//!
//! let text = "Rules. Pets are not\nallowed in the building.";
//! let place = Locator::new().locate("pets are allowed in the building", text)?.unwrap();
//! assert_eq!(&text[place.span()], "Pets are not\nallowed in the building");
//! assert_eq!(place.differences().collect::<Vec<_>>(), [("", "not")]);
//! # Ok::<(), neargrep::Error>(())
//! ```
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
