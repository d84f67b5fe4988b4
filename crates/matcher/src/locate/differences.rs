//! The words in which a passage differs from its quote.

use std::ops::Range;

use bstr::ByteSlice;

use crate::edit;
use crate::pattern::CharSet;
use crate::text::chars;
use crate::text::reading::{Readings, Rewriter, uses_no_spaces};

/// The words of a text.
struct Words<'t> {
    text: &'t [u8],
    spans: Vec<Range<usize>>,
    /// Each as it is compared.
    keys: Vec<String>,
}

/// Each run of words that differ under `readings`, as it is stored in `quote` and in `passage`.
pub fn differences(
    quote: &[u8],
    passage: &[u8],
    readings: &Readings,
    ignores_case: bool,
) -> Vec<(String, String)> {
    let quoted = Words::new(quote, readings, ignores_case);
    let found = Words::new(passage, readings, ignores_case);
    let mut runs = Vec::<(Range<usize>, Range<usize>)>::new();
    // Without substitutions, as many words as can be are paired with their equals.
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
    if readings.hide_words() {
        runs.retain(|(source, target)| {
            quoted.keys[source.clone()].concat() != found.keys[target.clone()].concat()
        });
    }
    runs.into_iter().map(|(source, target)| (quoted.stored(source), found.stored(target))).collect()
}

impl<'t> Words<'t> {
    fn new(text: &'t [u8], readings: &Readings, ignores_case: bool) -> Self {
        let mut own = Self { text, spans: Vec::new(), keys: Vec::new() };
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
                own.spans.push(view.stored_span(span));
                own.keys.push(key);
            }
        }
        own
    }

    fn stored(&self, words: Range<usize>) -> String {
        if words.is_empty() {
            return String::new();
        }
        let span = self.spans[words.start].start..self.spans[words.end - 1].end;
        self.text[span].to_str_lossy().into()
    }
}

/// Words end at white space. In a script that has none, each character is one.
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
