//! What is printed: lines, JSON, counts, tallies, diffs and BED; and the comparison of two texts.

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
