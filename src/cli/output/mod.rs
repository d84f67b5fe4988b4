//! Turns the results of a search into what the command prints.
//!
//! ```text
//! search --> Printer ----------> Format ------------> Out -------> console::print
//!            the sink; keeps     makes the bytes      buffers
//!            the Totals          as the Layout says
//! ```
//!
//! Start reading at `printer.rs`. A [`Report`] names the kind of output, and the [`Printer`] picks
//! the [`Format`] that makes it. The [`Layout`] holds all the options that the formats share.
//!
//! | files | job |
//! | --- | --- |
//! | `text`, `json`, `summary`, `tally`, `diff`, `bed` | the formats |
//! | `label`, `hyperlink`, `patch_name` | the names of inputs |
//! | `palette`, `paint` | colours |
//! | `alignment`, `table` | drawings of the edits between two texts |
//! | `chars` | characters and lines in text that may not be valid UTF-8 |
//! | `compare`, `events`, `suggestions` | output that does not go through a `Format` |
//!
//! To add a format, implement [`Format`] in a new file, and give it a variant of [`Report`] and an
//! arm in [`Printer::new`]. The flags are mapped to a report in `setup/layout.rs`.

mod alignment;
mod bed;
pub mod chars;
pub mod compare;
mod diff;
pub mod events;
mod format;
mod hyperlink;
mod json;
mod label;
mod layout;
mod out;
mod paint;
mod palette;
mod patch_name;
mod printer;
pub mod suggestions;
mod summary;
mod table;
mod tally;
mod text;
mod totals;

pub use diff::{CONTEXT as DIFF_CONTEXT, Diff};
pub use format::Format;
pub use hyperlink::Hyperlink;
pub use layout::{Layout, Paths, Separate, Unit};
pub use out::Out;
pub use paint::{Ink, inks};
pub use palette::{ColorSpecs, Palette};
pub use printer::{Printer, Report, explain_error, report_notice};
pub use summary::Summary;
pub use totals::{Statistics, Totals};
