//! One pass over the inputs, on threads, reported in order.
//!
//! ```text
//!  Engine      walks the inputs, and gives each to a thread's
//!    Worker    asks the Scope how much of it to read, opens and unpacks it, and reads each text in chunks
//!      Batch   is one chunk: the thread's Selector finds its passages, and a Aggregator may digest them
//!        |     (parallel: a long text's batches are prepared on all threads, and queue up here)
//!      Reporter   takes the batches of one text in order, for what depends on the earlier ones:
//!        |        its encoding (recoding), and line numbers, context and limits (passages)
//!  Sequencer   lets the inputs take turns, so that their results never mix
//!    Stage     holds results back for a ranking
//!  Sink
//! ```
//!
//! All threads share the [`PassState`](pass::PassState), and those on one text an [`InputState`](batch::InputState).
//! A caller that needs several passes runs the same [`Engine`] again.

mod aggregate;
mod batch;
mod context;
mod emitter;
mod parallel;
mod recoding;
mod reporter;
mod run;
mod scope;
mod sequencer;
mod settings;
mod shared;
mod worker;

pub use aggregate::{Aggregator, ChunkPosition, ChunkSummary};
pub use run::{Delivery, Engine, Inputs, Job};
pub use scope::{Converted, Everything, FilePart, ReadExtent, Scope};
pub use settings::{Settings, Unpack};
pub use shared::Totals;
