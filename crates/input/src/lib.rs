//! Turns paths into chunks of UTF-8 text for neargrep to search.
//!
//! This crate is a part of the `neargrep` package and has no stable API of its own. Any release may
//! change anything in it. Use the crate `neargrep`, whose module `search` exports the types that
//! are meant for users.
//!
//! # How data flows
//!
//! ```text
//! Walk ──Walker──▶ Input ──Opener──▶ Source ──Stream──▶ Chunk, Chunk, ...
//!                                     │  ▲
//!                                     └──┘ decompress, or unpack into a Source for each member
//! ```
//!
//! - **Walk.** A [`Walk`] says which files to search (`walk.rs`, `selection.rs`). A [`Walker`]
//!   finds the files, names each with an [`Input`], and hands them to threads (`walker.rs`,
//!   `name.rs`).
//! - **Open.** An [`Opener`] opens an input as a [`Source`] of bytes (`open.rs`, `source.rs`).
//!   Pipes and the output of programs are read in a way that can be cancelled (`live.rs`,
//!   `pipe.rs`, `child.rs`). A [`Replay`] keeps a stream for a second pass (`replay.rs`,
//!   `spool.rs`).
//! - **Unpack.** [`Source::start`] reads the first bytes, which this crate calls the *head*, and
//!   undoes any compression. If the head shows an archive or a document, [`unpack`] yields a new
//!   source for each member (`formats`).
//! - **Decode and cut.** A [`Stream`] converts a source to UTF-8 (`encoding`) and cuts it into
//!   [`Chunk`]s that can be searched on their own (`stream.rs`, `chunk.rs`). [`Ranges`] lets many
//!   threads read the chunks of one large file (`ranges.rs`, `mapping.rs`).
//! - **Inspect.** The caller shows the chunks, in order, to a [`BinaryDetector`], which looks for binary
//!   data (`binary.rs`), and to an [`EncodingGuesser`], which recodes lines in a legacy encoding.
//!
//! The crate `neargrep-search` drives these steps. Start reading at `source.rs` and `stream.rs`.
//!
//! # Internal traits
//!
//! Some types here, such as [`Error`] and [`Walk`], are exported by `neargrep`, so their inherent
//! methods are stable. What only the workspace may call is in traits such as [`ErrorInternals`],
//! which `neargrep` does not export.

// Only the readers of documents call some of the helpers.
#![cfg_attr(not(feature = "documents"), allow(dead_code, unused_imports))]

mod binary;
mod child;
mod chunk;
mod encoding;
mod error;
mod feature;
mod formats;
mod holes;
mod live;
#[cfg(target_os = "linux")]
mod mapping;
#[cfg(not(target_os = "linux"))]
#[path = "no_mapping.rs"]
mod mapping;
mod name;
mod open;
#[cfg(target_os = "linux")]
mod pipe;
mod ranges;
mod replay;
mod selection;
mod source;
mod spool;
mod stream;
pub mod sync;
mod walk;
mod walker;

pub use binary::{Binary, BinaryDetection, BinaryDetector, Interruption};
pub use chunk::{Chunk, ChunkEnding, Continuation, DEFAULT_LINE_LIMIT, Edges};
pub use encoding::{
    Charset, Encoding, EncodingChange, EncodingGuesser, EncodingHints, Recoded, ends_in_utf16,
};
pub use error::{Error, ErrorInternals, ErrorKind, ErrorKindInternals};
pub use feature::{Conflict, ConflictInternals, Feature};
pub use formats::{Container, Member, MemberKind, is_packed, unpack};
pub use name::{Input, InputInternals, Origin};
pub use open::{Opener, Preprocessor};
pub use ranges::{Ranges, read_range};
pub use replay::Replay;
pub use selection::{FileSelection, MemberChoice, SelectionRules};
pub use source::{Source, Storage};
pub use spool::Spool;
pub use stream::{Cutter, OpenedText, Stream, StreamOptions};
pub use walk::{IgnoreFiles, Order, Walk, WalkInternals};
pub use walker::{
    IgnoreFileError, Pruner, Visitor, Walker, thread_count, visit_in_order, visit_pruned,
};

// The tests share the random generators of the main test suite.
#[cfg(test)]
#[allow(dead_code)]
#[path = "../../../tests/suite/random.rs"]
mod random;
