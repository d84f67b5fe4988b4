//! Ruling out most lines of JSON without parsing them.

use memchr::memmem::Finder;
use memchr::{memchr, memchr2};

/// A quick look at the values of one field in lines of JSON.
///
/// It finds every key that ends like the field's name, at any depth. So it sees all of the field's
/// values and perhaps others too, and can show only that a line has no value of some kind.
pub struct JsonSkimmer {
    /// The finder of the last part of the dotted name.
    last_part: Finder<'static>,
}

impl JsonSkimmer {
    /// Makes a skimmer for the field with this dotted `name`.
    pub fn new(name: &str) -> Self {
        Self { last_part: Finder::new(name.rsplit('.').next().unwrap_or(name)).into_owned() }
    }

    /// Returns true if `line` is sure to have no value of the field that `is_wanted`. A result of false
    /// says nothing, and is also given for a line that is cut short.
    #[inline]
    pub fn rules_out(&self, line: &[u8], mut is_wanted: impl FnMut(&[u8]) -> bool) -> bool {
        // An escape could hide the key.
        if !line.trim_ascii_end().ends_with(b"}")
            || self.last_part.needle().is_empty()
            || has_escape_in_any_key(line, self.last_part.needle())
        {
            return false;
        }
        let mut at = 0;
        while let Some(len) = self.last_part.find(&line[at..]) {
            let rest = &line[at + len + self.last_part.needle().len()..];
            at += len + 1;
            // A dot makes this the key of a field within the wanted one.
            if rest.starts_with(b".") {
                return false;
            }
            if let [b'"', rest @ ..] = rest
                && let [b':', value @ ..] = rest.trim_ascii_start()
                && plain_value(value.trim_ascii_start()).is_none_or(&mut is_wanted)
            {
                return false;
            }
        }
        true
    }
}

/// Returns whether `line` has an escape that could stand for a character of `name`.
#[inline]
fn has_escape_in_any_key(line: &[u8], name: &[u8]) -> bool {
    let Some(first) = memchr(b'\\', line) else { return false };
    let has_short_escape = |byte: &u8| *byte < b' ' || b"\"\\/".contains(byte);
    name.iter().any(has_short_escape) || line[first..].windows(2).any(|pair| pair == b"\\u")
}

/// Returns the value that `text` starts with, or `None` if it is nested, has escapes or does not end.
#[inline]
fn plain_value(text: &[u8]) -> Option<&[u8]> {
    match text {
        [b'{' | b'[', ..] => None,
        [b'"', rest @ ..] => {
            let len = memchr2(b'"', b'\\', rest)?;
            if rest[len] == b'"' { Some(&rest[..len]) } else { None }
        }
        _ => Some(
            &text[..text.iter().position(|&byte| byte <= b' ' || byte == b',' || byte == b'}')?],
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fields::FieldReader;

    fn object(rng: &mut fastrand::Rng, depth: usize) -> String {
        let keys = ["a", "b", "aa", "a.b", "b.a", "b.c", r"\u0062", r#"b\":1,\"b"#];
        let values = ["1", "2", r#""1""#, r#""\u0031""#, r#""b\":1""#, "[2,1]", "null"];
        let field = |_| {
            let key = rng.choice(keys).unwrap();
            let value = if depth < 2 && rng.u8(..3) == 0 {
                object(rng, depth + 1)
            } else {
                rng.choice(values).unwrap().into()
            };
            format!("\"{key}\"{}{value}", rng.choice([":", " : "]).unwrap())
        };
        format!("{{{}}}", (0..3).map(field).collect::<Vec<_>>().join(","))
    }

    #[test]
    fn no_line_that_has_a_wanted_value_is_ruled_out() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut ruled_out = 0;
        for name in ["a", "b", "a.b"].into_iter().cycle().take(30_000) {
            let line = object(&mut rng, 0);
            let mut reader = FieldReader::new(vec![name.into()]);
            reader.read(line.as_bytes());
            if JsonSkimmer::new(name).rules_out(line.as_bytes(), |value| value == b"1") {
                ruled_out += 1;
                assert!(
                    reader.values(0).iter().all(|value| *value.text(line.as_bytes()) != *b"1"),
                    "{name} in {line}"
                );
            }
        }
        assert!(ruled_out > 300, "only {ruled_out} lines were ruled out");
    }
}
