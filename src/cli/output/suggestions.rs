//! What may have been meant, for standard error.

use std::fmt::Write;

use neargrep::search::{Guess, Suggestion};

use crate::cli::console;

/// A longer suggestion is cut to this many characters.
const LONGEST: usize = 100;

/// Names the suggestions, unless the guess has been printed as results. Returns whether it did.
pub fn tell(guess: &Guess) -> bool {
    if guess.is_reported() || guess.suggestions().is_empty() {
        return false;
    }
    let texts: Vec<_> = guess.suggestions().iter().map(shortened).collect();
    let width =
        texts.iter().map(|text| text.chars().count()).filter(|&len| len <= 40).max().unwrap_or(0);
    let mut message = String::from("no match; did you mean");
    for (text, suggestion) in texts.iter().zip(guess.suggestions()) {
        let first = suggestion.first();
        let before = &first.text()[..first.hits().first().map_or(0, |hit| hit.span().start)];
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
    match suggestion.text().char_indices().nth(LONGEST) {
        Some((at, _)) => format!("{}…", &suggestion.text()[..at]),
        None => suggestion.text().into(),
    }
}
