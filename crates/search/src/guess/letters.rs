//! A regex with slips in its words. Its classes, digits and punctuation stay exact.

use std::sync::Arc;

use bstr::ByteSlice;
use neargrep_matcher::edit::EditKind;
use neargrep_matcher::hits::{Edit, Hit};
use neargrep_matcher::pattern::{Budget, Edits, PatternId};
use neargrep_matcher::text::words;

use super::strategy::{
    FEWEST_LETTERS, GuessKind, OriginalSearch, ProbedRecord, Proposal, Proposer, Strategy,
};
use super::typo::{self, Folded, Verdict};
use crate::query::Detail;

pub fn strategy(typed: &OriginalSearch) -> Option<Strategy> {
    if !typed.is_regex() {
        return None;
    }
    let worded: Vec<_> = typed
        .sources()
        .filter(|(_, source)| has_word(source))
        .map(|(id, _)| (id, u64::MAX))
        .collect();
    worded.first()?;
    let patterns = typed.patterns().only(&worded).ok()?;
    let patterns = patterns.with(|options| {
        options.edits = Edits::InLetters;
        options.case = typed.case();
    });
    let patterns = patterns.ok()?;
    let judge = Letters {
        ids: worded.iter().map(|&(id, _)| id).collect(),
        regexes: Arc::clone(&patterns.sources),
        budget: patterns.options.budget,
    };
    Some(typed.strategy(patterns, Detail::Edits, judge))
}

/// Whether some letters in a row stand for themselves.
fn has_word(regex: &str) -> bool {
    use regex_syntax::hir::{Hir, HirKind};

    fn has_word(hir: &Hir) -> bool {
        match hir.kind() {
            HirKind::Literal(text) => {
                text.0.chars().filter(|ch| ch.is_alphabetic()).count() >= FEWEST_LETTERS
            }
            other => other.subs().iter().any(has_word),
        }
    }
    regex_syntax::parse(regex).is_ok_and(|hir| has_word(&hir))
}

struct Letters {
    ids: Vec<PatternId>,
    regexes: Arc<[String]>,
    budget: Budget,
}

impl Proposer for Letters {
    fn judge(&self, passage: ProbedRecord, proposals: &mut Vec<Proposal>) {
        for hit in passage.hits {
            let regex = &self.regexes[hit.pattern()];
            if are_slips(regex, passage.text, hit, self.budget) {
                proposals.push(Proposal {
                    pattern: self.ids[hit.pattern()],
                    span: hit.span(),
                    key: passage.text[hit.span()].to_str_lossy().into(),
                    kind: GuessKind::Letters(hit.cost(), regex.clone()),
                    score: 0,
                });
            }
        }
    }
}

/// Whether all the edits of a `hit` of `regex` are slips in the words that it spells out.
pub fn are_slips(regex: &str, text: &[u8], hit: &Hit, budget: Budget) -> bool {
    let mut edits = hit.edits().peekable();
    while let Some(first) = edits.next() {
        // A missing letter belongs to the word that it would end, or else to the next.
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
        let word = word.start.clamp(hit.span().start, first.span().start)
            ..word.end.clamp(first.span().end, hit.span().end);
        let mut own = vec![first];
        own.extend(std::iter::from_fn(|| edits.next_if(|edit| edit.span().end <= word.end)));
        let found = text[word.clone()].to_str_lossy();
        let typed = undone(text, word, &own);
        let is_spelt_out =
            |edit: &Edit| edit.kind() != EditKind::Insert || has_neighbours(regex, text, hit, edit);
        let verdict = typo::judge(
            &Folded::new(&typed),
            &Folded::new(&found),
            2 * own.len() as u64,
            budget != Budget::Auto,
        );
        let are_letters = !found.is_empty() && found.chars().all(char::is_alphabetic);
        if !are_letters || !own.iter().all(is_spelt_out) || verdict != Some(Verdict::Sure) {
            return false;
        }
    }
    true
}

/// Whether `regex` spells out what stands around an extra letter, so that it is not inside a class's run.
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

/// A `word` of `text` as the pattern has it.
fn undone(text: &[u8], word: std::ops::Range<usize>, edits: &[Edit]) -> String {
    let mut undone = String::new();
    let mut copied = word.start;
    for edit in edits {
        undone += &text[copied..edit.span().start].to_str_lossy();
        match edit.kind() {
            EditKind::Swap => undone.extend(text[edit.span()].chars().rev()),
            _ => undone.extend(edit.expected()),
        }
        copied = edit.span().end;
    }
    (undone + &text[copied..word.end].to_str_lossy()).to_lowercase()
}
