//! The fields of a record: those of JSON, of logfmt, and the columns of a table.
//!
//! ```text
//!  record --json, logfmt--> (name, FieldValue) for each field      any line, on its own
//!  row ----table----------> FieldValue for each column             needs the Table that its input starts with
//! ```
//!
//! A [`FieldValue`] is a span of the record, so that a hit in a field can be shown where it is stored.
//! [`FieldReader`] joins the three formats, and is the place to start reading.

mod condition;
mod json;
mod logfmt;
mod reader;
mod skim;
mod table;
mod value;

pub use condition::{
    Comparison, FieldCondition, FieldConditionInternals, Operand, ParseConditionError,
};
pub(crate) use reader::visit_fields;
pub use reader::{FieldReader, RecordForm};
pub use skim::JsonSkimmer;
pub use table::{Table, TableSearch};
pub(crate) use value::escaped_char;
pub use value::{FieldValue, OffsetMap};
