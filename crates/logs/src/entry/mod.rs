//! The time and the level of a log entry.
//!
//! An entry starts at a line that has a time or a level of its own. Other lines, such as those of a stack
//! trace, belong to the entry above.
//!
//! ```text
//!  line --header--> Header { Stamp, Level } --clock--> EntryTime
//!         |  stamp: parses the layouts of a time       supplies the zone, the year and the order of the date
//!         |  keyed: looks under the usual keys of JSON and logfmt
//!         |  columns: looks under the usual headers of a table
//! ```
//!
//! [`HeaderReader`] joins the two steps for the lines of one log, and is the place to start reading.
//! To read one more layout of time, extend `stamp.rs` and add an example to the tests in `clock.rs`.

mod clock;
mod columns;
mod header;
mod keyed;
mod level;
mod reader;
mod stamp;
mod typed;
mod zone;

pub use clock::{BadStamp, Clock, EntryTime};
pub use columns::ColumnReader;
pub use header::Header;
pub(crate) use header::{TextHeader, next_field};
pub use level::Level;
pub(crate) use level::from_word as level_of_word;
pub use reader::{HeaderReader, LineHeader};
pub(crate) use stamp::is_calendar_name;
pub use stamp::{DateOrder, OrderEvidence, Stamp};
pub use typed::{ParseTimeError, parse_time};
pub(crate) use zone::is_zone_name;
