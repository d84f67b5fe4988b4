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

pub use neargrep_matcher::locate::{Location, Locator};
