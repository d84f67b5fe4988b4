//! The text of an event: what all its lines have in common, with `*` for the rest.

use std::ops::Range;

use bstr::ByteSlice;

use super::token::is_in_token;

/// What some lines have in common. They have the same *anchors*, which are their words and outcomes, and
/// may differ in the gaps between those.
#[derive(Clone)]
pub struct CommonText {
    /// One of the lines.
    example: Box<[u8]>,
    /// The gap before each anchor, and the gap after the last.
    gaps: Box<[AnchorGap]>,
}

/// A gap between two anchors. The sizes are `u32`, since a line has at most 1 GiB by default and a log may
/// have millions of gaps.
#[derive(Clone, Copy)]
struct AnchorGap {
    /// The gap's place in the example.
    start: u32,
    end: u32,
    /// The number of bytes at the gap's start, and at its end, that all lines have alike.
    head: u32,
    tail: u32,
    /// The length of the gap in the line where it is shortest.
    shortest: u32,
    varies: bool,
}

/// The text of an event.
#[derive(Clone, Debug, Default)]
pub struct EventText {
    /// The text, on one line.
    pub text: String,
    /// The spans of the stars in `text` that stand for what varies.
    pub stars: Vec<Range<usize>>,
    /// The spans in `text` of the lines of an entry that has several.
    pub lines: Vec<Range<usize>>,
}

/// Returns the number of bytes that `a` and `b` start with alike.
#[inline]
fn common_head(a: &[u8], b: &[u8]) -> u32 {
    let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    let known = 8 * words.take_while(|(a, b)| a == b).count();
    (known + a[known..].iter().zip(&b[known..]).take_while(|(a, b)| a == b).count()) as u32
}

#[inline]
fn common_tail(a: &[u8], b: &[u8]) -> u32 {
    a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count() as u32
}

impl AnchorGap {
    fn new(span: Range<usize>) -> Self {
        let len = span.len() as u32;
        Self {
            start: span.start as u32,
            end: span.end as u32,
            head: len,
            tail: len,
            shortest: len,
            varies: false,
        }
    }

    fn span(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Takes note that another line has `other` where the example has `own`.
    #[inline(always)]
    fn narrow(&mut self, own: &[u8], other: &[u8]) {
        // Most gaps are one space, which is not worth a call to compare.
        if !self.varies && (matches!((own, other), ([a], [b]) if a == b) || own == other) {
            return;
        }
        self.head = common_head(&own[..self.head as usize], other);
        self.tail = common_tail(&own[own.len() - self.tail as usize..], other);
        self.shortest = self.shortest.min(other.len() as u32);
        self.varies = true;
    }

    /// Returns the gap that this one, the anchor after it and the gap `next` make together.
    fn joined(self, next: Self) -> Self {
        let anchor_len = next.start - self.end;
        Self {
            start: self.start,
            end: next.end,
            head: if self.varies { self.head } else { self.shortest + anchor_len + next.head },
            tail: if next.varies { next.tail } else { next.shortest + anchor_len + self.tail },
            shortest: self.shortest + anchor_len + next.shortest,
            varies: self.varies || next.varies,
        }
    }

    /// Returns the bytes at the start and the end of the gap's `text` that are shown around its star.
    fn shown_ends(self, text: &[u8]) -> (usize, usize) {
        // A value is left out whole, however it starts and ends. A colon within it is that of a time or a port.
        let is_in_value = |at: usize| match text[at] {
            b':' => {
                at > 0
                    && is_in_token(text[at - 1])
                    && text.get(at + 1).is_some_and(|&next| is_in_token(next))
            }
            b'\\' => false,
            // The letter of an escape such as `\t` is no part of the value after it.
            byte => {
                is_in_token(byte) && (at == 0 || text[at - 1] != b'\\' || !b"ntr".contains(&byte))
            }
        };
        let is_inside_char = |at: usize| text.get(at).is_some_and(|&byte| byte & 0xC0 == 0x80);
        let mut head = self.head as usize;
        while head > 0 && (is_in_value(head - 1) || is_inside_char(head)) {
            head -= 1;
        }
        let mut tail = (self.tail as usize).min(self.shortest as usize - head);
        while tail > 0 && (is_in_value(text.len() - tail) || is_inside_char(text.len() - tail)) {
            tail -= 1;
        }
        without_half_brackets(text, head, tail)
    }
}

impl CommonText {
    /// Starts from one `line`, with its `anchors` in order.
    pub fn new(line: &[u8], anchors: &[Range<usize>]) -> Self {
        let starts = [0].into_iter().chain(anchors.iter().map(|anchor| anchor.end));
        let ends = anchors.iter().map(|anchor| anchor.start).chain([line.len()]);
        Self {
            example: line.into(),
            gaps: starts.zip(ends).map(|(start, end)| AnchorGap::new(start..end)).collect(),
        }
    }

    pub fn example(&self) -> &[u8] {
        &self.example
    }

