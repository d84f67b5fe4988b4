//! From paths to chunks of whole lines of UTF-8: walk, open, decompress, unpack, decode, cut.

#![allow(missing_docs)]
// Only the readers of documents call some of the helpers.
#![cfg_attr(not(feature = "documents"), allow(dead_code, unused_imports))]

mod binary;
mod child;
mod chunk;
mod encoding;
mod error;
mod feature;
mod formats;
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

pub use binary::{Binary, Detection, Detector, Interruption};
pub use chunk::{Chunk, Continuation, Edges, Ending, LINE_LIMIT};
pub use encoding::{Charset, Encoding, Guesser, Recoded, Sought};
pub use error::{Error, ErrorInternals, ErrorKind, ErrorKindInternals};
pub use feature::{Conflict, ConflictInternals, Feature};
pub use formats::{Container, Member, MemberKind, is_packed, unpack};
pub use name::{Input, InputInternals, Origin};
pub use open::{Opener, Preprocessor};
pub use ranges::{Ranges, read_range};
pub use replay::Replay;
pub use selection::{FileSelection, MemberChoice, Rules};
pub use source::{Source, Storage};
pub use spool::Spool;
pub use stream::{Cutter, Stream, StreamOptions};
pub use walk::{IgnoreFiles, Order, Walk, WalkInternals};
pub use walker::{
    IgnoreFileError, Pruner, Visitor, Walker, thread_count, visit_in_order, visit_pruned,
};

// The tests share the random generators of the main test suite.
#[cfg(test)]
#[allow(dead_code)]
#[path = "../../../tests/suite/random.rs"]
mod random;
