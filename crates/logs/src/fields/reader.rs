//! Looking fields up by name in a record of any format.

use std::sync::Arc;

use memchr::memmem;
use neargrep_matcher::text::lines;
use neargrep_matcher::text::reading::without_ansi;

use super::json::{self, EntersObject, OnField};
use super::logfmt::{self, Pairs};
use super::table::{Table, visit_cells};
use super::value::FieldValue;

/// What a record has turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordForm {
    /// JSON, logfmt or a row of a table, whose fields could all be read.
    WellFormed,
    /// Such a record that is cut short or damaged. It may have fields that could not be read.
    Broken,
    /// Text with no fields.
    Text,
    /// The header of a table, or a title above it.
    Preamble,
}

/// Visits the fields of a line of JSON or logfmt. A line may have both: pairs, and then one object.
pub fn visit_fields(line: &[u8], enters: EntersObject, on_field: OnField) -> RecordForm {
    let is_json = json::starts_object(line);
    if is_json {
        return if json::visit(line, 0, enters, on_field) {
            RecordForm::WellFormed
        } else {
            RecordForm::Broken
        };
    }
    // A container's runtime or a console logger puts a prefix before the object.
    let object_start =
        memmem::find(line, b"{\"").filter(|&start| json::visit(line, start, enters, on_field));
    match logfmt::visit(&line[..object_start.unwrap_or(line.len())], on_field) {
        Pairs::CutShort => RecordForm::Broken,
        Pairs::WellFormed => RecordForm::WellFormed,
        Pairs::None if object_start.is_some() => RecordForm::WellFormed,
        // This is a piece of an object whose start or end is lost.
        Pairs::None
            if memmem::find(line, b"\":").is_some()
                && line.contains(&b'{') | line.contains(&b'}') =>
        {
            RecordForm::Broken
        }
        Pairs::None => RecordForm::Text,
    }
}

/// One thread's reader of some named fields.
pub struct FieldReader {
    names: Vec<String>,
    table: Option<TableReader>,
    /// The values that the last record has for each of `names`. A key may be repeated or hold an array.
    values: Vec<Vec<FieldValue>>,
}

struct TableReader {
    table: Arc<Table>,
    parser: csv_core::Reader,
    /// The columns of each name.
    columns: Vec<Vec<usize>>,
}

impl FieldReader {
    /// Makes a reader of the fields with these names. A nested field of JSON has a dotted name.
    pub fn new(names: Vec<String>) -> Self {
        Self { values: vec![Vec::new(); names.len()], names, table: None }
    }

    /// Has the next records read as rows of `table`, or with `None` as JSON and logfmt.
    pub fn set_table(&mut self, table: Option<&Arc<Table>>) {
        let Some(table) = table else { return self.table = None };
        if !self.table.as_ref().is_some_and(|current| Arc::ptr_eq(&current.table, table)) {
            let columns = self.names.iter().map(|name| table.columns(name)).collect();
            self.table =
                Some(TableReader { table: Arc::clone(table), parser: table.parser(), columns });
        }
    }

    /// Reads the fields of `record`. Of a log entry with several lines, the first line has the fields.
    pub fn read(&mut self, record: &[u8]) -> RecordForm {
        let Self { names, table, values } = self;
        for values in values.iter_mut() {
            values.clear();
        }
        if let Some(TableReader { table, parser, columns }) = table {
            if table.is_preamble(record) {
                return RecordForm::Preamble;
            }
            let mut is_too_wide = false;
            let len = visit_cells(parser, record, |column, cell| {
                is_too_wide |= !table.names().is_empty()
                    && column >= table.names().len()
                    && !cell.span.is_empty();
                for (columns, values) in columns.iter().zip(&mut *values) {
                    if columns.contains(&column) {
                        values.push(cell.clone());
                    }
                }
            });
            // A separator within a cell has moved the later cells out of their columns.
            if is_too_wide {
                values.fill(Vec::new());
            }
            return if len.is_some() && !is_too_wide {
                RecordForm::WellFormed
            } else {
                RecordForm::Broken
            };
        }
        // An object is entered if a wanted field lies in it. Asking for the object itself gets its values.
        let enters = |object: &[u8]| {
            names.iter().any(|name| {
                is_within(name.as_bytes(), object) || is_within(object, name.as_bytes())
            })
        };
        visit_fields(first_line(record), &enters, &mut |key, value| {
            for (name, values) in names.iter().zip(&mut *values) {
                if is_within(key, name.as_bytes()) {
                    values.push(value.clone());
                }
            }
        })
    }

    /// Returns the values that the last record has for the name with this index.
    pub fn values(&self, index: usize) -> &[FieldValue] {
        &self.values[index]
    }

    /// Calls `on_name` with the name of each field of `record`, to suggest one in place of a mistyped name.
    pub fn visit_names(&self, record: &[u8], on_name: &mut dyn FnMut(&[u8])) {
        match &self.table {
            Some(reader) => reader.table.names().iter().for_each(|name| on_name(name.as_bytes())),
            None => {
                _ = visit_fields(&without_ansi(first_line(record)), &|_| true, &mut |key, _| {
                    on_name(key)
                })
            }
        }
    }
}

fn first_line(record: &[u8]) -> &[u8] {
    lines::content(&record[..lines::end(record, 0)])
}

/// Returns whether the dotted name `inner` is `outer`, or names a field that is nested in `outer`.
#[inline]
fn is_within(inner: &[u8], outer: &[u8]) -> bool {
    matches!(inner.strip_prefix(outer), Some([] | [b'.', ..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(name: &str, record: &str) -> (RecordForm, Vec<String>) {
        let mut reader = FieldReader::new(vec![name.into()]);
        let form = reader.read(record.as_bytes());
        let text = |value: &FieldValue| {
            String::from_utf8_lossy(&value.text(record.as_bytes())).into_owned()
        };
        (form, reader.values(0).iter().map(text).collect())
    }

    #[test]
    fn a_dotted_name_finds_nested_keys_dotted_keys_and_the_elements_of_arrays() {
        let record = r#"{"a":{"b":"x\ty"},"a.b":2,"ab":3,"c":[{"b":4}],"a":[{"b":[5,6]}]}"#;
        assert_eq!(
            read("a.b", record),
            (RecordForm::WellFormed, ["x\ty", "2", "5", "6"].map(Into::into).into())
        );
    }

    #[test]
    fn pairs_are_found_among_words_but_not_inside_quotes_or_addresses() {
        let record = r#"09:00:01 INFO "n=1" /a?n=2 msg="n=3" (n=4), n="5 \"6\"""#;
        assert_eq!(read("n", record).1, ["4", "5 \"6\""]);
    }

    #[test]
    fn a_record_that_is_cut_short_is_broken() {
        for record in [r#"{"a":1,"b":"x"#, r#"1,"b":"x"}"#, r#"a=1 b="x"#] {
            assert_eq!(read("b", record).0, RecordForm::Broken, "{record}");
        }
        assert_eq!(read("b", "  at Cart.total").0, RecordForm::Text);
    }
}
