//! The building blocks of the kernels. No file here chooses a kernel or runs a whole scan.
//!
//! - Turning characters into bytes: [`pack`] does so for a few patterns, and [`codes`] for lists.
//! - Laying text out for vectors: [`streams`] gives each byte of a vector its own stretch of text.
//!   [`lanes`] gives each 64-bit lane 64 bytes, which [`transpose`] and [`planes`] turn into one
//!   bit for each character.
//! - Cutting patterns into parts: [`pieces`] applies the pigeonhole principle, and [`spaced`]
//!   chooses spaced seeds.
//! - Ruling places out: [`lookup`] tests bytes against sets, [`neighbourhood`] compares the text
//!   around a piece, and [`buckets`] is the hash table of the indexes.

pub mod buckets;
pub mod codes;
pub mod lanes;
pub mod lookup;
pub mod neighbourhood;
pub mod pack;
pub mod pieces;
pub mod planes;
pub mod spaced;
pub mod streams;
pub mod transpose;
