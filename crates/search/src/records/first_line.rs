//! Finding the lines that start records. Most other lines are ruled out by their first byte alone.

use std::ops::RangeInclusive;

use fearless_simd::Level;
use neargrep_matcher::text::{lines, survey};
use regex::bytes::Regex;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, Hir, HirKind, Look};

/// A regex that matches the first line of each record.
#[derive(Clone)]
pub struct FirstLine {
    regex: Regex,
    /// A range that covers every ASCII byte with which a match can start. It is `None` unless every
    /// match is anchored to the start of a line and is not empty.
    first_bytes: Option<RangeInclusive<u8>>,
}

impl FirstLine {
    pub fn new(regex: Regex) -> Self {
        let hir = ParserBuilder::new().utf8(false).build().parse(regex.as_str()).ok();
        let anchored = hir.filter(|hir| {
            let properties = hir.properties();
            properties.look_set_prefix().contains(Look::Start) && properties.minimum_len() > Some(0)
        });
        let first_bytes = anchored.map(|hir| {
            let mut bounds = (0x80, 0);
            add_first_bytes(&hir, &mut bounds);
            bounds.0..=bounds.1
        });
        Self { regex, first_bytes }
    }

    /// Returns whether `line`, which is given without its terminator, starts a record.
    pub fn is_match(&self, line: &[u8]) -> bool {
        self.regex.is_match(line)
    }

    /// Returns the start of the first line at or after `from` that may match, or the length of
    /// `text` if none may. `from` must be the start of a line.
    pub fn skip(&self, text: &[u8], from: usize) -> usize {
        let Some(first) = self.first_bytes.clone() else { return from };
        // The scan looks at the bytes that follow line ends, so it cannot test the first line.
        if from == 0 {
            return from;
        }
        match survey::find_line_start(Level::new(), &text[from - 1..], first) {
            Some(at) => lines::start(text, from - 1 + at),
            None => text.len(),
        }
    }
}

/// Widens the inclusive range `bounds` to cover the ASCII bytes that a match of `hir` can start
/// with.
fn add_first_bytes(hir: &Hir, bounds: &mut (u8, u8)) {
    let mut add = |first: u32, last: u32| {
        if first < 0x80 {
            *bounds = (bounds.0.min(first as u8), bounds.1.max(last.min(0x7F) as u8));
        }
    };
    match hir.kind() {
        HirKind::Literal(literal) => add(literal.0[0].into(), literal.0[0].into()),
        HirKind::Class(Class::Unicode(class)) => {
            for range in class.iter() {
                add(range.start().into(), range.end().into());
            }
        }
        HirKind::Class(Class::Bytes(class)) => {
            for range in class.iter() {
                add(range.start().into(), range.end().into());
            }
        }
        HirKind::Concat(parts) => {
            for part in parts {
                add_first_bytes(part, bounds);
                // A later part can give the first byte only if this one can be empty.
                if part.properties().minimum_len() > Some(0) {
                    break;
                }
            }
        }
        other => {
            for part in other.subs() {
                add_first_bytes(part, bounds);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;

    #[test]
    fn skips_no_line_that_matches() {
        let sources = [
            r"^\d",
            r"^\s*a",
            r"^(a|1)?é",
            r"a|^1",
            r"(?i)^A+1",
            r"^$",
            r"^\b[^a]",
            r"^a|^1",
            r"^.1",
        ];
        random::cases(300, |rng| {
            let mut builder = regex::bytes::RegexBuilder::new(random::pick(rng, &sources));
            let regex = builder.multi_line(true).crlf(true).build().unwrap();
            let line = random::text(rng, &['a', '1', ' ', 'é', '\r'], 0..=3);
            let skipped = FirstLine::new(regex.clone()).skip(format!("\n{line}\n").as_bytes(), 1);
            assert!(skipped == 1 || !regex.is_match(line.as_bytes()), "{regex} in {line:?}");
        });
    }
}
