//! The stored index of a folder, which lets a search skip text that cannot match.
//!
//! The index cuts the text of each file into *blocks* of about 32 KiB of whole lines. It folds each
//! block to *symbols*, which are letters and digits without case and accents. Four symbols in a row
//! are a *gram*. A *segment* is a file that lists, for each gram, the blocks that hold it, and the
//! *catalog* says which blocks belong to which file.
//!
//! ```text
//!  building                                   searching
//!  build    finds the new and changed files   view     finds the index, and checks the stamps
//!  gather   cuts their texts into blocks      needs    what a match must nearly contain
//!  symbols  folds a block to its grams        filter   the blocks that may hold a match
//!  writer   lists the blocks of each gram --> segment  reads those lists
//!  catalog  lists the folders and files   --> scope    tells the engine what to read
//! ```
//!
//! Both sides use `store` for the files on disk, `stamp` to tell whether a file has changed,
//! `decoders` to tell whether its text would, and
//! `blocks` for sets of blocks. `housekeeping` removes what no search can use. Start reading at [`Index::build`] for building, and at
//! [`Indexed::new`] for searching.
//!
//! The index only skips work, and is never stale. Whatever is new, changed, unknown or damaged is
//! read in full, and hits are always verified on the real text. `docs/index.md` describes the
//! stored files, and a change to their format needs a new `VERSION` in `catalog`.

mod blocks;
mod build;
mod catalog;
mod decoders;
mod filter;
mod gather;
mod housekeeping;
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
