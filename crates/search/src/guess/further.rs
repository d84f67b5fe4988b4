//! What is only worth suggesting: a word missing, wrong or cut short, or words that stand apart.

use neargrep_matcher::edit::Costs;
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::words;

use super::line_rule::{LineRule, longest};
use super::strategy::{GuessKind, OriginalSearch, Proposal};

/// What it takes to get from the typed words to those of a name, in the units of a score.
const CUT_SHORT: u32 = 60;
const OTHER_NUMBER: u32 = 80;
const MISSPELT: u32 = 100;
const MISSING: u32 = 150;
const WRONG: u32 = 230;
const EXTRA: u32 = 240;
/// A name is suggested up to this, and a line with the words apart comes after all of them.
const FURTHEST: u32 = 310;
const APART: u32 = 420;

/// For a name in the other style, with or without underscores.
const OTHER_STYLE: u32 = 25;

/// A longer line is too long to suggest.
const LONGEST_LINE: usize = 200;

pub fn step(typed: &OriginalSearch, pattern: PatternId, source: &str) -> Option<Box<dyn LineRule>> {
    let words = lowered_words(source);
    let is_text = !typed.is_regex() || !source.contains(['\\', '[', '|']);
    (typed.suggests() && is_text && (2..=12).contains(&words.len())).then(|| {
        Box::new(Further {
            pattern,
            words,
            has_underscores: source.contains('_'),
            has_hyphens: source.contains('-'),
        }) as _
    })
}

fn lowered_words(text: &str) -> Vec<String> {
    words::split(text).into_iter().map(str::to_ascii_lowercase).collect()
}

struct Further {
    pattern: PatternId,
    words: Vec<String>,
    has_underscores: bool,
    has_hyphens: bool,
}

impl LineRule for Further {
    fn clues(&self) -> Vec<String> {
        longest(self.words.iter().map(String::as_str), 2)
    }

    fn propose(&self, line: &str, lowered: &str, proposals: &mut Vec<Proposal>) {
        let lacking = |text: &str| self.words.iter().filter(|word| !text.contains(&**word)).count();
        if lacking(lowered) > 1 {
            return;
        }
        let mut suggest = |span: std::ops::Range<usize>, score| {
            let key = line[span.clone()].into();
            proposals.push(Proposal {
                pattern: self.pattern,
                span,
                key,
                kind: GuessKind::Unsure,
                score,
            });
        };
        let mut has_name = false;
        for span in
            words::names(line, self.has_hyphens).filter(|span| lacking(&lowered[span.clone()]) <= 1)
        {
            let name = &line[span.clone()];
            let own = lowered_words(name);
            let distance = distance(&self.words, &own);
            // With two words, one wrong leaves too little to go by.
            let furthest = if self.words.len() == 2 { WRONG - 1 } else { FURTHEST };
            if own.len() >= 2 && distance <= furthest {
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
            |word: &String| words::split(line).iter().any(|own| own.eq_ignore_ascii_case(word));
        if !has_name
            && trimmed.len() <= LONGEST_LINE
            && lacking(lowered) == 0
            && self.words.iter().all(has_word)
        {
            let start = line.len() - line.trim_start().len();
            suggest(start..start + trimmed.len(), APART + trimmed.len() as u32);
        }
    }
}

/// An edit distance over words.
fn distance(typed: &[String], name: &[String]) -> u32 {
    let mut row: Vec<u32> = (0..=name.len() as u32).map(|count| count * MISSING).collect();
    for word in typed {
        let mut diagonal = row[0];
        row[0] += EXTRA;
        for (at, own) in name.iter().enumerate() {
            let replaced = diagonal + difference(word, own);
            diagonal = row[at + 1];
            row[at + 1] = replaced.min(row[at + 1] + EXTRA).min(row[at] + MISSING);
        }
    }
    row[name.len()]
}

fn difference(typed: &str, own: &str) -> u32 {
    let letters = |word: &str| word.replace(char::is_numeric, "");
    if typed == own {
        0
    } else if letters(typed) == letters(own) {
        OTHER_NUMBER
    } else if own.starts_with(typed) || own.len() >= 3 && typed.starts_with(own) {
        CUT_SHORT
    } else if typed.len() >= 4
        && Costs::TYPO.distance_within(typed, own, 1 + typed.len() as u64 / 7).is_some()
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
