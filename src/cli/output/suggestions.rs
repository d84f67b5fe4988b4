//! The "did you mean" message, which goes to standard error when nothing matches.

use std::fmt::Write;

use neargrep::search::{Guess, Passage, Suggestion};

use crate::cli::console;

/// The number of characters to which a longer suggestion is cut.
const MAX_SUGGESTION_CHARS: usize = 100;

/// Prints the suggestions of `guess`. Prints nothing if the guess was sure and its matches have been
/// printed as results. Returns whether anything was printed.
///
/// `regexes` are the patterns if they were taken as regexes, since a suggestion may repeat one.
pub fn print(guess: &Guess, regexes: &[String]) -> bool {
    if guess.is_reported() || guess.suggestions().is_empty() {
        return false;
    }
    let mut message = format!("no match; did you mean{}", list(guess.suggestions()));
    let repeats = |regex: &String| {
        let words = regex.split_whitespace().collect::<Vec<_>>().join(" ");
        let is_repeated = guess
            .suggestions()
            .iter()
            .any(|suggestion| suggestion.text().eq_ignore_ascii_case(&words));
        is_repeated && regex_syntax::escape(regex) != *regex
    };
    if regexes.iter().any(repeats) {
        message += "\nthe pattern was taken as a regex; add -F to search for it as literal text";
    }
    console::say(message);
    true
}

/// Returns a line for each suggestion, with its count and its first place. Each starts with a line end.
pub fn list(suggestions: &[Suggestion]) -> String {
    let texts: Vec<_> = suggestions.iter().map(|suggestion| shortened(suggestion.text())).collect();
    // The counts are aligned, but a very long suggestion does not push the others to the right.
    let width =
        texts.iter().map(|text| text.chars().count()).filter(|&len| len <= 40).max().unwrap_or(0);
    let mut message = String::new();
    for (text, suggestion) in texts.iter().zip(suggestions) {
        let place = place_of(&suggestion.first());
        let _ = match suggestion.count() {
            1 => write!(message, "\n  {text:width$}  (1 line, at {place})"),
            count => write!(message, "\n  {text:width$}  ({count} lines, first at {place})"),
        };
    }
    message
}

/// Returns the input and the number of the line in which the first hit of `passage` starts.
pub fn place_of(passage: &Passage) -> String {
    let before = match passage.hits().first() {
        Some(hit) => &passage.text()[..hit.span().start],
        None => &[],
    };
    let number =
        passage.line_number().unwrap_or(1) + memchr::memchr_iter(b'\n', before).count() as u64;
    format!("{}:{number}", passage.input()).replace('\n', " ")
}

pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_SUGGESTION_CHARS) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.into(),
    }
}
