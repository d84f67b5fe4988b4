//! From paths to chunks of whole lines of UTF-8: walk, open, decompress, unpack, decode, cut.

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
mod walk;
mod walker;

pub use binary::{Binary, Detection, Detector, Interruption};
pub use chunk::{Chunk, Continuation, Edges, Ending, LINE_LIMIT};
pub use encoding::{Charset, Encoding, Guesser, Recoded, Sought};
pub use error::{Error, ErrorKind};
pub use feature::{Conflict, Feature};
pub use formats::{Container, Member, MemberKind, is_packed, unpack};
pub use name::{Input, Origin};
pub use open::{Opener, Preprocessor};
pub use ranges::{Ranges, read_range};
pub use replay::Replay;
pub use selection::{FileSelection, MemberChoice};
pub use source::{Source, Storage};
pub use spool::Spool;
pub use stream::{Cutter, Stream, StreamOptions};
pub use walk::{IgnoreFiles, Order, Walk};
pub use walker::{Pruner, Visitor, Walker, thread_count, visit_in_order};
