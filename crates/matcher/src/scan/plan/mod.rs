//! The choice of kernel: first by the patterns, then by the text.

mod filter;
mod trial;

pub use filter::{Filter, Strategy};
pub use trial::Plan;
