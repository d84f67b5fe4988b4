//! The strategy for a regex with typos in its words. Classes, digits and punctuation stay exact.

use std::sync::Arc;

use bstr::ByteSlice;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::edit::EditKind;
use neargrep_matcher::hits::{Edit, Hit};
use neargrep_matcher::pattern::{Budget, Edits, PatternId};
use neargrep_matcher::text::words;

use super::strategy::{
    GuessKind, GuessStrategy, MIN_LETTERS, OriginalSearch, ProbedRecord, Proposal, Proposer,
};
use super::typo::{self, NormalisedText, Verdict};
use crate::query::Detail;

/// An edited word may go on after the end of its hit if the hit has this many of its bytes.
const MIN_STEM_BYTES: usize = 6;

/// Returns the strategy for the regexes that contain a word, or `None` if there are none.
pub fn strategy(original: &OriginalSearch) -> Option<GuessStrategy> {
    if !original.is_regex() {
        return None;
    }
    let worded: Vec<_> = original
        .sources()
        .filter(|(_, source)| has_word(source))
        .map(|(id, _)| (id, Cost::MAX))
        .collect();
    if worded.is_empty() {
        return None;
    }
    let patterns = original.patterns().only(&worded).ok()?;
    let patterns = patterns.with(|options| {
        options.edits = Edits::InLetters;
        options.case = original.case();
    });
    let patterns = patterns.ok()?;
    let proposer = LettersProposer {
        ids: worded.iter().map(|&(id, _)| id).collect(),
        regexes: Arc::clone(&patterns.sources),
        budget: patterns.options.budget,
    };
    Some(original.strategy(patterns, Detail::Edits, proposer))
}

/// Returns whether `regex` has a literal part with at least [`MIN_LETTERS`] letters.
fn has_word(regex: &str) -> bool {
    use regex_syntax::hir::{Hir, HirKind};

    fn has_word(hir: &Hir) -> bool {
        match hir.kind() {
            HirKind::Literal(text) => {
                text.0.chars().filter(|ch| ch.is_alphabetic()).count() >= MIN_LETTERS
            }
            other => other.subs().iter().any(has_word),
        }
    }
    regex_syntax::parse(regex).is_ok_and(|hir| has_word(&hir))
}

/// Proposes the hits whose edits are all typos.
struct LettersProposer {
    /// For each pattern of the probe, the id of the user's pattern.
    ids: Vec<PatternId>,
    regexes: Arc<[String]>,
    budget: Budget,
}

impl Proposer for LettersProposer {
    fn propose(&self, record: ProbedRecord, proposals: &mut Vec<Proposal>) {
        for hit in record.hits {
            let regex = &self.regexes[hit.pattern()];
            if has_only_typos(regex, record.text, hit, self.budget) {
                proposals.push(
                    Proposal {
                        pattern: self.ids[hit.pattern()],
                        span: hit.span(),
                        key: record.text[hit.span()].to_str_lossy().into(),
                        kind: GuessKind::Letters(hit.cost(), regex.clone()),
                        score: 0,
                    }
                    .shifted(record.offset),
                );
            }
        }
    }
}

/// Returns whether every edit of `hit` is a sure typo in a word that `regex` spells out. The hit's
/// offsets count from the start of `text`.
pub fn has_only_typos(regex: &str, text: &[u8], hit: &Hit, budget: Budget) -> bool {
    let mut edits = hit.edits().peekable();
    while let Some(first) = edits.next() {
        // A missing letter belongs to the word before it if there is one, and else to the next
        // word.
        let ends_word = text[hit.span().start..first.span().start]
            .chars()
            .next_back()
            .is_some_and(char::is_alphabetic);
        let seed = if first.span().is_empty() && ends_word {
            first.span().start - 1
        } else {
            first.span().start
        };
        let word = words::part_of_name(text, seed);
        // A hit that starts or ends inside an edited word may be a fragment of quite another word, as
        // `ecode` is of `decode`. Only a long word may go on, with an ending such as `d` or `ing`.
        let goes_on = word.end > hit.span().end;
        if word.start < hit.span().start || goes_on && hit.span().end - word.start < MIN_STEM_BYTES
        {
            return false;
        }
        let word = word.start.clamp(hit.span().start, first.span().start)
            ..word.end.clamp(first.span().end, hit.span().end);
        let mut word_edits = vec![first];
        word_edits.extend(std::iter::from_fn(|| edits.next_if(|edit| edit.span().end <= word.end)));
        let found = text[word.clone()].to_str_lossy();
        let typed = as_typed(text, word, &word_edits);
        let is_spelt_out =
            |edit: &Edit| edit.kind() != EditKind::Insert || has_neighbours(regex, text, hit, edit);
        let verdict = typo::classify(
            &NormalisedText::new(&typed),
            &NormalisedText::new(&found),
            2 * word_edits.len() as u64,
            budget != Budget::Auto,
        );
        let are_letters = !found.is_empty() && found.chars().all(char::is_alphabetic);
        if !are_letters || !word_edits.iter().all(is_spelt_out) || verdict != Some(Verdict::Sure) {
            return false;
        }
    }
    true
}

/// Returns whether `regex` spells out the letters around an `extra` letter. If not, the extra
/// letter may just interrupt a run that a character class matches, which is no typo.
fn has_neighbours(regex: &str, text: &[u8], hit: &Hit, extra: &Edit) -> bool {
    let before = text[hit.span().start..extra.span().start]
        .chars()
        .rev()
        .take(2)
        .take_while(|ch| ch.is_alphabetic());
    let after =
        text[extra.span().end..hit.span().end].chars().take(2).take_while(|ch| ch.is_alphabetic());
    let before: Vec<_> = before.collect();
    let neighbours: String = before.into_iter().rev().chain(after).collect();
    neighbours.chars().count() >= 2 && regex.to_lowercase().contains(&neighbours.to_lowercase())
}

/// Returns the `word` of `text` with its `edits` undone, as the pattern has it, in lower case.
fn as_typed(text: &[u8], word: std::ops::Range<usize>, edits: &[Edit]) -> String {
    let mut as_typed = String::new();
    let mut copied = word.start;
    for edit in edits {
        as_typed += &text[copied..edit.span().start].to_str_lossy();
        match edit.kind() {
            EditKind::Swap => as_typed.extend(text[edit.span()].chars().rev()),
            _ => as_typed.extend(edit.expected()),
        }
        copied = edit.span().end;
    }
    (as_typed + &text[copied..word.end].to_str_lossy()).to_lowercase()
}
