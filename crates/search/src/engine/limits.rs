//! The limits that can lose a match, of which the sink is told when a search meets them.

use neargrep_input::Chunk;
use neargrep_matcher::pattern::Syntax;
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::select::QueryPlan;

/// No limit can lose a hit in a text of up to this many bytes.
pub const MAX_SAFE_BYTES: u64 = 4096;

/// Returns why a hit may be lost where `chunk` is cut from the rest of its text, or `None` if none can.
pub fn loss_at_cut(
    plan: &QueryPlan,
    chunk: &Chunk,
    takes_nul_as_text: bool,
) -> Option<&'static str> {
    if chunk.is_last() {
        return None;
    }
    if takes_nul_as_text && chunk.text().ends_with(b"\0") && !plan.query.records.has_borders() {
        return Some("a line of over 64 MiB was cut at a NUL, so a hit across that NUL is missed");
    }
    let patterns = &plan.query.patterns;
    let is_endless =
        |source: &String| regex_syntax::parse(source).is_ok_and(|hir| runs_over_words(&hir));
    if plan.groups_lines()
        && patterns.options.syntax == Syntax::Regex
        && patterns.sources.iter().any(is_endless)
    {
        return Some(
            "the regex can match any length, and a hit of over 4,096 characters may be missed; bound the repetition, as in .{0,9000}, or search paragraphs",
        );
    }
    None
}

/// Returns whether `regex` repeats without a bound something that can match both words and spaces.
fn runs_over_words(regex: &Hir) -> bool {
    match regex.kind() {
        HirKind::Repetition(repeated) if repeated.max.is_none() => {
            may_match(&repeated.sub, |first, last| (first..=last).contains(&' '))
                && may_match(&repeated.sub, |first, last| {
                    (first..=last).any(|ch| !ch.is_whitespace())
                })
        }
        other => other.subs().iter().any(runs_over_words),
    }
}

/// Returns whether `test` accepts any range of characters that a part of `regex` matches.
fn may_match(regex: &Hir, test: fn(char, char) -> bool) -> bool {
    match regex.kind() {
        HirKind::Literal(text) => String::from_utf8_lossy(&text.0).chars().any(|ch| test(ch, ch)),
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().any(|range| test(range.start(), range.end()))
        }
        other => other.subs().iter().any(|part| may_match(part, test)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_repetition_of_words_and_spaces_can_grow_beyond_the_limit() {
        let runs = |regex| runs_over_words(&regex_syntax::parse(regex).unwrap());
        assert!(["begin.*end", r"a(\w+ )+b", "<[^>]+>"].into_iter().all(runs));
        assert!(![r"\w+\s+\d+", "a.{0,9}b"].into_iter().any(runs));
    }
}
