//! Turns the results of a search into what the command prints.
//!
//! ```text
//! search --> ResultPrinter -----> OutputFormat ------> Out -------> console::print
//!            the sink; keeps      makes the bytes      buffers
//!            the SearchTotals     as the Layout says
//! ```
//!
//! Start reading at `printer.rs`. An [`OutputKind`] names the kind of output, and the [`ResultPrinter`] picks
//! the [`OutputFormat`] that makes it. The [`Layout`] holds all the options that the formats share.
//!
//! | files | job |
//! | --- | --- |
//! | `text`, `json`, `summary`, `tally`, `histogram`, `diff`, `bed` | the formats |
//! | `label`, `hyperlink`, `patch_name` | the names of inputs |
//! | `palette`, `paint` | colours |
//! | `alignment`, `table` | drawings of the edits between two texts |
//! | `place` | how a place of `--locate` differs from its block |
//! | `chars` | characters and lines in text that may not be valid UTF-8 |
//! | `times` | the times of log entries |
//! | `compare`, `events`, `changes`, `suggestions` | output that does not go through an `OutputFormat` |
//!
//! To add a format, implement [`OutputFormat`] in a new file, and give it a variant of [`OutputKind`] and an
//! arm in [`ResultPrinter::new`]. The flags are mapped to a kind in `setup/layout.rs`.

mod alignment;
mod bed;
pub mod changes;
pub mod chars;
pub mod compare;
mod diff;
pub mod events;
mod format;
mod histogram;
mod hyperlink;
mod json;
mod label;
mod layout;
mod out;
mod paint;
mod palette;
mod patch_name;
pub mod place;
mod printer;
pub mod suggestions;
mod summary;
mod table;
mod tally;
mod text;
mod times;
mod totals;

pub use diff::{CONTEXT as DIFF_CONTEXT, Diff};
pub use format::OutputFormat;
pub use hyperlink::Hyperlink;
pub use layout::{GapMarking, Layout, Paths, Unit};
pub use out::Out;
pub use paint::{Ink, inks};
pub use palette::{ColorSpecs, Palette};
pub use printer::{OutputKind, ResultPrinter, describe_error, explain_error, report_notice};
pub use summary::InputSummary;
pub use totals::{SearchTotals, Statistics};
