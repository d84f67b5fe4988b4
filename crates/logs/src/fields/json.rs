//! The fields of a JSON object, found by `serde_json` without building the object.

use std::fmt;

use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::value::{Escaping, FieldValue};

/// Objects are entered only this deep, since each level parses its text again.
const MAX_DEPTH: usize = 32;

/// Decides by its dotted name whether the fields of a nested object or array are wanted.
pub type EntersObject<'a> = &'a dyn Fn(&[u8]) -> bool;

/// Takes the dotted name and the value of a field.
pub type OnField<'a> = &'a mut dyn FnMut(&[u8], &FieldValue);

/// Returns whether `line` starts with an object, or with an array of objects.
pub fn starts_object(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    line.strip_prefix(b"[").unwrap_or(line).trim_ascii_start().starts_with(b"{")
}

/// Visits the fields of the object, or array of objects, that starts at `start` of `record`. Returns whether the object is
/// well formed and nothing but white space or a comma follows it.
///
/// The elements of an array are visited under the name of the array.
pub fn visit(record: &[u8], start: usize, enters: EntersObject, on_field: OnField) -> bool {
    let mut name = Vec::with_capacity(64);
    let visitor = FieldVisitor { record, name: &mut name, depth: 0, enters, on_field };
    let text = record[start..].trim_ascii_end();
    let mut parser = serde_json::Deserializer::from_slice(text.strip_suffix(b",").unwrap_or(text));
    parser.deserialize_any(visitor).and_then(|()| parser.end()).is_ok()
}

struct FieldVisitor<'v, 'f> {
    record: &'v [u8],
    /// The dotted name of the object or array that is being visited.
    name: &'v mut Vec<u8>,
    depth: usize,
    enters: EntersObject<'v>,
    on_field: &'v mut (dyn FnMut(&[u8], &FieldValue) + 'f),
}

impl FieldVisitor<'_, '_> {
    /// Returns the place of `raw`, which `serde_json` has borrowed from the record.
    fn value_of(&self, raw: &RawValue) -> FieldValue {
        let raw = raw.get();
        let start = raw.as_ptr().addr() - self.record.as_ptr().addr();
        if raw.starts_with('"') {
            FieldValue { span: start + 1..start + raw.len() - 1, escaping: Escaping::Backslash }
        } else {
            FieldValue { span: start..start + raw.len(), escaping: Escaping::None }
        }
    }

    /// Visits the value of the field that `self.name` names.
    fn visit_value(&mut self, raw: &RawValue) {
        let is_nested = raw.get().starts_with(['{', '[']);
        if !is_nested
            || self.depth == MAX_DEPTH
            || !self.name.is_empty() && !(self.enters)(self.name)
        {
            let value = self.value_of(raw);
            return (self.on_field)(self.name, &value);
        }
        let Self { record, name, depth, enters, on_field } = self;
        let inner = FieldVisitor {
            record,
            name,
            depth: *depth + 1,
            enters: *enters,
            on_field: &mut **on_field,
        };
        // The outer parser has already found this text to be well formed.
        let _ = serde_json::Deserializer::from_str(raw.get()).deserialize_any(inner);
    }
}

impl<'de> Visitor<'de> for FieldVisitor<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or an array")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<(), A::Error> {
        let outer_len = self.name.len();
        while let Some((key, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            if outer_len > 0 {
                self.name.push(b'.');
            }
            let key = self.value_of(key).text(self.record);
            self.name.extend_from_slice(&key);
            self.visit_value(value);
            self.name.truncate(outer_len);
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut elements: A) -> Result<(), A::Error> {
        while let Some(element) = elements.next_element::<&RawValue>()? {
            self.visit_value(element);
        }
        Ok(())
    }
}
