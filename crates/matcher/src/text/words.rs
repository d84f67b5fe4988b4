//! Finding where words start and end, both in prose and within names.
//!
//! A name is an identifier such as `page_count` or `parseHTTPRequest`. Its words are separated by
//! underscores or by humps, the capitals that start a new word.

use std::ops::Range;

use bstr::ByteSlice;

use super::chars::{self, Side};

/// The number of bytes by which a span may grow on either side when it is extended to a whole word
/// or name.
const MAX_REACH: usize = 32;

/// Extends `span` to the whole of any run of letters in which it starts or ends. The span grows by
/// at most 32 bytes on either side.
pub fn around(text: &[u8], span: Range<usize>) -> Range<usize> {
    let mut word = span.clone();
    let inside = &text[span.clone()];
    if inside.chars().next().is_some_and(char::is_alphabetic) {
        let before = text[..span.start].char_indices().rev();
        let letters =
            before.take_while(|&(at, _, ch)| span.start - at <= MAX_REACH && ch.is_alphabetic());
        if let Some((at, ..)) = letters.last() {
            word.start = at;
        }
    }
    if inside.chars().next_back().is_some_and(char::is_alphabetic) {
        let after = text[span.end..].char_indices();
        let letters = after.take_while(|&(_, end, ch)| end <= MAX_REACH && ch.is_alphabetic());
        if let Some((_, end, _)) = letters.last() {
            word.end += end;
        }
    }
    word
}

/// Returns the range of the letters around byte `at` that form one word of a name, such as `HTTP`
/// in `parseHTTPRequest`. The range is empty if there is no letter at that offset.
pub fn part_of_name(text: &[u8], at: usize) -> Range<usize> {
    if at >= text.len() {
        return at..at;
    }
    let at = chars::start_of(text, at);
    let (current, len) = chars::first(&text[at..]);
    if !current.is_alphabetic() {
        return at..at;
    }
    let letters = around(text, at..at + len);
    let is_border = |&at: &usize| chars::start_of(text, at) == at && is_hump(text, at);
    let start = (letters.start..=at).rfind(is_border).unwrap_or(letters.start);
    start..(at + len..letters.end).find(is_border).unwrap_or(letters.end)
}

/// Extends `span` over the word characters on either side of it, so that it covers whole names.
///
/// The span stops growing on a side once it has gained 32 bytes there. Next to characters that are
/// not ASCII, it may overshoot the end of the name.
pub fn name_around(text: &[u8], mut span: Range<usize>) -> Range<usize> {
    let limits = span.start.saturating_sub(MAX_REACH)..span.end + MAX_REACH;
    while span.start > limits.start && Side::before(text, span.start).is_word() {
        span.start = chars::behind(text, span.start, 1);
    }
    while span.end < limits.end && Side::after(text, span.end).is_word() {
        span.end = chars::ahead(text, span.end, 1);
    }
    span
}

/// Returns the range of each run of letters, digits and underscores in `text`. If `have_hyphens` is
/// true, hyphens are part of a name too.
pub fn names(text: &str, have_hyphens: bool) -> impl Iterator<Item = Range<usize>> {
    let is_in_name = move |ch: char| ch.is_alphanumeric() || ch == '_' || have_hyphens && ch == '-';
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].find(is_in_name)?;
        end = match text[start..].find(|ch| !is_in_name(ch)) {
            Some(len) => start + len,
            None => text.len(),
        };
        Some(start..end)
    })
}

/// Returns whether the character at offset `at` is a capital that starts a new word. In
/// `parseHTTPRequest`, the humps are `H` and `R`. The first character of a text is never a hump.
pub fn is_hump(text: &[u8], at: usize) -> bool {
    if at == 0 || at >= text.len() {
        return false;
    }
    let (current, len) = chars::first(&text[at..]);
    let follows_capital = chars::last(&text[..at]).0.is_uppercase();
    let precedes_small = text[at + len..].chars().next().is_some_and(char::is_lowercase);
    current.is_uppercase() && (!follows_capital || precedes_small)
}

/// Returns whether a word may start at offset `at`, when underscores and humps also separate words.
pub(crate) fn may_start_in_name(text: &[u8], at: usize) -> bool {
    !Side::before(text, at).is_word() || text[at - 1] == b'_' || is_hump(text, at)
}

/// Returns whether a word may end at offset `at`, when underscores and humps also separate words.
pub(crate) fn may_end_in_name(text: &[u8], at: usize) -> bool {
    !Side::after(text, at).is_word() || text[at] == b'_' || is_hump(text, at)
}

/// Splits `text` into words at white space, at ASCII punctuation other than the apostrophe, and at
/// the humps of names.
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