    /// Returns the bytes of memory that this takes.
    pub fn footprint(&self) -> usize {
        self.example.len() + size_of_val(&*self.gaps)
    }

    /// Takes note of another `line` with the same anchors.
    #[inline]
    pub fn add(&mut self, line: &[u8], anchors: &[Range<usize>]) {
        debug_assert_eq!(anchors.len() + 1, self.gaps.len());
        let mut start = 0;
        for (index, gap) in self.gaps.iter_mut().enumerate() {
            let anchor = anchors.get(index).cloned().unwrap_or(line.len()..line.len());
            gap.narrow(&self.example[gap.span()], &line[start..anchor.start]);
            start = anchor.end;
        }
    }

    /// Takes note of the lines of `other`, which have the same anchors.
    pub fn merge(&mut self, other: &Self) {
        debug_assert_eq!(self.gaps.len(), other.gaps.len());
        for (own, theirs) in self.gaps.iter_mut().zip(&other.gaps) {
            own.narrow(&self.example[own.span()], &other.example[theirs.span()]);
            own.head = own.head.min(theirs.head);
            own.tail = own.tail.min(theirs.tail);
            own.shortest = own.shortest.min(theirs.shortest);
            own.varies |= theirs.varies;
        }
    }

    /// Returns the same with only the anchors for which `is_kept` is true. The others become parts of gaps.
    pub fn with_anchors(&self, is_kept: impl IntoIterator<Item = bool>) -> Self {
        let mut gaps = vec![self.gaps[0]];
        for (&next, is_kept) in self.gaps[1..].iter().zip(is_kept) {
            match gaps.last_mut() {
                Some(last) if !is_kept => *last = last.joined(next),
                _ => gaps.push(next),
            }
        }
        Self { example: self.example.clone(), gaps: gaps.into() }
    }

    pub fn text(&self) -> EventText {
        let mut text = EventText::default();
        let mut line_start = 0;
        let mut copied = 0;
        for gap in self.gaps.iter().filter(|gap| gap.varies) {
            let (head, tail) = gap.shown_ends(&self.example[gap.span()]);
            text.push(&self.example[copied..gap.start as usize + head], &mut line_start);
            text.push_star();
            copied = gap.end as usize - tail;
            // A star may stand for the end of one line and the start of the next.
            if self.example[gap.start as usize + head..copied].contains(&b'\n') {
                text.end_line(&mut line_start);
            }
        }
        text.push(&self.example[copied..], &mut line_start);
        if !text.lines.is_empty() {
            text.end_line(&mut line_start);
        }
        text
    }
}

impl EventText {
    /// Returns the spans of the text that sum the event up: its first line and, if it is a stack
    /// trace, the line that names its exception.
    pub fn headline(&self) -> Vec<Range<usize>> {
        let Some((first, rest)) = self.lines.split_first() else {
            return std::iter::once(0..self.text.len()).collect();
        };
        let names_exception = |line: &&Range<usize>| {
            let line = self.text[(*line).clone()].trim_start();
            let is_frame =
                ["at ", "File ", "raise ", "throw "].iter().any(|start| line.starts_with(start));
            let mut words = line.split(|ch: char| !ch.is_alphanumeric());
            !is_frame && words.any(|word| word.ends_with("Error") || word.ends_with("Exception"))
        };
        // Java prints the root cause last, and Python the exception that ended the program.
        let exception = rest.iter().rfind(names_exception).or(rest.first());
        [first].into_iter().chain(exception).cloned().collect()
    }

    /// Appends `bytes` with one space for each run of white space, so that an entry fits on one line.
    fn push(&mut self, bytes: &[u8], line_start: &mut usize) {
        for ch in bytes.chars() {
            if ch == '\n' {
                self.end_line(line_start);
            }
            if !ch.is_ascii_whitespace() {
                self.text.push(ch);
            } else if !self.text.is_empty() && !self.text.ends_with(' ') {
                self.text.push(' ');
            }
        }
    }

    fn push_star(&mut self) {
        self.stars.push(self.text.len()..self.text.len() + 1);
        self.text.push('*');
    }

    fn end_line(&mut self, line_start: &mut usize) {
        self.lines.push(std::mem::replace(line_start, self.text.len())..self.text.len());
    }
}

/// Shortens the `head` and the `tail` that are shown of `text`, if the star would hide half a pair of brackets.
fn without_half_brackets(text: &[u8], mut head: usize, mut tail: usize) -> (usize, usize) {
    for [open, close] in [*b"[]", *b"()"] {
        let hidden = &text[head..text.len() - tail];
        let count = |bracket| hidden.iter().filter(|&&byte| byte == bracket).count();
        if count(close) > count(open) {
            head = text[..head].rfind_byte(open).unwrap_or(head);
        } else if count(open) > count(close)
            && let Some(at) = text[text.len() - tail..].find_byte(close)
        {
            tail -= at + 1;
        }
    }
    (head, tail)
}
