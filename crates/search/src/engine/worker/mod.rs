//! One thread's search of one input after another.
//!
//! The methods of [`InputWorker`] are in four files. Each calls only the files below it:
//!
//! - `visit.rs` asks the scope about a file or stream, and opens it.
//! - `members.rs` unpacks archives and documents, recursively, down to their texts.
//! - `text.rs` searches one text chunk by chunk, and adds threads if the text is long.
//! - `state.rs` defines the worker, and tells the sink where inputs begin, end and fail.

mod members;
mod state;
mod text;
mod visit;

pub use state::InputWorker;
