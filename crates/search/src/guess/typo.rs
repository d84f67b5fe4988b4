//! Decides whether a spelling differs from the pattern only by typos.
//!
//! Being within the budget is not enough: `runpy` is two edits from `numpy`, and `set_time` is one
//! from `get_time`. So each edit is weighed by the word that it falls in, and by its position
//! there.

use std::ops::Range;

use neargrep_matcher::edit::{Cost, Costs, EditKind};
use neargrep_matcher::text::reading::uses_no_spaces;
use neargrep_matcher::text::words;

/// A word of at least this many letters may have two typos.
const LONG_WORD: usize = 8;

/// A text in lower case and without separators, which still knows where its words start.
pub struct NormalisedText {
    pub chars: Vec<char>,
    /// For each of `chars`, whether it starts a word. Anything but a letter is a word of its own.
    starts_word: Vec<bool>,
    /// The text's numbers and hexadecimal ids, in which no difference counts as a typo.
    identifiers: Vec<String>,
    has_spaces: bool,
}

/// How safely a spelling can be taken for what was meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// The spelling can be reported in place of the pattern.
    Sure,
    /// The spelling is near the pattern, but may well be another word.
    Doubtful,
}

impl NormalisedText {
    pub fn new(text: &str) -> Self {
        let mut chars = Vec::new();
        let mut starts_word = Vec::new();
        let mut previous = ' ';
        for (at, ch) in text.char_indices() {
            if !(ch.is_whitespace() || matches!(ch, '_' | '-')) {
                let goes_on = previous.is_alphabetic()
                    && ch.is_alphabetic()
                    && !words::is_hump(text.as_bytes(), at);
                chars.push(ch.to_lowercase().next().unwrap_or(ch));
                starts_word.push(!goes_on);
            }
            previous = ch;
        }
        let mut identifiers = Vec::new();
        for run in text.split(|ch: char| !ch.is_alphanumeric()) {
            if run.contains(char::is_numeric) && run.chars().all(|ch| ch.is_ascii_hexdigit()) {
                identifiers.push(run.to_lowercase());
            } else {
                let numbers =
                    run.split(|ch: char| !ch.is_numeric()).filter(|number| !number.is_empty());
                identifiers.extend(numbers.map(String::from));
            }
        }
        Self {
            chars,
            starts_word,
            identifiers,
            has_spaces: text.trim().contains(char::is_whitespace),
        }
    }

    fn word_count(&self) -> usize {
        self.starts_word.iter().filter(|&&starts| starts).count()
    }

    /// Returns the range of `chars` for the word that contains index `at`.
    fn word_at(&self, at: usize) -> Range<usize> {
        let start = self.starts_word[..=at].iter().rposition(|&starts| starts).unwrap_or(0);
        let len = self.starts_word[at + 1..].iter().take_while(|&&starts| !starts).count();
        start..at + 1 + len
    }
}

/// Returns how safely `found` can be taken for `typed`, or `None` if it exceeds `budget` or cannot
/// have been meant.
///
/// If the user set the budget, the edits are not examined: a spelling within the budget is sure
/// unless its numbers differ.
pub fn classify(
    typed: &NormalisedText,
    found: &NormalisedText,
    budget: Cost,
    has_explicit_budget: bool,
) -> Option<Verdict> {
    // A pattern without spaces is a name, for which a few words of prose are no answer.
    if found.has_spaces && !typed.has_spaces {
        return None;
    }
    let (a, b) = (&typed.chars[..], &found.chars[..]);
    Costs::TYPO.distance_within(a, b, budget)?;
    if typed.identifiers != found.identifiers {
        return Some(Verdict::Doubtful);
    }
    if has_explicit_budget || is_plural(a, b) || is_plural(b, a) {
        return Some(Verdict::Sure);
    }
    let mut edits = Vec::new();
    for step in Costs::TYPO.align(a, b)?.steps() {
        let mut edited = a[step.source()].iter().chain(&b[step.target()]).copied();
        if typed.has_spaces && edited.clone().all(|ch| matches!(ch, '\'' | ',' | '.'))
            || edited.clone().all(uses_no_spaces)
        {
            continue;
        }
        if !edited.all(char::is_alphabetic) {
            return None;
        }
        let mut at = step.source().start;
        if step.kind() == EditKind::Insert {
            let found_word = found.word_at(step.target().start);
            if found_word.len() == 1 {
                return Some(Verdict::Doubtful);
            }
            // A letter that was left out between two words belongs to the word that has it in
            // `found`.
            let joins_previous = at == a.len() || at > 0 && found_word.start < step.target().start;
            at -= usize::from(joins_previous);
        }
        let word = typed.word_at(at);
        let substituted = if step.kind() == EditKind::Substitute {
            Some([a[at], b[step.target().start]])
        } else {
            None
        };
        edits.push(WordEdit {
            kind: step.kind(),
            position: step.source().start - word.start,
            word,
            substituted,
        });
    }
    // Two edits that also change the number of words make another name: `pred_parse` and `prepare`.
    if edits.len() > 1 && typed.word_count() != found.word_count() {
        return Some(Verdict::Doubtful);
    }
    let is_alone = typed.word_count() == 1;
    let are_likely =
        edits.chunk_by(|a, b| a.word == b.word).all(|in_word| are_likely(in_word, is_alone));
    Some(if are_likely { Verdict::Sure } else { Verdict::Doubtful })
}

