//! The "did you mean" message, which goes to standard error when nothing matches.

use std::fmt::Write;

use neargrep::search::{Guess, Suggestion};

use crate::cli::console;

/// The number of characters to which a longer suggestion is cut.
const MAX_SUGGESTION_CHARS: usize = 100;

/// Prints the suggestions of `guess`, each with its count and its first place. Prints nothing if
/// the guess was sure and its matches have been printed as results. Returns whether anything was
/// printed.
pub fn print(guess: &Guess) -> bool {
    if guess.is_reported() || guess.suggestions().is_empty() {
        return false;
    }
    let texts: Vec<_> = guess.suggestions().iter().map(shortened).collect();
    // The counts are aligned, but a very long suggestion does not push the others to the right.
    let width =
        texts.iter().map(|text| text.chars().count()).filter(|&len| len <= 40).max().unwrap_or(0);
    let mut message = String::from("no match; did you mean");
    for (text, suggestion) in texts.iter().zip(guess.suggestions()) {
        let first = suggestion.first();
        let before = match first.hits().first() {
            Some(hit) => &first.text()[..hit.span().start],
            None => &[],
        };
        let number =
            first.line_number().unwrap_or(1) + memchr::memchr_iter(b'\n', before).count() as u64;
        let place = format!("{}:{number}", first.input()).replace('\n', " ");
        let _ = match suggestion.count() {
            1 => write!(message, "\n  {text:width$}  (1 line, at {place})"),
            count => write!(message, "\n  {text:width$}  ({count} lines, first at {place})"),
        };
    }
    console::say(message);
    true
}

fn shortened(suggestion: &Suggestion) -> String {
    match suggestion.text().char_indices().nth(MAX_SUGGESTION_CHARS) {
        Some((at, _)) => format!("{}…", &suggestion.text()[..at]),
        None => suggestion.text().into(),
    }
}
