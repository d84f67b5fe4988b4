//! Bytes as characters, words and lines, and the readings that normalise them.
//!
//! A text is a slice of bytes that is usually UTF-8, but need not be valid. Unless a function says
//! otherwise, its offsets count bytes from the start of the slice that it is given.
//!
//! - [`chars`] decodes characters in either direction, and is the place to start reading.
//! - [`lines`] and [`words`] find the borders of lines and words.
//! - [`survey`] answers simple questions about a whole buffer with vector instructions.
//! - [`reading`] rewrites a text so that differences such as accents disappear, and maps spans back
//!   to the stored text.
//! - `compacted` copies a text without some of its bytes, for the scans that need to skip them.

pub mod chars;
pub(crate) mod compacted;
pub mod lines;
pub mod reading;
pub mod survey;
pub mod words;
