//! The words in which a quote differs from the text that was found for it.

use std::ops::Range;

use bstr::ByteSlice;

use crate::edit;
use crate::pattern::CharSet;
use crate::text::chars;
use crate::text::reading::{Readings, Rewriter, uses_no_spaces};

/// The words of a text, prepared for comparison.
struct ComparedWords<'t> {
    text: &'t [u8],
    /// The byte range of each word in `text`.
    spans: Vec<Range<usize>>,
    /// Each word in the form that is compared: rewritten by the readings, and case-folded if case
    /// is ignored.
    keys: Vec<String>,
}

/// Returns each run of words in which `quote` differs from `spelling`, the text of its hit.
///
/// The words are compared under `readings`, but are returned as they are stored: first the words of
/// the quote, then the words of the hit.
pub fn differences(
    quote: &[u8],
    spelling: &[u8],
    readings: &Readings,
    ignores_case: bool,
) -> Vec<(String, String)> {
    let quoted = ComparedWords::new(quote, readings, ignores_case);
    let found = ComparedWords::new(spelling, readings, ignores_case);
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
    runs.into_iter()
        .map(|(source, target)| (quoted.stored_text(source), found.stored_text(target)))
        .collect()
}

impl<'t> ComparedWords<'t> {
    /// Splits `text` into words, leaving out any word that the readings remove entirely.
    fn new(text: &'t [u8], readings: &Readings, ignores_case: bool) -> Self {
        let mut words = Self { text, spans: Vec::new(), keys: Vec::new() };
        // The readings that remove separators must wait until the text has been split into words.
        let mut for_text = Rewriter::new(readings.keeping_words());
        let mut for_words = Rewriter::new(readings.hiding_words());
        let view = for_text.rewrite(text);
        for span in split(view.text()) {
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

    /// Returns the stored text that a range of words covers, including what lies between the words.
    fn stored_text(&self, words: Range<usize>) -> String {
        if words.is_empty() {
            return String::new();
        }
        let span = self.spans[words.start].start..self.spans[words.end - 1].end;
        self.text[span].to_str_lossy().into()
    }
}

/// Returns the byte range of each word of `text`. Words end at white space. In a script that uses
/// no spaces, each character counts as a word.
fn split(text: &[u8]) -> Vec<Range<usize>> {
    let mut words = Vec::<Range<usize>>::new();
    let mut is_open = false;
    let mut at = 0;
    while at < text.len() {
        let (ch, len) = chars::first(&text[at..]);
        let is_within_word = !ch.is_whitespace() && !uses_no_spaces(ch);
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
