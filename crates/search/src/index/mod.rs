//! An index that only skips work, and is never stale.
//!
//! ```text
//!  building                                      searching
//!  build     reads the new and changed files     view      finds the index, and checks each file's stamp
//!  gather    cuts their texts into blocks        needs     what a query must nearly contain, as symbols
//!  symbols   folds a block to its 4-grams        filter    the blocks that may hold that
//!  writer    lists the blocks of each gram  -->  segment   reads those lists
//!  catalog   lists the folders and files    -->  scope     tells the engine what to read
//! ```
//!
//! Whatever is new, changed, unknown or damaged is read in full, and hits are always verified on the
//! real text. `docs/index.md` has the stored format.

mod blocks;
mod build;
mod catalog;
mod filter;
mod gather;
mod needs;
mod scope;
mod segment;
mod stamp;
mod store;
mod symbols;
mod view;
mod writer;

pub use build::Index;
pub use scope::{IndexScope, ReadBy};
pub use view::{IndexUse, IndexView};
