//! Records that are separated by the matches of a regex.
//!
//! A chunk may start and end within a line, so the regex is also shown the character on each side
//! of the chunk. Otherwise `^`, `$` and `\b` would match wherever a pipe happened to pause.

use std::borrow::Cow;
use std::ops::Range;

use bstr::ByteSlice;
use neargrep_input::{Chunk, Cutter, Edges};
use neargrep_matcher::text::{chars, lines};
use regex::bytes::Regex;

/// A regex whose matches lie between records.
#[derive(Clone)]
pub struct Delimiter {
    regex: Regex,
    /// The length in bytes of the longest possible match, or `None` if no bound is known.
    max_match_len: Option<usize>,
}

/// The text between two records.
pub struct DelimiterGap {
    /// The range of the match, together with a line end that follows it directly.
    pub span: Range<usize>,
    /// The offset at which the match itself ends, before any such line end.
    match_end: usize,
}

impl Delimiter {
    pub fn new(regex: Regex) -> Self {
        let hir = regex_syntax::ParserBuilder::new().utf8(false).build().parse(regex.as_str());
        Self { max_match_len: hir.ok().and_then(|hir| hir.properties().maximum_len()), regex }
    }

    /// Returns the gaps in `text` from left to right, with offsets into `text`. `edges` has the
    /// characters just outside the text.
    pub fn gaps(&self, text: &[u8], edges: Edges) -> Vec<DelimiterGap> {
        let before = edges.before.filter(|&ch| ch != '\n').map(String::from).unwrap_or_default();
        let after = edges.after.map(String::from).unwrap_or_default();
        let padded: Cow<[u8]> = match before.len() + after.len() {
            0 => text.into(),
            _ => [before.as_bytes(), text, after.as_bytes()].concat().into(),
        };
        let mut gaps = Vec::new();
        let mut at = 0;
        while at < text.len()
            && let Some(found) = self.regex.find_at(&padded, before.len() + at)
            && found.end() <= before.len() + text.len()
        {
            let start = found.start() - before.len();
            let match_end = found.end() - before.len();
            let line_end = match &text[match_end..] {
                _ if found.as_bytes().ends_with(b"\n") => 0,
                [b'\r', b'\n', ..] => 2,
                [b'\n', ..] => 1,
                _ => 0,
            };
            let span = start..match_end + line_end;
            at = if span.is_empty() { chars::ahead(text, start, 1) } else { span.end };
            gaps.push(DelimiterGap { span, match_end });
        }
        gaps
    }

    pub fn cutter(&self) -> DelimiterCutter {
        DelimiterCutter { delimiter: self.clone(), edges: Edges::default() }
    }
}

/// Cuts a chunk after the last match of the delimiter that no further text can change.
pub struct DelimiterCutter {
    delimiter: Delimiter,
    /// The characters on each side of the chunk that is being cut.
    edges: Edges,
}

impl Cutter for DelimiterCutter {
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        let whole_lines = lines::start(text, text.len());
        // A gap counts as final if its line is complete, or if the text goes on beyond both the gap
        // and the longest match that could start there.
        let is_certain = |gap: &DelimiterGap| {
            let reach = self.delimiter.max_match_len.map(|len| gap.span.start + len);
            let is_followed = |at: usize| text.get(at..).is_some_and(has_whole_char);
            gap.match_end < whole_lines
                || reach.is_some_and(|end| is_followed(end) && is_followed(gap.span.end))
        };
        let gaps = self.delimiter.gaps(text, self.edges);
        let Some(last) = gaps.into_iter().take_while(is_certain).last() else { return 0 };
        let cut = last.span.end;
        if cut > 0 {
            self.edges.after = text[cut..].chars().next();
        }
        cut
    }

    fn inspect(&mut self, chunk: &mut Chunk) {
        chunk.edges = self.edges;
        self.edges = Edges { before: chunk.text().chars().next_back(), after: None };
    }
}

/// Returns whether `text` starts with a complete character. A lone `\r` does not count, because it
/// may be the first half of a line end.
fn has_whole_char(text: &[u8]) -> bool {
    text.len() >= chars::MAX_LEN || text != b"\r" && bstr::decode_utf8(text).0.is_some()
}
