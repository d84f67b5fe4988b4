//! The words in which a quote differs from the text that was found for it.

use std::ops::Range;

use bstr::ByteSlice;

use crate::edit;
use crate::pattern::CharSet;
use crate::text::chars;
use crate::text::reading::{Readings, Rewriter, uses_no_spaces};

/// The words of a text, prepared for comparison.
struct ComparedWords {
    /// The byte range of each word in the text.
    spans: Vec<Range<usize>>,
    /// Each word in the form that is compared: rewritten by the readings, and case-folded if case
    /// is ignored.
    keys: Vec<String>,
}

/// Where the words of a text end, besides at white space.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WordSplit {
    /// Punctuation belongs to the word that it touches, as suits prose.
    AtSpaces,
    /// Each mark of punctuation is a word, as suits code.
    AtPunctuation,
}

/// A run of words in which a quote and the text that was found for it differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub(super) quoted: String,
    pub(super) found: String,
    pub(super) span: Range<usize>,
}

impl Difference {
    /// Returns the words of the quote. They are empty if the text only has more words.
    pub fn quoted(&self) -> &str {
        &self.quoted
    }

    /// Returns the words of the text. They are empty if the text only lacks words.
    pub fn found(&self) -> &str {
        &self.found
    }

    /// Returns the byte range of the [found](Self::found) words. If there are none, it is empty and
    /// lies where the quoted words would be.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }
}

/// Returns each run of words in which `quote` differs from `spelling`, the text of its hit.
///
/// The words are compared under `readings`, but are returned as they are stored.
pub fn differences(
    quote: &[u8],
    spelling: &[u8],
    readings: &Readings,
    ignores_case: bool,
    split: WordSplit,
) -> Vec<Difference> {
    let quoted = ComparedWords::new(quote, readings, ignores_case, split);
    let found = ComparedWords::new(spelling, readings, ignores_case, split);
    let mut runs = Vec::<(Range<usize>, Range<usize>)>::new();
    // Forbidding substitutions makes the alignment pair as many equal words as possible.
    let alignment = edit::Costs::INDEL.align(&quoted.keys, &found.keys);
    for step in alignment.iter().flat_map(|alignment| alignment.steps()) {
        match runs.last_mut() {
            Some((source, target)) if source.end == step.source().start => {
                source.end = step.source().end;
                target.end = step.target().end;
            }
            _ => runs.push((step.source(), step.target())),
        }
    }
    // When the readings ignore separators, runs that differ only in where their words are split are
    // equal.
    if readings.hide_words() {
        runs.retain(|(source, target)| {
            quoted.keys[source.clone()].concat() != found.keys[target.clone()].concat()
        });
    }
    let difference = |(source, target)| {
        let span = found.stored_span(target);
        Difference {
            quoted: quote[quoted.stored_span(source)].to_str_lossy().into(),
            found: spelling[span.clone()].to_str_lossy().into(),
            span,
        }
    };
    runs.into_iter().map(difference).collect()
}

impl ComparedWords {
    /// Splits `text` into words, leaving out any word that the readings remove entirely.
    fn new(text: &[u8], readings: &Readings, ignores_case: bool, split: WordSplit) -> Self {
        let mut words = Self { spans: Vec::new(), keys: Vec::new() };
        // The readings that remove separators must wait until the text has been split into words.
        let mut for_text = Rewriter::new(readings.keeping_words());
        let mut for_words = Rewriter::new(readings.hiding_words());
        let view = for_text.rewrite(text);
        for span in split_words(view.text(), split) {
            let word = for_words.rewrite(&view.text()[span.clone()]).text();
            let key: String = word
                .chars()
                .map(|ch| if ignores_case { CharSet::first_case(ch) } else { ch })
                .collect();
            if !key.is_empty() {
                words.spans.push(view.stored_span(span));
                words.keys.push(key);
            }
        }
        words
    }

    /// Returns the stored bytes that a range of words covers, including what lies between the words.
    fn stored_span(&self, words: Range<usize>) -> Range<usize> {
        if !words.is_empty() {
            return self.spans[words.start].start..self.spans[words.end - 1].end;
        }
        let at = self.spans[..words.start].last().map_or(0, |before| before.end);
        at..at
    }
}

/// Returns the byte range of each word of `text`. Words end at white space. In a script that uses
/// no spaces, each character counts as a word.
fn split_words(text: &[u8], split: WordSplit) -> Vec<Range<usize>> {
    let mut words = Vec::<Range<usize>>::new();
    let mut is_open = false;
    let mut at = 0;
    while at < text.len() {
        let (ch, len) = chars::first(&text[at..]);
        let is_mark = split == WordSplit::AtPunctuation && ch.is_ascii_punctuation() && ch != '_';
        let is_within_word = !ch.is_whitespace() && !uses_no_spaces(ch) && !is_mark;
        match words.last_mut() {
            Some(word) if is_open && is_within_word => word.end = at + len,
            _ if ch.is_whitespace() => {}
            _ => words.push(at..at + len),
        }
        is_open = is_within_word;
        at += len;
    }
    words
}
