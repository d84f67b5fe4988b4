//! Finding a file by a name that is misspelt, shortened or in another order.
//!
//! A query is split into *terms*, and a path into *parts*: its folders and its name. Each term has
//! to match some part. `folded` takes the case, the accents and the separators out of both, `term`
//! prices one term against one part, and `query` adds those prices up.

mod folded;
mod query;
mod term;

pub use query::NameQuery;
