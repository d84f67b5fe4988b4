//! Records: log entries, paragraphs, and whatever a delimiter separates.

use std::ops::Range;

use regex::bytes::Regex;

use crate::text::lines;

#[derive(Clone)]
pub enum Records {
    /// One begins at each line that matches.
    Start(Regex),
    /// They lie between the matches, which belong to none. Nor does a line end right after one.
    Delimiter(Regex),
    /// They lie between blank lines.
    Paragraphs,
}

impl Records {
    /// Replaces `records` with those of `text`, which starts where a record may.
    pub fn split(&self, text: &[u8], records: &mut Vec<Range<usize>>) {
        records.clear();
        let mut start = 0;
        let mut close = |gap: Range<usize>| {
            if start < gap.start {
                records.push(start..gap.start);
            }
            start = start.max(gap.end);
        };
        match self {
            Self::Start(regex) => lines::within(text, 0..text.len())
                .filter(|line| regex.is_match(lines::content(&text[line.clone()])))
                .for_each(|line| close(line.start..line.start)),
            Self::Delimiter(regex) => gaps(regex, text).for_each(|(gap, _)| close(gap)),
            Self::Paragraphs => lines::within(text, 0..text.len())
                .filter(|line| is_blank(&text[line.clone()]))
                .for_each(&mut close),
        }
        close(text.len()..text.len());
    }

    /// Where the last record starts, as far as the whole lines of `text` tell for certain.
    pub fn last_start(&self, text: &[u8]) -> usize {
        let text = &text[..lines::start(text, text.len())];
        match self {
            Self::Start(regex) => lines::backwards(text)
                .find(|line| regex.is_match(lines::content(&text[line.clone()])))
                .map_or(0, |line| line.start),
            Self::Paragraphs => lines::backwards(text)
                .find(|line| is_blank(&text[line.clone()]))
                .map_or(0, |line| line.end),
            // A match that reaches the end might go on.
            Self::Delimiter(regex) => gaps(regex, text)
                .filter(|&(_, match_end)| match_end < text.len())
                .last()
                .map_or(0, |(gap, _)| gap.end),
        }
    }
}

fn is_blank(line: &[u8]) -> bool {
    line.iter().rev().all(u8::is_ascii_whitespace)
}

/// What lies between records, each with the end of the delimiter's match.
fn gaps(regex: &Regex, text: &[u8]) -> impl Iterator<Item = (Range<usize>, usize)> {
    regex.find_iter(text).map(|found| {
        let line_end = match &text[found.end()..] {
            _ if found.as_bytes().ends_with(b"\n") => 0,
            [b'\r', b'\n', ..] => 2,
            [b'\n', ..] => 1,
            _ => 0,
        };
        (found.start()..found.end() + line_end, found.end())
    })
}
