//! Bytes as characters and lines, and the ways in which text can be read.

pub mod chars;
pub mod compacted;
pub mod lines;
pub mod reading;
pub mod survey;
pub mod words;
