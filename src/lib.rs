//! Approximate search.
pub mod edit;
