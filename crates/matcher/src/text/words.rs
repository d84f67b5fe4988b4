//! Where words start and end: in prose, and within names such as `page_count` and `parseHTTPRequest`.

use std::ops::Range;

use bstr::ByteSlice;

use super::chars::{self, Side};

/// A word is not followed for more than this many bytes beyond a span.
const MOST_REACH: usize = 32;

/// `span` with the rest of any run of letters that it starts or ends in.
pub fn around(text: &[u8], span: Range<usize>) -> Range<usize> {
    let mut word = span.clone();
    let inside = &text[span.clone()];
    if inside.chars().next().is_some_and(char::is_alphabetic) {
        let before = text[..span.start].char_indices().rev();
        let letters =
            before.take_while(|&(at, _, ch)| span.start - at <= MOST_REACH && ch.is_alphabetic());
        word.start = letters.last().map_or(span.start, |(at, ..)| at);
    }
    if inside.chars().next_back().is_some_and(char::is_alphabetic) {
        let after = text[span.end..].char_indices();
        let letters = after.take_while(|&(_, end, ch)| end <= MOST_REACH && ch.is_alphabetic());
        word.end += letters.last().map_or(0, |(_, end, _)| end);
    }
    word
}

/// The letters around byte `at` that make one word of a name. It is empty if no letter is there.
pub fn part_of_name(text: &[u8], at: usize) -> Range<usize> {
    let Some(at) = (at < text.len()).then(|| chars::start_of(text, at)) else { return at..at };
    let (own, len) = chars::first(&text[at..]);
    if !own.is_alphabetic() {
        return at..at;
    }
    let letters = around(text, at..at + len);
    let is_border = |&at: &usize| chars::start_of(text, at) == at && is_hump(text, at);
    let start = (letters.start..=at).rfind(is_border).unwrap_or(letters.start);
    start..(at + len..letters.end).find(is_border).unwrap_or(letters.end)
}

/// `span` with the rest of any name that it starts or ends in.
pub fn name_around(text: &[u8], mut span: Range<usize>) -> Range<usize> {
    let most = span.start.saturating_sub(MOST_REACH)..span.end + MOST_REACH;
    while span.start > most.start && Side::before(text, span.start).is_word() {
        span.start = chars::behind(text, span.start, 1);
    }
    while span.end < most.end && Side::after(text, span.end).is_word() {
        span.end = chars::ahead(text, span.end, 1);
    }
    span
}

/// Each run of letters, digits and underscores in `text`, and of hyphens too if names `have_hyphens`.
pub fn names(text: &str, have_hyphens: bool) -> impl Iterator<Item = Range<usize>> {
    let is_in_name = move |ch: char| ch.is_alphanumeric() || ch == '_' || have_hyphens && ch == '-';
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].find(is_in_name)?;
        end = text[start..].find(|ch| !is_in_name(ch)).map_or(text.len(), |len| start + len);
        Some(start..end)
    })
}

/// Whether a capital at `at` starts a new word. In `parseHTTPRequest`, those are H and R.
pub fn is_hump(text: &[u8], at: usize) -> bool {
    if at == 0 || at >= text.len() {
        return false;
    }
    let (own, len) = chars::first(&text[at..]);
    let follows_capital = chars::last(&text[..at]).0.is_uppercase();
    let precedes_small = text[at + len..].chars().next().is_some_and(char::is_lowercase);
    own.is_uppercase() && (!follows_capital || precedes_small)
}

/// Whether a word of a name may start at `at`.
pub fn may_start_in_name(text: &[u8], at: usize) -> bool {
    !Side::before(text, at).is_word() || text[at - 1] == b'_' || is_hump(text, at)
}

/// Whether a word of a name may end at `at`.
pub fn may_end_in_name(text: &[u8], at: usize) -> bool {
    !Side::after(text, at).is_word() || text[at] == b'_' || is_hump(text, at)
}

/// The words of `text`, which end at white space, punctuation, and the humps of a name.
pub fn split(text: &str) -> Vec<&str> {
    let is_between = |ch: char| ch.is_whitespace() || ch.is_ascii_punctuation() && ch != '\'';
    let mut words = Vec::new();
    for part in text.split(is_between).filter(|part| !part.is_empty()) {
        let mut start = 0;
        for (at, _) in part.char_indices().filter(|&(at, _)| is_hump(part.as_bytes(), at)) {
            words.push(&part[start..at]);
            start = at;
        }
        words.push(&part[start..]);
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_any_style_have_the_same_words() {
        assert_eq!(split("parseHTTPRequest"), ["parse", "HTTP", "Request"]);
        assert_eq!(split("__page_count, don't"), ["page", "count", "don't"]);
    }

    #[test]
    fn each_word_of_a_name_lies_between_borders() {
        let name = "x = parseHTTP_request2D;";
        for word in split(name) {
            let start = word.as_ptr().addr() - name.as_ptr().addr();
            assert!(may_start_in_name(name.as_bytes(), start), "{word}");
            assert!(may_end_in_name(name.as_bytes(), start + word.len()), "{word}");
        }
        assert!(!may_start_in_name(name.as_bytes(), 5));
    }
}
