//! Whether a spelling differs from what was typed only by slips of the hand.
//!
//! Being within the budget is not enough: `runpy` is two edits from `numpy`, and `set_time` one from
//! `get_time`. So each edit is judged by the word that it falls in.

use std::ops::Range;

use neargrep_matcher::edit::{Cost, Costs, EditKind};
use neargrep_matcher::text::reading::uses_no_spaces;
use neargrep_matcher::text::words;

/// A word of this many letters may have two slips.
const LONG_WORD: usize = 8;

/// A text without its case and separators, which still knows where its words are.
pub struct Folded {
    pub chars: Vec<char>,
    starts_word: Vec<bool>,
    /// Its numbers and hexadecimal ids, in which nothing is forgiven.
    identities: Vec<String>,
    has_spaces: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Sure,
    /// It is near, but may well be another word.
    Doubtful,
}

impl Folded {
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
        let mut identities = Vec::new();
        for run in text.split(|ch: char| !ch.is_alphanumeric()) {
            if run.contains(char::is_numeric) && run.chars().all(|ch| ch.is_ascii_hexdigit()) {
                identities.push(run.to_lowercase());
            } else {
                let numbers = run.split(|ch: char| !ch.is_numeric()).filter(|it| !it.is_empty());
                identities.extend(numbers.map(String::from));
            }
        }
        Self {
            chars,
            starts_word,
            identities,
            has_spaces: text.trim().contains(char::is_whitespace),
        }
    }

    fn word_count(&self) -> usize {
        self.starts_word.iter().filter(|&&starts| starts).count()
    }

    fn word_at(&self, at: usize) -> Range<usize> {
        let start = self.starts_word[..=at].iter().rposition(|&starts| starts).unwrap_or(0);
        let len = self.starts_word[at + 1..].iter().take_while(|&&starts| !starts).count();
        start..at + 1 + len
    }
}

/// How `found` stands to `typed`, if it is within the `budget` and may be meant at all. A person who
/// `chose_budget` gets all that is within it, but for other numbers.
pub fn judge(typed: &Folded, found: &Folded, budget: Cost, chose_budget: bool) -> Option<Verdict> {
    // A name is answered by a name, and not by scraps of prose.
    if found.has_spaces && !typed.has_spaces {
        return None;
    }
    let (a, b) = (&typed.chars[..], &found.chars[..]);
    Costs::TYPO.distance_within(a, b, budget)?;
    if typed.identities != found.identities {
        return Some(Verdict::Doubtful);
    }
    if chose_budget || is_plural(a, b) || is_plural(b, a) {
        return Some(Verdict::Sure);
    }
    let mut slips = Vec::new();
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
            let own = found.word_at(step.target().start);
            if own.len() == 1 {
                return Some(Verdict::Doubtful);
            }
            // A letter that is missing between two words belongs to the one that it is found in.
            let joins_previous = at == a.len() || at > 0 && own.start < step.target().start;
            at -= usize::from(joins_previous);
        }
        let word = typed.word_at(at);
        let swapped =
            (step.kind() == EditKind::Substitute).then(|| [a[at], b[step.target().start]]);
        slips.push(Slip {
            kind: step.kind(),
            place: step.source().start - word.start,
            word,
            swapped,
        });
    }
    // Two slips that also move the borders of words make another name: `pred_parse` and `prepare`.
    if slips.len() > 1 && typed.word_count() != found.word_count() {
        return Some(Verdict::Doubtful);
    }
    let is_alone = typed.word_count() == 1;
    let are_likely = slips.chunk_by(|a, b| a.word == b.word).all(|own| are_likely(own, is_alone));
    Some(if are_likely { Verdict::Sure } else { Verdict::Doubtful })
}

fn is_plural(plural: &[char], singular: &[char]) -> bool {
    singular.len() >= 3 && matches!(plural.strip_prefix(singular), Some(['s'] | ['e', 's']))
}

struct Slip {
    kind: EditKind,
    /// In the typed text, and the letters before it in that word.
    word: Range<usize>,
    place: usize,
    /// For a substitution, the two letters.
    swapped: Option<[char; 2]>,
}

/// Whether the `slips` in one word leave it the same word. It `is_alone` if no others vouch for it.
fn are_likely(slips: &[Slip], is_alone: bool) -> bool {
    let is_likely = |slip: &Slip| match (slip.kind, slip.word.len()) {
        (_, ..=2) => false,
        (EditKind::Insert | EditKind::Swap, 3) => {
            !is_alone && slip.place + usize::from(slip.kind == EditKind::Swap) > 0
        }
        (_, 3) => false,
        (EditKind::Substitute, _) if slip.place == 0 => false,
        (EditKind::Substitute, 4) => slip.swapped.is_some_and(are_confused),
        (EditKind::Insert | EditKind::Delete, 4) => slip.place > 0,
        _ => true,
    };
    match slips {
        [one] => is_likely(one),
        // Two at its front make another prefix: `encode` and `decode`, `lock` and `unlock`.
        [first, second] => {
            let missing = slips.iter().filter(|slip| slip.kind == EditKind::Insert).count();
            first.word.len() + missing >= LONG_WORD && second.place > 1 && is_likely(first)
        }
        _ => false,
    }
}

/// Whether two letters are both vowels, or neighbours on the keyboard.
fn are_confused([a, b]: [char; 2]) -> bool {
    let are_neighbours =
        |row: &str| row.find(a).zip(row.find(b)).is_some_and(|(a, b)| a.abs_diff(b) == 1);
    [a, b].iter().all(|&ch| "aeiouy".contains(ch))
        || ["qwertyuiop", "asdfghjkl", "zxcvbnm"].into_iter().any(are_neighbours)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(typed: &str, found: &str) -> Option<Verdict> {
        judge(&Folded::new(typed), &Folded::new(found), 2, false)
    }

    #[test]
    fn slips_styles_and_plurals_are_sure() {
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
    fn another_word_or_number_is_not() {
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
