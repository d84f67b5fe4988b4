//! The `key=value` pairs of a line, which may stand among other words.

use memchr::memchr2;

use super::json::OnField;
use super::value::{Escaping, FieldValue};

/// What [`visit`] has found in a line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pairs {
    None,
    WellFormed,
    /// The last value has an opening quote and no closing one.
    CutShort,
}

fn is_in_key(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte >= 0x80 || matches!(byte, b'_' | b'.' | b'-' | b'@' | b'/')
}

/// Returns whether `line` starts with a key and an equals sign.
pub fn starts_with_pair(line: &[u8]) -> bool {
    let key_len = line.iter().take_while(|&&byte| is_in_key(byte)).count();
    key_len > 0 && line.get(key_len) == Some(&b'=')
}

/// Visits the pairs of `line` from left to right. A value ends at white space, unless it is in quotes.
pub fn visit(line: &[u8], on_field: OnField) -> Pairs {
    let mut pairs = Pairs::None;
    let mut at = 0;
    while let Some(len) = memchr2(b'=', b'"', &line[at..]) {
        let sign = at + len;
        if line[sign] == b'"' {
            // What looks like a pair inside a quoted message is no field.
            at = closing_quote(line, sign + 1).map_or(sign + 1, |quote| quote + 1);
            continue;
        }
        let key_start =
            sign - line[at..sign].iter().rev().take_while(|&&byte| is_in_key(byte)).count();
        let follows_border = key_start == 0
            || line[key_start - 1] <= b' '
            || b"[({,;|".contains(&line[key_start - 1]);
        at = sign + 1;
        if key_start == sign || !follows_border {
            continue;
        }
        let value = if line.get(at) == Some(&b'"') {
            let Some(quote) = closing_quote(line, at + 1) else { return Pairs::CutShort };
            let value = FieldValue { span: at + 1..quote, escaping: Escaping::Backslash };
            at = quote + 1;
            value
        } else {
            let len = line[at..].iter().take_while(|&&byte| byte > b' ').count();
            let value = FieldValue {
                span: at..at + without_closers(&line[at..at + len]),
                escaping: Escaping::None,
            };
            at += len;
            value
        };
        on_field(&line[key_start..sign], &value);
        pairs = Pairs::WellFormed;
    }
    pairs
}

/// Returns the length of a bare value without the punctuation of the list that it is in, as in `(a=1, b=2)`.
fn without_closers(value: &[u8]) -> usize {
    let value = value.strip_suffix(b",").or(value.strip_suffix(b";")).unwrap_or(value);
    let opener = match value.last() {
        Some(b')') => b'(',
        Some(b']') => b'[',
        Some(b'}') => b'{',
        _ => return value.len(),
    };
    value.len() - usize::from(!value.contains(&opener))
}

/// Returns the offset of the first quote at or after `at` that no backslash escapes.
fn closing_quote(line: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += memchr2(b'"', b'\\', line.get(at..)?)?;
        if line[at] == b'"' {
            return Some(at);
        }
        at += 2;
    }
}
