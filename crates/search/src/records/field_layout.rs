//! How one input stores its fields.

use std::sync::Arc;

use neargrep_logs::fields::{RecordForm, Table};

/// The format of the fields of one input, as its first lines show it.
#[derive(Clone, Default)]
pub enum FieldLayout {
    /// The fields are the columns of this table.
    Table(Arc<Table>),
    /// Each line should be JSON or logfmt.
    Keyed,
    /// The input looks like a table with these columns, none of which is wanted.
    OtherTable(Arc<[String]>),
    /// The input is text, in which some lines may have fields.
    #[default]
    Text,
}

impl FieldLayout {
    pub fn table(&self) -> Option<&Arc<Table>> {
        if let Self::Table(table) = self { Some(table) } else { None }
    }

    /// Returns whether a record of this input may have had fields that could not be read.
    pub fn is_broken(&self, record: &[u8], form: RecordForm) -> bool {
        match form {
            RecordForm::Broken => true,
            RecordForm::Text => matches!(self, Self::Keyed) && !record.trim_ascii().is_empty(),
            RecordForm::WellFormed | RecordForm::Preamble => false,
        }
    }
}
