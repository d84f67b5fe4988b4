//! One pass over the inputs, on threads, reported in order.
//!
//! ```text
//!  Engine      walks the inputs, and gives each to a thread's
//!    Worker    asks the Scope how much of it to read, opens and unpacks it, and reads each text in chunks
//!      Batch   is one chunk: the thread's Selector finds its passages, and a Fold may digest them
//!        |     (parallel: a long text's batches are prepared on all threads, and queue up here)
//!      Reporter   takes the batches of one text in order, for what depends on the earlier ones:
//!        |        its encoding (recoding), and line numbers, context and limits (passages)
//!  Sequencer   lets the inputs take turns, so that their results never mix
//!    Stage     holds results back for a ranking
//!  Sink
//! ```
//!
//! All threads share the [`Pass`](pass::Pass), and those on one text an [`InputState`](batch::InputState).
//! A caller that needs several passes runs the same [`Engine`] again.

mod batch;
mod context;
mod fold;
mod parallel;
mod pass;
mod passages;
mod passes;
mod recoding;
mod reporter;
mod scope;
mod sequencer;
mod settings;
mod worker;

pub use fold::{Digest, Fold, Position};
pub use pass::Totals;
pub use passes::{Delivery, Engine, Inputs, Job};
pub use scope::{Converted, Everything, Extent, Part, Scope};
pub use settings::{Settings, Unpack};
