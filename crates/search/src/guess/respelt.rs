//! The rule for a pattern that was typed under the wrong keyboard layout, or that spells a letter
//! such as `ö` with two. What it finds is only suggested.

use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::words;
use regex::{Regex, RegexBuilder};

use super::keyboards;
use super::line_rule::{LineRule, ProbedLine};
use super::strategy::{MIN_LETTERS, OriginalSearch, Proposal, count_letters};

/// The letters that are spelt with two where a keyboard or a system lacks them.
const DIGRAPHS: [(&str, &str); 9] = [
    ("ä", "ae"),
    ("ö", "oe"),
    ("ü", "ue"),
    ("ß", "ss"),
    ("å", "aa"),
    ("ø", "oe"),
    ("æ", "ae"),
    ("œ", "oe"),
    ("þ", "th"),
];

/// At most this many spellings with and without digraphs are looked for.
const MAX_DIGRAPH_FORMS: usize = 16;
/// A longer pattern has been pasted, and not typed.
const MAX_PATTERN_CHARS: usize = 64;

/// The score of a respelling, which places it before the names that are only near.
const RESPELT: u32 = 40;

/// Returns the rule, if suggestions are wanted and the pattern can be spelt in another way.
pub fn rule(
    original: &OriginalSearch,
    pattern: PatternId,
    source: &str,
) -> Option<Box<dyn LineRule>> {
    if !original.suggests() || source.chars().count() > MAX_PATTERN_CHARS {
        return None;
    }
    let typed = original.half_bounded(source).unwrap_or(source.into()).to_lowercase();
    let mut forms = keyboards::retyped(&typed);
    forms.extend(with_and_without_digraphs(&typed));
    // A form with fewer letters is punctuation that the other layout has under those keys.
    let min_letters = MIN_LETTERS.max(count_letters(&typed) * 2 / 3);
    forms.retain(|form| *form != typed && count_letters(form) >= min_letters);
    if forms.is_empty() {
        return None;
    }
    let escaped: Vec<_> = forms.iter().map(|form| regex::escape(form)).collect();
    let regex = RegexBuilder::new(&escaped.join("|")).case_insensitive(true).build().ok()?;
    Some(Box::new(RespeltRule { pattern, forms, regex }))
}

/// Returns `typed` with each digraph as it is or as its letter, and each such letter likewise.
fn with_and_without_digraphs(typed: &str) -> Vec<String> {
    let mut forms = vec![String::new()];
    let mut rest = typed;
    while let Some(first) = rest.chars().next() {
        let both_ways = DIGRAPHS.iter().flat_map(|&(letter, two)| [(letter, two), (two, letter)]);
        let swaps: Vec<_> = both_ways.filter(|(from, _)| rest.starts_with(from)).collect();
        let len = swaps.first().map_or(first.len_utf8(), |(from, _)| from.len());
        let choices = || swaps.iter().map(|&(_, to)| to).chain([&rest[..len]]);
        let longer =
            forms.iter().flat_map(|form| choices().map(move |choice| format!("{form}{choice}")));
        forms = longer.take(MAX_DIGRAPH_FORMS).collect();
        rest = &rest[len..];
    }
    forms
}

/// Proposes the names that start with one of the other spellings.
struct RespeltRule {
    pattern: PatternId,
    forms: Vec<String>,
    /// The regex that matches any of `forms`, in any case.
    regex: Regex,
}

impl LineRule for RespeltRule {
    fn clues(&self) -> Vec<String> {
        self.forms.clone()
    }

    fn propose(&self, line: &ProbedLine, proposals: &mut Vec<Proposal>) {
        let text = line.text.as_bytes();
        for found in self.regex.find_iter(line.text) {
            if words::part_of_name(text, found.start()).start == found.start() {
                let span = words::name_around(text, found.range());
                let score = RESPELT + (span.len() - found.len()) as u32;
                proposals.push(
                    Proposal::unsure(self.pattern, text, span, score).shifted(line.span.start),
                );
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digraphs_and_their_letters_change_places_one_by_one() {
        let forms = with_and_without_digraphs("groesse");
        assert!(["größe", "grösse", "groeße"].iter().all(|&form| forms.contains(&form.into())));
        assert_eq!(with_and_without_digraphs("müller"), ["mueller", "müller"]);
    }
}
