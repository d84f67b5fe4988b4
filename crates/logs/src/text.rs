//! The text of an event: what all its lines have in common, with `*` for the rest.

use std::ops::Range;

use bstr::ByteSlice;
use neargrep_matcher::edit::Costs;

use crate::token::is_in_token;

/// What the lines of one shape have in common. They have the same words, and differ between them.
#[derive(Clone)]
pub struct Common {
    pub example: Box<[u8]>,
    between: Box<[Between]>,
}

/// What comes before a word of the example, or after the last.
#[derive(Clone)]
struct Between {
    span: Range<usize>,
    /// The bytes at its start and at its end that all lines have, and the fewest that any has.
    head: usize,
    tail: usize,
    shortest: usize,
    varies: bool,
}

/// A token, some other character, or `None` for what varies.
pub type Piece = Option<String>;

fn spans_between(words: &[Range<usize>], len: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = [0].into_iter().chain(words.iter().map(|word| word.end));
    starts.zip(words.iter().map(|word| word.start).chain([len])).map(|(start, end)| start..end)
}

/// How many bytes `a` and `b` start with alike.
#[inline]
fn common_head(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    let known = 8 * words.take_while(|(a, b)| a == b).count();
    known + a[known..].iter().zip(&b[known..]).take_while(|(a, b)| a == b).count()
}

#[inline]
fn common_tail(a: &[u8], b: &[u8]) -> usize {
    a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count()
}

impl Between {
    #[inline(always)]
    fn narrow(&mut self, own: &[u8], other: &[u8]) {
        // Most are one space, which is not worth a call.
        let is_equal = || matches!((own, other), ([a], [b]) if a == b) || own == other;
        if !self.varies && is_equal() {
            return;
        }
        self.head = common_head(&own[..self.head], other);
        self.tail = common_tail(&own[own.len() - self.tail..], other);
        self.shortest = self.shortest.min(other.len());
        self.varies = true;
    }
}

impl Common {
    pub fn new(line: &[u8], words: &[Range<usize>]) -> Self {
        let whole = |span: Range<usize>| Between {
            head: span.len(),
            tail: span.len(),
            shortest: span.len(),
            span,
            varies: false,
        };
        Self {
            example: line.into(),
            between: spans_between(words, line.len()).map(whole).collect(),
        }
    }

    pub fn footprint(&self) -> usize {
        self.example.len() + size_of_val(&*self.between)
    }

    pub fn add(&mut self, line: &[u8], words: &[Range<usize>]) {
        debug_assert_eq!(words.len() + 1, self.between.len());
        let mut start = 0;
        for (at, between) in self.between.iter_mut().enumerate() {
            let word = words.get(at).cloned().unwrap_or(line.len()..line.len());
            between.narrow(&self.example[between.span.clone()], &line[start..word.start]);
            start = word.end;
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        for (own, theirs) in self.between.iter_mut().zip(&other.between) {
            own.narrow(&self.example[own.span.clone()], &other.example[theirs.span.clone()]);
            own.head = own.head.min(theirs.head);
            own.tail = own.tail.min(theirs.tail);
            own.shortest = own.shortest.min(theirs.shortest);
            own.varies |= theirs.varies;
        }
    }

    pub fn pieces(&self) -> Vec<Piece> {
        let mut pieces = Vec::new();
        let mut copied = 0;
        for between in self.between.iter().filter(|between| between.varies) {
            let own = &self.example[between.span.clone()];
            // A value is left out whole, however it starts and ends.
            let is_in_value = |byte: &&u8| is_in_token(**byte) || **byte == b':';
            let mut head =
                between.head - own[..between.head].iter().rev().take_while(is_in_value).count();
            head += usize::from(head == 0 && between.head > 0 && own[0] == b':');
            let tail = between.tail.min(between.shortest - head);
            let mut tail = tail - own[own.len() - tail..].iter().take_while(is_in_value).count();
            tail += usize::from(
                own[own.len() - between.tail..own.len() - tail].ends_with(b":")
                    && head + tail < own.len(),
            );
            let (head, tail) = without_half_brackets(own, head, tail);
            split(&self.example[copied..between.span.start + head], &mut pieces);
            pieces.push(None);
            copied = between.span.end - tail;
        }
        split(&self.example[copied..], &mut pieces);
        pieces
    }
}

/// Shortens the `head` and the `tail` that are shown of `text`, if the star would take half a pair of brackets.
fn without_half_brackets(text: &[u8], mut head: usize, mut tail: usize) -> (usize, usize) {
    for [open, close] in [*b"[]", *b"()"] {
        let hidden = &text[head..text.len() - tail];
        let count = |bracket| hidden.iter().filter(|&&byte| byte == bracket).count();
        if count(close) > count(open) {
            head = text[..head].rfind_byte(open).unwrap_or(head);
        } else if count(open) > count(close) {
            tail -= text[text.len() - tail..].find_byte(close).map_or(0, |at| at + 1);
        }
    }
    (head, tail)
}

/// Each run of white space becomes one space, so that a record fits one line.
fn split(text: &[u8], pieces: &mut Vec<Piece>) {
    let belong_together = |&a: &u8, &b: &u8| {
        is_in_token(a) && is_in_token(b) || a.is_ascii_whitespace() && b.is_ascii_whitespace()
    };
    let piece = |run: &[u8]| {
        Some(if run[0].is_ascii_whitespace() { " ".into() } else { run.to_str_lossy().into() })
    };
    pieces.extend(text.chunk_by(belong_together).map(piece));
}

/// What the texts of two shapes have in common.
pub fn combine(a: Vec<Piece>, b: &[Piece]) -> Vec<Piece> {
    let Some(alignment) = Costs::LEVENSHTEIN.align(&a[..], b) else { return a };
    let mut combined = Vec::new();
    let mut copied = 0;
    for step in alignment.steps() {
        combined.extend_from_slice(&a[copied..step.source().start]);
        combined.push(None);
        copied = step.source().end;
    }
    combined.extend_from_slice(&a[copied..]);
    combined.dedup_by(|a, b| a.is_none() && b.is_none());
    combined
}

/// The text, and where its stars are. Those with only a space or a colon between them become one.
pub fn join(pieces: &[Piece]) -> (String, Vec<Range<usize>>) {
    let mut text = String::new();
    let mut stars = Vec::<Range<usize>>::new();
    for piece in pieces {
        match (piece, stars.last()) {
            (Some(piece), _) if text.is_empty() && piece == " " => {}
            (Some(piece), _) => text += piece,
            (None, Some(last)) if text[last.end..].chars().all(|ch| matches!(ch, ' ' | ':')) => {
                text.truncate(last.end)
            }
            (None, _) => {
                stars.push(text.len()..text.len() + 1);
                text.push('*');
            }
        }
    }
    (text, stars)
}
