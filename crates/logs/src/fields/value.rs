//! The value of a field, and undoing its escapes.

use std::borrow::Cow;
use std::ops::Range;

use memchr::memchr;

/// How special characters are written in a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Escaping {
    None,
    /// As in JSON and logfmt: `\"`, `\n`, `\u00e9`.
    Backslash,
    /// As in CSV: `""` stands for one quote.
    DoubledQuote,
}

/// The value of one field, as a span of its record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldValue {
    /// The stored bytes of the value, without the quotes around it.
    pub span: Range<usize>,
    pub(super) escaping: Escaping,
}

/// Leads from offsets in the text of a value back to offsets in its record.
#[derive(Debug, Default)]
pub struct OffsetMap {
    /// The offset in the text and in the record at the start of the value, and after each escape.
    anchors: Vec<(usize, usize)>,
}

impl OffsetMap {
    /// Returns the span of the record that `span` of the value's text was read from.
    pub fn stored_span(&self, span: Range<usize>) -> Range<usize> {
        let stored = |at: usize| {
            let (in_text, in_record) =
                self.anchors[self.anchors.partition_point(|anchor| anchor.0 <= at) - 1];
            in_record + (at - in_text)
        };
        stored(span.start)..stored(span.end)
    }
}

impl FieldValue {
    /// Returns the text of the value, with its escapes undone.
    #[inline]
    pub fn text<'r>(&self, record: &'r [u8]) -> Cow<'r, [u8]> {
        self.unescape(record, |_| {})
    }

    /// Returns the text of the value, and the way back from offsets in that text to offsets in `record`.
    pub fn mapped_text<'r>(&self, record: &'r [u8]) -> (Cow<'r, [u8]>, OffsetMap) {
        let mut anchors = vec![(0, self.span.start)];
        let text = self.unescape(record, |anchor| anchors.push(anchor));
        (text, OffsetMap { anchors })
    }

    #[inline]
    fn unescape<'r>(
        &self,
        record: &'r [u8],
        mut on_anchor: impl FnMut((usize, usize)),
    ) -> Cow<'r, [u8]> {
        let stored = &record[self.span.clone()];
        let marker = match self.escaping {
            Escaping::None => return stored.into(),
            Escaping::Backslash => b'\\',
            Escaping::DoubledQuote => b'"',
        };
        let mut text = Vec::new();
        let mut copied = 0;
        while let Some(len) = memchr(marker, &stored[copied..]) {
            let at = copied + len;
            let (ch, len) = match self.escaping {
                Escaping::Backslash => escaped_char(&stored[at..]).unwrap_or(('\\', 1)),
                _ => ('"', if stored.get(at + 1) == Some(&b'"') { 2 } else { 1 }),
            };
            text.extend_from_slice(&stored[copied..at]);
            text.extend_from_slice(ch.encode_utf8(&mut [0; 4]).as_bytes());
            copied = at + len;
            on_anchor((text.len(), self.span.start + copied));
        }
        if copied == 0 {
            return stored.into();
        }
        text.extend_from_slice(&stored[copied..]);
        text.into()
    }
}

/// Returns the character of the escape that `text` starts with, and the length of that escape.
pub fn escaped_char(text: &[u8]) -> Option<(char, usize)> {
    let unit_at = |at: usize| {
        let hex = text
            .get(at..at + 6)?
            .strip_prefix(b"\\u")
            .filter(|hex| hex.iter().all(u8::is_ascii_hexdigit))?;
        u16::from_str_radix(str::from_utf8(hex).ok()?, 16).ok()
    };
    let ch = match *text.get(1)? {
        b'u' => {
            let ch =
                char::decode_utf16([unit_at(0)?].into_iter().chain(unit_at(6))).next()?.ok()?;
            return Some((ch, 6 * ch.len_utf16()));
        }
        b'n' => '\n',
        b't' => '\t',
        b'r' => '\r',
        b'b' => '\x08',
        b'f' => '\x0c',
        byte @ (b'"' | b'\\' | b'/') => byte.into(),
        _ => return None,
    };
    Some((ch, 2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_of_the_text_leads_back_to_its_escapes() {
        let record = br#"n="Ren\u00e9e \ud83d\ude00 \q""#;
        let value = FieldValue { span: 3..record.len() - 1, escaping: Escaping::Backslash };
        let (text, map) = value.mapped_text(record);
        assert_eq!(&*text, "Renée 😀 \\q".as_bytes());
        assert_eq!(&record[map.stored_span(2..6)], br"n\u00e9e");
        assert_eq!(&record[map.stored_span(7..11)], br"\ud83d\ude00");
    }
}
