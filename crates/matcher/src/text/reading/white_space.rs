//! Lines read as one: each run of white space is one space, or nothing where it splits a word.

use fearless_simd::Level;

use super::rewriter::Reading;
use super::rewritten::Rewritten;
use super::suspects::{Row, Suspects};
use crate::text::{chars, lines, survey};

/// How the parts of a word that a line end splits are put together. A hyphen there may or may not
/// belong to the word, so a search tries each way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    /// `con- tract`: every line end is a space.
    Space,
    /// `contract`, and no space between the characters of scripts that use none.
    DropHyphen,
    /// `well-known`, and no space in those scripts either.
    KeepHyphen,
    /// Each line end but the last is a space, and all other white space stays as it is.
    LineEnds,
}

pub struct JoinedLines {
    pub join: Join,
    pub level: Level,
}

impl Reading for JoinedLines {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        if self.join == Join::LineEnds {
            return join_line_ends(text, out);
        }
        let mut end = 0;
        while let Some(skipped) = survey::find_odd_space(self.level, &text[end..]) {
            let start = end + skipped;
            end = start + text[start..].iter().take_while(|&&byte| is_space(byte)).count();
            let may_join = self.join != Join::Space && text[start..end].contains(&b'\n');
            match may_join.then(|| hyphen_len(&text[..start], &text[end..])).flatten() {
                Some(len) if self.join == Join::DropHyphen => {
                    out.replace(text, start - len..end, b"")
                }
                Some(_) => out.replace(text, start..end, b""),
                None => out.replace(text, start..end, b" "),
            }
        }
    }

    fn common_bytes(&self) -> &'static [u8] {
        JOINED_BYTES
    }
}

const JOINED_BYTES: &[u8] = b" \t\n\x0B\x0C\r-";

fn join_line_ends(text: &[u8], out: &mut Rewritten) {
    for line in lines::within(text, 0..text.len()) {
        let line_end = line.start + lines::content(&text[line.clone()]).len()..line.end;
        if !line_end.is_empty() {
            out.replace(text, line_end, if line.end == text.len() { b"" } else { b" " });
        }
    }
}

/// Follows a [`Join`] in a record, which has no space at its ends.
pub struct Trim;

impl Reading for Trim {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        if text.starts_with(b" ") {
            out.replace(text, 0..1, b"");
        }
        if text.len() > 1 && text.ends_with(b" ") {
            out.replace(text, text.len() - 1..text.len(), b"");
        }
    }

    fn common_bytes(&self) -> &'static [u8] {
        b" "
    }

    fn suits_patterns(&self) -> bool {
        false
    }
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// If a line end between `before` and `after` splits a word: the length of its hyphen, 0 or 1.
fn hyphen_len(before: &[u8], after: &[u8]) -> Option<usize> {
    let stem = before.strip_suffix(b"-").unwrap_or(before);
    if stem.is_empty() || after.is_empty() {
        return None;
    }
    let last = chars::last(stem).0;
    let next = chars::first(after).0;
    if stem.len() < before.len() {
        (last.is_alphanumeric() && next.is_alphanumeric()).then_some(1)
    } else {
        (uses_no_spaces(last) || uses_no_spaces(next)).then_some(0)
    }
}

/// Thai, Lao, Tibetan, Myanmar, Khmer, Chinese and Japanese, with their punctuation.
pub fn uses_no_spaces(ch: char) -> bool {
    matches!(
        ch,
        '\u{E00}'..='\u{109F}'
            | '\u{1780}'..='\u{17FF}'
            | '\u{2E80}'..='\u{9FFF}'
            | '\u{F900}'..='\u{FAFF}'
            | '\u{FF00}'..='\u{FF9F}'
            | '\u{20000}'..='\u{3FFFF}'
    )
}

const ROWS: [Row; 3] = [
    (&[0xC2], &[(0x85, 0x85), (0xA0, 0xA0), (0xAD, 0xAD)]),
    (&[0xE1], &[(0x9A, 0x9A)]),
    (&[0xE2, 0xE3], &[(0x80, 0x81)]),
];

/// Prepares for a [`Join`]: white space, and a hyphen that ends a line, read as those of ASCII. A soft
/// hyphen within a line is where one ended, and is kept or dropped as that would be.
pub struct PlainSpaces(Suspects, Join);

impl PlainSpaces {
    pub fn new(level: Level, join: Join) -> Self {
        Self(
            Suspects::new(level, &ROWS, |ch| ch.is_whitespace() || matches!(ch, '\u{AD}' | '‐')),
            join,
        )
    }
}

impl Reading for PlainSpaces {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        self.0.for_each(text, |at, ch| {
            let end = at + ch.len_utf8();
            if ch.is_whitespace() {
                out.replace(text, at..end, b" ");
            } else if matches!(text[end..], [b'\n', ..] | [b'\r', b'\n', ..]) {
                out.replace(text, at..end, b"-");
            } else if ch == '\u{AD}' {
                out.replace(text, at..end, if self.1 == Join::KeepHyphen { b"-" } else { b"" });
            }
            end
        });
    }

    fn changes_ascii(&self) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_space_is_overlooked() {
        Suspects::assert_complete(|level| PlainSpaces::new(level, Join::Space).0);
    }
}
