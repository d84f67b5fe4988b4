//! What the kernels share: ways to lay text out for vectors, and to cut patterns into parts.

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
