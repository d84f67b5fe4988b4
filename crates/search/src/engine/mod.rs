//! Runs a query plan over the inputs on many threads, and delivers the results in order.
//!
//! The module `select` decides what matches in one piece of text. This module does the work around
//! that: it opens and unpacks inputs, reads them in chunks, adds line numbers and context, and
//! keeps the results of different inputs apart. One reading of all the inputs is a *pass*. An
//! ordinary search makes one pass. A search that guesses what a mistyped pattern meant makes several, by giving the same [`Engine`] one [`PassJob`]
//! after another.
//!
//! # How data flows
//!
//! ```text
//! Engine         run.rs        walks the inputs, and hands each file or stream to a thread
//!   |
//! InputWorker    worker/       asks the Scope how much to read, then opens and unpacks the input
//!   | chunks
//! Batch          batch.rs      one chunk, with the records that a Selector found in it
//!   |            parallel.rs   for a long text: fills batches on all threads, and reorders them
//! Reporter       reporter.rs   takes the batches of one text in order
//!   LegacyRecoder  recoding.rs   converts a legacy encoding, so that the chunk is searched again
//!   LogProgress    log_progress.rs  carries the log entry in progress from chunk to chunk, and has a chunk
//!                                   searched again if its records needed that entry
//!   Emitter        emitter.rs    adds line numbers and context (context.rs), and applies limits
//!   | passages
//! Sequencer      sequencer.rs  lets the inputs take turns, so that their results never mix
//!   |
//! Stage          crate::rank   holds results back, if the query has a ranking or an order by time
//!   |
//! Sink
//! ```
//!
//! The central division is between `Batch` and `Reporter`. A batch does all that needs no earlier
//! chunk, so any thread can prepare it at any time. A reporter does the rest, one chunk at a time,
//! so work that is moved there limits how well a large file scales. The queues between threads are
//! bounded: a slow sink slows the search instead of filling memory.
//!
//! # Who shares what
//!
//! | state | shared by |
//! | --- | --- |
//! | [`Settings`], [`Engine`] | all the passes of a search |
//! | [`PassState`](shared::PassState) | all the threads of one pass |
//! | [`InputState`](batch::InputState) | the threads that search one text |
//! | [`InputCounts`](emitter::InputCounts) | the texts that are reported as one input |
//!
//! A search of logs first looks ahead for each text's layout (`log_layout.rs`), and checks that the
//! fields which it names exist (`census.rs`).
//!
//! `limits.rs` says when the cut between two chunks may lose a hit.
//!
//! A *text* is a plain file or stream, or one member of an archive or document.
//!
//! # Reading and extending it
//!
//! Start at [`Engine::run`], then follow one file through `worker/visit.rs`, `worker/text.rs` and
//! `Reporter::take`. A new feature seldom has to change those, because a job has two hooks. To skip
//! inputs or parts of them, implement [`Scope`], as the index does. To compute something from the
//! selected records on the searching threads, implement [`Aggregator`], as guesses and log events
//! do.

mod aggregate;
mod batch;
mod census;
mod context;
mod emitter;
mod limits;
mod log_layout;
mod log_progress;
mod matching_files;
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
pub use run::{Delivery, Engine, PassJob, SearchInputs};
pub use scope::{Everything, ExtractedMembers, FilePart, FileSet, ReadExtent, Scope};
pub use settings::{Settings, Unpack};
pub use shared::Totals;
