//! Phrases that run across lines: the text is searched with each run of white space as one space.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::edit::Cost;
use crate::hits::Hit;
use crate::matcher::searcher::{Detail, Hull, Searcher};
use crate::text::rewritten::Rewritten;
use crate::text::{chars, lines};

/// Writes `text` to `out` as one line.
pub fn collapse(text: &[u8], out: &mut Rewritten) {
    out.clear();
    let space_len = |at: usize| match text.get(at) {
        Some(b' ' | b'\t'..=b'\r') => 1,
        Some(0xC2 | 0xE1..=0xE3) => match chars::first(&text[at..]) {
            (ch, len) if ch.is_whitespace() => len,
            _ => 0,
        },
        _ => 0,
    };
    let mut at = 0;
    while at < text.len() {
        // Most spaces stand alone between words, and need no change.
        let is_plain = |pair: &[u8]| {
            let is_word = |byte: u8| (b'!'..0xC2).contains(&byte);
            is_word(pair[0]) | (pair[0] == b' ') & is_word(pair[1])
        };
        at += text[at..].windows(2).take_while(|pair| is_plain(pair)).count();
        let start = at;
        while let len @ 1.. = space_len(at) {
            at += len;
        }
        if at == start {
            at += 1;
        } else if text[start..at] != *b" " {
            out.replace(text, start..at, b" ");
        }
    }
    out.finish(text);
}

/// Searches texts as if they were one line.
#[derive(Default)]
pub struct Unwrapper {
    flat: Rewritten,
}

impl Unwrapper {
    /// `text` as one line, with no space at its ends if it is a record, and how much was cut before.
    pub fn line(&mut self, text: &[u8], is_record: bool) -> (&[u8], usize) {
        collapse(text, &mut self.flat);
        let flat = self.flat.text();
        if is_record {
            (flat.trim_ascii(), flat.len() - flat.trim_ascii_start().len())
        } else {
            (flat, 0)
        }
    }

    /// Appends the hits of `text`, with offsets into it.
    pub fn hits(
        &mut self,
        searcher: &mut Searcher,
        (text, is_record): (&[u8], bool),
        ceiling: Cost,
        detail: Detail,
        hits: &mut Vec<Hit>,
    ) {
        let (first, (line, skipped)) = (hits.len(), self.line(text, is_record));
        searcher.hits(line, Hull::WHOLE, ceiling, detail, hits);
        for hit in &mut hits[first..] {
            hit.relocate(|at| self.flat.original_offset(skipped + at));
        }
    }
}

/// Each of `hits`, which are in order, with the lines that it touches with more than white space.
pub fn with_lines(text: &[u8], hits: &mut Vec<Hit>) -> Vec<(Hit, Range<usize>)> {
    // Remembering the last line keeps the time linear when it holds many hits.
    let mut line = 0..0;
    let mut line_at = |at: usize| {
        if !line.contains(&at) {
            line = lines::around(text, at);
        }
        line.clone()
    };
    let touched = hits.drain(..).map(|hit| {
        let spelling = &text[hit.span()];
        let (first, len) = match spelling.trim_ascii().len() {
            0 => (hit.start, 1),
            len => (hit.end - spelling.trim_ascii_start().len(), len),
        };
        (hit, line_at(first).start..line_at(first + len - 1).end)
    });
    touched.collect()
}

/// Drops each hit that shares a line with a cheaper one, so that ranking has passages to compare.
pub fn keep_locally_best(hits: &mut Vec<(Hit, Range<usize>)>) {
    hits.sort_by_key(|(hit, _)| hit.cost);
    // The end and the cost of each stretch of lines, by its start.
    let mut taken = BTreeMap::<usize, (usize, Cost)>::new();
    hits.retain(|(hit, lines)| {
        let mut overlapping =
            taken.range(..lines.end).rev().take_while(|(_, (end, _))| *end > lines.start);
        let is_best = overlapping.all(|(_, &(_, cost))| cost == hit.cost);
        if is_best {
            let (end, _) = taken.entry(lines.start).or_insert((lines.end, hit.cost));
            *end = lines.end.max(*end);
        }
        is_best
    });
    hits.sort_by_key(|(hit, _)| hit.start);
}
