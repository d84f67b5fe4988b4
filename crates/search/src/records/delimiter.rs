//! A regex whose matches lie between records.
//!
//! A chunk may start and end within a line, so the regex is shown the characters beyond its edges.
//! Otherwise `^`, `$` and `\b` would match wherever a pipe happened to pause.

use std::borrow::Cow;
use std::ops::Range;

use bstr::ByteSlice;
use neargrep_input::{Chunk, Cutter, Edges};
use neargrep_matcher::text::{chars, lines};
use regex::bytes::Regex;

#[derive(Clone)]
pub struct Delimiter {
    regex: Regex,
    /// The most bytes in a match, if there is such a number.
    longest: Option<usize>,
}

/// What lies between two records.
pub struct Gap {
    pub span: Range<usize>,
    /// A line end right after the match is part of the gap too.
    match_end: usize,
}

impl Delimiter {
    pub fn new(regex: Regex) -> Self {
        let hir = regex_syntax::ParserBuilder::new().utf8(false).build().parse(regex.as_str());
        Self { longest: hir.ok().and_then(|hir| hir.properties().maximum_len()), regex }
    }

    pub fn gaps(&self, text: &[u8], edges: Edges) -> Vec<Gap> {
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
            gaps.push(Gap { span, match_end });
        }
        gaps
    }

    pub fn cutter(&self) -> AfterDelimiter {
        AfterDelimiter { delimiter: self.clone(), edges: Edges::default() }
    }
}

/// Cuts after the last delimiter that no further text can change.
pub struct AfterDelimiter {
    delimiter: Delimiter,
    /// Those of the chunk that is being cut.
    edges: Edges,
}

impl Cutter for AfterDelimiter {
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        let whole_lines = lines::start(text, text.len());
        let is_certain = |gap: &Gap| {
            let reach = self.delimiter.longest.map(|len| gap.span.start + len);
            let is_followed = |at: usize| text.get(at..).is_some_and(has_whole_char);
            gap.match_end < whole_lines
                || reach.is_some_and(|end| is_followed(end) && is_followed(gap.span.end))
        };
        let gaps = self.delimiter.gaps(text, self.edges);
        let cut = gaps.into_iter().take_while(is_certain).last().map_or(0, |gap| gap.span.end);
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

/// Whether `text` starts with all of a character, and of a line end if it is one.
fn has_whole_char(text: &[u8]) -> bool {
    text.len() >= chars::MAX_LEN || text != b"\r" && bstr::decode_utf8(text).0.is_some()
}
