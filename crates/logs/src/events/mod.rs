//! Events: the groups of log entries that differ only in their values.
//!
//! ```text
//!  Jun 15 02:04:59 web api[209]: login of ann gave 503 after 12 ms     an entry
//!                      api  *    login of ann gave  *  after *         its shape: words, and values by their look
//!                      api  *    login of  *  gave  *  after *         its template: words that vary are values too
//!                      api  *    login of  *  gave 503 after *         its event: outcomes are told apart again
//! ```
//!
//! Nothing is masked unless it is shown to be a value. A time, an address, a path or an id is masked because
//! it parses as one. A word is masked only if the log has many others in its place. A short number or code is
//! masked, but its *place* remembers what it has held. A place that holds statuses, codes or a count that
//! is nearly always zero is an *outcome*, and each outcome is an event of its own.
//!
//! A shape is read from the entry's *outline*, in which every digit is a one. Its *key* is its words and
//! values as one string of bytes. Position counts too, as for the host in a header, and `lexicon` has hints
//! about English words for logs that are too short to show what varies.
//!
//! | step | files | works on |
//! | --- | --- | --- |
//! | split an entry into words and values | `token`, `lexicon`, `shape`, `reader` | one entry, on any thread |
//! | count the entries of each shape | `partial`, `counts`, `place`, `text`, `spread` | the lines of one thread, and then the whole log |
//! | merge shapes into templates | `template` | all shapes, at the end |
//! | split templates by their outcomes | `grouping` | the same |
//! | look an entry up, or find it new | `known`, `like` | one entry |
//! | compare two logs | `change`, `severity` | the counts of their events |
//!
//! Counting only adds to sets and sums, and grouping sorts its input. So no result depends on the order in
//! which threads finish, or on where chunks end.

mod change;
mod counts;
mod grouping;
mod known;
mod lexicon;
mod like;
mod partial;
mod place;
mod reader;
mod severity;
mod shape;
mod spread;
mod template;
mod text;
mod token;

pub use change::{ChangeKind, CountChange, changes};
pub use counts::{EventId, Location, ShapeCounts};
pub use grouping::{EventSummary, group};
pub use known::{EventLookup, Known, Recognition};
pub use like::events_like;
pub use partial::PartialCounts;
pub use reader::EventReadings;
pub use severity::severity;
pub use spread::Spread;
pub use text::EventText;
