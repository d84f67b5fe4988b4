//! From paths to chunks of whole lines of UTF-8: walk, decompress, decode, cut.

mod chunk;
mod decode;
mod decompress;
pub mod legacy;
#[cfg(target_os = "linux")]
mod mapping;
#[cfg(not(target_os = "linux"))]
#[path = "no_mapping.rs"]
mod mapping;
mod ranges;
mod stream;
mod subject;
pub mod walk;
pub mod whole;

pub use chunk::{Chunk, Ending, LINE_LIMIT};
pub use decode::Encoding;
pub use ranges::Ranges;
pub use stream::{Cutter, Form, LineCutter, Reading, Stream};
pub use subject::{Origin, Subject};
