//! Turning the flags and the query into the library's searches and walks, and into a layout.
//!
//! A search is built in three steps: [`opening`] says how inputs are opened and decoded,
//! [`search()`] adds what is selected, and [`reporting`] adds the detail that the output needs.
//! [`walk()`] finds the files, and [`layout`] decides how results are printed.

pub mod baseline;
mod groups;
pub mod layout;
mod reading;
mod search;
mod walk;

pub use reading::{opening, unpacking};
pub use search::{omits_empty_inputs, reporting, search};
pub use walk::{report_walk_error, walk};