fn is_plural(plural: &[char], singular: &[char]) -> bool {
    singular.len() >= 3 && matches!(plural.strip_prefix(singular), Some(['s'] | ['e', 's']))
}

/// An edit, and its place in a word of the typed text.
struct WordEdit {
    kind: EditKind,
    /// The range of the typed text's `chars` for the word that the edit falls in.
    word: Range<usize>,
    /// The number of letters in that word before the edit.
    position: usize,
    /// The typed letter and the found letter, if the edit is a substitution.
    substituted: Option<[char; 2]>,
}

/// Returns whether the `edits` in one word are likely typos, and do not make another word.
/// `is_alone` says that the pattern has no other word to confirm the guess.
fn are_likely(edits: &[WordEdit], is_alone: bool) -> bool {
    let is_likely = |edit: &WordEdit| match (edit.kind, edit.word.len()) {
        (_, ..=2) => false,
        (EditKind::Insert | EditKind::Swap, 3) => {
            !is_alone && edit.position + usize::from(edit.kind == EditKind::Swap) > 0
        }
        (_, 3) => false,
        (EditKind::Substitute, _) if edit.position == 0 => false,
        (EditKind::Substitute, 4) => edit.substituted.is_some_and(are_confused),
        (EditKind::Insert | EditKind::Delete, 4) => edit.position > 0,
        _ => true,
    };
    match edits {
        [one] => is_likely(one),
        // Two edits at the start make another prefix: `encode` and `decode`, `lock` and `unlock`.
        [first, second] => {
            let missing = edits.iter().filter(|edit| edit.kind == EditKind::Insert).count();
            first.word.len() + missing >= LONG_WORD && second.position > 1 && is_likely(first)
        }
        _ => false,
    }
}

/// Returns whether two letters are both vowels, or neighbours in a row of a QWERTY keyboard.
fn are_confused([a, b]: [char; 2]) -> bool {
    let are_neighbours = |row: &str| match (row.find(a), row.find(b)) {
        (Some(a), Some(b)) => a.abs_diff(b) == 1,
        _ => false,
    };
    [a, b].iter().all(|&ch| "aeiouy".contains(ch))
        || ["qwertyuiop", "asdfghjkl", "zxcvbnm"].into_iter().any(are_neighbours)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(typed: &str, found: &str) -> Option<Verdict> {
        classify(&NormalisedText::new(typed), &NormalisedText::new(found), 2, false)
    }

    #[test]
    fn typos_styles_and_plurals_are_sure() {
        let pairs = [
            ("recieve", "receive"),
            ("getUsrPage", "get_user_page"),
            ("file_names", "FileName"),
            ("dont panic", "don't panic"),
            ("acomodate", "accommodate"),
        ];
        for (typed, found) in pairs {
            assert_eq!(verdict(typed, found), Some(Verdict::Sure), "{typed}");
        }
    }

    #[test]
    fn another_word_or_number_is_doubtful() {
        let pairs = [
            ("import numpy", "import runpy"),
            ("get_time", "set_time"),
            ("encoder_state", "decoder_state"),
            ("page_lock", "page_unlock"),
            ("tcp_v5_connect", "tcp_v4_connect"),
            ("commit 3fabcde1", "commit 3fabdce1"),
            ("pred_parse", "prepare"),
            ("read_lock", "read_block"),
        ];
        for (typed, found) in pairs {
            assert_eq!(verdict(typed, found), Some(Verdict::Doubtful), "{typed}");
        }
    }

    #[test]
    fn prose_and_punctuation_do_not_answer_a_name() {
        assert_eq!(verdict("run_until_done", "urn until one"), None);
        assert_eq!(verdict("file_names", "file_name(s"), None);
    }
}
