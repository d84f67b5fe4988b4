//! From the flags to the library's matchers, searches and walks, and to the layout of the output.

mod baseline;
mod groups;
pub mod layout;
mod reading;
mod search;
mod walk;

pub use reading::{opening, unpacking};
pub use search::{omits_empty_inputs, reporting, search};
pub use walk::{report_walk_error, walk};
