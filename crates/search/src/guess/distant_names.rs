//! The rule for names that are too far from the pattern to be more than suggestions.
//!
//! A name may have a word that is missing, extra, wrong or cut short. Failing such a name, a line
//! is suggested if it has all the pattern's words apart from each other.

use neargrep_matcher::edit::Costs;
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::words;

use super::line_rule::{LineRule, ProbedLine, longest};
use super::strategy::{OriginalSearch, Proposal};

/// The score for a word that is the start of the other word, as `Inv` is of `Invoice`.
const CUT_SHORT: u32 = 60;
/// The score for a word that differs only in its digits.
const OTHER_NUMBER: u32 = 80;
/// The score for a word with a typo.
const MISSPELT: u32 = 100;
/// The score for a word of the name that the pattern lacks.
const MISSING: u32 = 150;
/// The score for a word that is replaced by an unrelated one.
const WRONG: u32 = 230;
/// The score for a word of the pattern that the name lacks.
const EXTRA: u32 = 240;
/// The highest sum of the scores above at which a name is suggested.
const MAX_NAME_DISTANCE: u32 = 310;
/// The base score of a line that has the words apart. It is higher than the score of any name.
const APART: u32 = 420;

/// The score that is added if only one of the name and the pattern has underscores.
const OTHER_STYLE: u32 = 25;

/// The length of the longest line that is suggested as a whole.
const MAX_LINE_BYTES: usize = 200;

/// Returns the rule for a pattern of 2 to 12 words, if suggestions are wanted.
pub fn rule(
    original: &OriginalSearch,
    pattern: PatternId,
    source: &str,
) -> Option<Box<dyn LineRule>> {
    let unbounded = original.half_bounded(source);
    let source = unbounded.as_deref().unwrap_or(source);
    let words = lowered_words(source);
    let is_text = !original.is_regex() || !source.contains(['\\', '[', '|']);
    if !original.suggests() || !is_text || !(2..=12).contains(&words.len()) {
        return None;
    }
    Some(Box::new(DistantNameRule {
        pattern,
        words,
        has_underscores: source.contains('_'),
        has_hyphens: source.contains('-'),
    }))
}

fn lowered_words(text: &str) -> Vec<String> {
    words::split(text).into_iter().map(str::to_ascii_lowercase).collect()
}

struct DistantNameRule {
    pattern: PatternId,
    /// The words of the pattern, in lower case.
    words: Vec<String>,
    has_underscores: bool,
    has_hyphens: bool,
}

impl LineRule for DistantNameRule {
    fn clues(&self) -> Vec<String> {
        longest(self.words.iter().map(String::as_str), 2)
    }

    fn propose(&self, line: &ProbedLine, proposals: &mut Vec<Proposal>) {
        let ProbedLine { text: line, lowered, span: own, .. } = line;
        let lacking = |text: &str| self.words.iter().filter(|word| !text.contains(&**word)).count();
        if lacking(lowered) > 1 {
            return;
        }
        let mut suggest = |span, score| {
            proposals.push(
                Proposal::unsure(self.pattern, line.as_bytes(), span, score).shifted(own.start),
            )
        };
        let mut has_name = false;
        for span in
            words::names(line, self.has_hyphens).filter(|span| lacking(&lowered[span.clone()]) <= 1)
        {
            let name = &line[span.clone()];
            let found = lowered_words(name);
            let distance = distance(&self.words, &found);
            // If one of only two words is wrong, too little is left to recognise the name by.
            let furthest = if self.words.len() == 2 { WRONG - 1 } else { MAX_NAME_DISTANCE };
            if found.len() >= 2 && distance <= furthest {
                has_name = true;
                suggest(
                    span,
                    1 + distance
                        + OTHER_STYLE * u32::from(name.contains('_') != self.has_underscores),
                );
            }
        }
        let trimmed = line.trim();
        let has_word =
            |word: &String| words::split(line).iter().any(|found| found.eq_ignore_ascii_case(word));
        if !has_name
            && trimmed.len() <= MAX_LINE_BYTES
            && lacking(lowered) == 0
            && self.words.iter().all(has_word)
        {
            let start = line.len() - line.trim_start().len();
            suggest(start..start + trimmed.len(), APART + trimmed.len() as u32);
        }
    }
}

/// Returns the edit distance between two lists of words, with the scores above as its costs.
fn distance(typed: &[String], name: &[String]) -> u32 {
    let mut row: Vec<u32> = (0..=name.len() as u32).map(|count| count * MISSING).collect();
    for word in typed {
        let mut diagonal = row[0];
        row[0] += EXTRA;
        for (at, found) in name.iter().enumerate() {
            let replaced = diagonal + difference(word, found);
            diagonal = row[at + 1];
            row[at + 1] = replaced.min(row[at + 1] + EXTRA).min(row[at] + MISSING);
        }
    }
    row[name.len()]
}

/// Returns the score for having typed one word where the name has another.
fn difference(typed: &str, found: &str) -> u32 {
    let letters = |word: &str| word.replace(char::is_numeric, "");
    if typed == found {
        0
    } else if letters(typed) == letters(found) {
        OTHER_NUMBER
    } else if found.starts_with(typed) || found.len() >= 3 && typed.starts_with(found) {
        CUT_SHORT
    } else if typed.len() >= 4
        && Costs::TYPO.distance_within(typed, found, 1 + typed.len() as u64 / 7).is_some()
    {
        MISSPELT
    } else {
        WRONG
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_difference_has_its_price() {
        let between = |typed, name| distance(&lowered_words(typed), &lowered_words(name));
        assert_eq!(between("InvForm", "InvoiceForm"), CUT_SHORT);
        assert_eq!(between("tcp_v5_connect", "tcp_v4_connect"), OTHER_NUMBER);
        assert_eq!(between("add_group", "add_exclusive_group"), MISSING);
        assert_eq!(between("add_new_group", "addOldGroup"), WRONG);
    }
}
