//! Finding where a quote occurs in a text, even if the quote has been garbled.
//!
//! A [`Locator`] needs no budget. It finds the span of the text that is closest to the quote,
//! across line breaks, and returns a [`Location`] with the cost and the words that differ.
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
//! To look for a block of text in files, make a [`Quote`] of it and give that to `Search::locate`.

pub use neargrep_matcher::locate::{Difference, Location, Locator, Quote};
