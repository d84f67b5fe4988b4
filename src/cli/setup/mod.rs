//! From the flags to the library's matchers, searches and walks, and to the layout of the output.

pub mod groups;
pub mod layout;
pub mod patterns;
mod search;

pub use search::{
    omits_empty_inputs, opening, records, report_walk_error, reporting, search, unpacking, walk,
};
