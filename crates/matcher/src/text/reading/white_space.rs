//! The readings that join wrapped lines into one line.
//!
//! [`PlainSpaces`] first turns non-ASCII white space and hyphens into ASCII. [`JoinedLines`] then
//! replaces each run of white space with one space, or with nothing where a line end splits a word.
//! [`Trim`] finally removes a space at either end of a record, or [`NoSpaces`] removes them all.

use fearless_simd::Level;

use super::rewriter::TextReading;
use super::rewritten::Rewritten;
use super::suspects::{CharFinder, PrefixRow};
use crate::text::{chars, lines, survey};

/// A way of joining lines, and in particular the halves of a word that a line end splits.
///
/// A hyphen at the end of a line may or may not belong to the word, so a search of wrapped text
/// tries each of the first three ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    /// Every run of white space becomes one space, even after a hyphen, as in `con- tract`.
    Space,
    /// Like `Space`, but a word that is hyphenated at a line end is joined without the hyphen, as
    /// in `contract`. A line end next to a script that uses no spaces is removed too.
    DropHyphen,
    /// Like `DropHyphen`, but the hyphen is kept, as in `well-known`.
    KeepHyphen,
    /// Each line terminator becomes a space, except that one at the very end of the text is
    /// removed. All other white space stays as it is.
    LineEnds,
}

/// The reading that joins lines in the way that its [`Join`] describes.
pub struct JoinedLines {
    pub join: Join,
    pub level: Level,
}

impl TextReading for JoinedLines {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        if self.join == Join::LineEnds {
            join_line_ends(text, out);
            return;
        }
        let mut end = 0;
        while let Some(skipped) = survey::find_odd_space(self.level, &text[end..]) {
            let start = end + skipped;
            end = start + text[start..].iter().take_while(|&&byte| is_space(byte)).count();
            let may_join = self.join != Join::Space && text[start..end].contains(&b'\n');
            let hyphen = if may_join { hyphen_len(&text[..start], &text[end..]) } else { None };
            match hyphen {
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

/// The bytes that joining lines may add or remove.
const JOINED_BYTES: &[u8] = b" \t\n\x0B\x0C\r-";

/// Rewrites `text` as [`Join::LineEnds`] describes.
fn join_line_ends(text: &[u8], out: &mut Rewritten) {
    for line in lines::within(text, 0..text.len()) {
        let line_end = line.start + lines::content(&text[line.clone()]).len()..line.end;
        if !line_end.is_empty() {
            out.replace(text, line_end, if line.end == text.len() { b"" } else { b" " });
        }
    }
}

/// The reading that removes a space at the start and at the end of a record. It runs after
/// [`JoinedLines`], which has reduced each run of white space to one space.
pub struct Trim;

impl TextReading for Trim {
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

/// The reading that removes the spaces that [`JoinedLines`] has left.
pub struct NoSpaces;

impl TextReading for NoSpaces {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        out.drop_runs(text, |byte| byte == b' ');
    }

    fn common_bytes(&self) -> &'static [u8] {
        b" "
    }

    fn hides_words(&self) -> bool {
        true
    }
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Decides whether a line end between the texts `before` and `after` splits a word.
///
/// Returns `Some(1)` if the word is split after a hyphen, `Some(0)` if it is split without one in a
/// script that uses no spaces, and `None` if the line end separates two words.
fn hyphen_len(before: &[u8], after: &[u8]) -> Option<usize> {
    let stem = before.strip_suffix(b"-").unwrap_or(before);
    if stem.is_empty() || after.is_empty() {
        return None;
    }
    let last = chars::last(stem).0;
    let next = chars::first(after).0;
    if stem.len() < before.len() {
        if last.is_alphanumeric() && next.is_alphanumeric() { Some(1) } else { None }
    } else if uses_no_spaces(last) || uses_no_spaces(next) {
        Some(0)
    } else {
        None
    }
}

/// Returns whether `ch` belongs to a script that puts no spaces between words: Thai, Lao, Tibetan,
/// Myanmar, Khmer, Chinese or Japanese. The punctuation of these scripts counts too.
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

/// The two-byte prefixes of the non-ASCII white space and hyphens that [`PlainSpaces`] looks for.
const ROWS: [PrefixRow; 3] = [
    (&[0xC2], &[(0x85, 0x85), (0xA0, 0xA0), (0xAD, 0xAD)]),
    (&[0xE1], &[(0x9A, 0x9A)]),
    (&[0xE2, 0xE3], &[(0x80, 0x81)]),
];

/// The reading that prepares text for [`JoinedLines`], which knows only ASCII.
///
/// Non-ASCII white space becomes a space, and a Unicode hyphen or soft hyphen at the end of a line
/// becomes `-`. A soft hyphen within a line marks where a line once ended. It becomes `-` under
/// [`Join::KeepHyphen`], and is otherwise removed.
pub struct PlainSpaces {
    suspects: CharFinder,
    join: Join,
}

impl PlainSpaces {
    pub fn new(level: Level, join: Join) -> Self {
        let is_wanted = |ch: char| ch.is_whitespace() || matches!(ch, '\u{AD}' | '‐');
        Self { suspects: CharFinder::new(level, &ROWS, is_wanted), join }
    }
}

impl TextReading for PlainSpaces {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        self.suspects.for_each(text, |at, ch| {
            let end = at + ch.len_utf8();
            if ch.is_whitespace() {
                out.replace(text, at..end, b" ");
            } else if matches!(text[end..], [b'\n', ..] | [b'\r', b'\n', ..]) {
                out.replace(text, at..end, b"-");
            } else if ch == '\u{AD}' {
                out.replace(text, at..end, if self.join == Join::KeepHyphen { b"-" } else { b"" });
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
        CharFinder::assert_complete(|level| PlainSpaces::new(level, Join::Space).suspects);
    }
}
