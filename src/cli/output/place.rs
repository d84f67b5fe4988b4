//! How a place that `--locate` has found differs from the block that was looked for.

use std::ops::Range;

use bstr::ByteSlice;
use neargrep::Hit;
use neargrep::locate::{Difference, Quote};

use super::paint::Ink;

/// The note on a place lists this many kinds of difference.
const MAX_LISTED: usize = 4;
/// The note cuts each side of a difference to this many characters.
const MAX_LISTED_CHARS: usize = 30;

/// Splits `hit` into ranges of its text from left to right, in which the words that differ have the
/// ink of edits.
pub fn inks(hit: &Hit, differences: &[Difference]) -> Vec<(Range<usize>, Ink)> {
    let mut parts = Vec::new();
    let mut done = hit.span().start;
    for span in differences.iter().map(Difference::span) {
        parts.extend([(done.min(span.start)..span.start, Ink::Hit), (span.clone(), Ink::Edit)]);
        done = span.end;
    }
    parts.push((done..hit.span().end.max(done), Ink::Hit));
    parts
}

/// Returns the similarity of a `hit` in `text`, in percent. It is rounded down, so that only an exact hit has 100.
pub fn percent(quote: &Quote, text: &[u8], hit: &Hit) -> u32 {
    (100.0 * quote.similarity(text, hit) + 1e-9) as u32
}

/// Returns one line that says how similar `hit` is, and what its first `differences` are.
pub fn note(quote: &Quote, text: &[u8], hit: &Hit, differences: &[Difference]) -> String {
    let mut listed = Vec::new();
    for difference in differences {
        let item = match [difference.quoted(), difference.found()].map(shortened) {
            [quoted, found] if quoted.is_empty() => format!("has also {found}"),
            [quoted, found] if found.is_empty() => format!("lacks {quoted}"),
            [quoted, found] => format!("has {found} for {quoted}"),
        };
        if !listed.contains(&item) && listed.len() <= MAX_LISTED {
            listed.push(item);
        }
    }
    if let Some(first_unlisted) = listed.get_mut(MAX_LISTED) {
        *first_unlisted = "and more".into();
    }
    let colon = if listed.is_empty() { "" } else { ": " };
    format!("≈ {}% similar{colon}{}", percent(quote, text, hit), listed.join(", "))
}

/// Returns `words` on one line and in backticks, or nothing if there are none.
fn shortened(words: &str) -> String {
    let line = bstr::join(" ", words.split_whitespace());
    match line.char_indices().nth(MAX_LISTED_CHARS) {
        _ if line.is_empty() => String::new(),
        Some((at, ..)) => format!("`{}…`", line[..at].as_bstr()),
        None => format!("`{}`", line.as_bstr()),
    }
}
