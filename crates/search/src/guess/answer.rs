//! Builds the last pass, which reports a sure guess: the user's own search, for what they meant.

use std::sync::Arc;

use bstr::ByteSlice;
use neargrep_input::{Error, Input};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Edit, HitInternals};
use neargrep_matcher::matcher::{Compiled, HitQuery, Searcher};
use neargrep_matcher::pattern::{Boundary, Budget, Edits, Options, PatternId, Syntax};
use neargrep_matcher::text::reading::Join;

use super::candidates::GuessCandidate;
use super::strategy::{GuessKind, OriginalSearch};
use super::{closest, letters, near};
use crate::query::{HitCheck, HitChecker, Query, RecordType};
use crate::rank::Stage;
use crate::results::{Outcome, Passage, PassageInfo, Sink};

/// The length of the longest hit that is aligned with the typed pattern to show its edits.
const MAX_COMPARED_BYTES: usize = 1 << 10;

/// Returns the query for the `chosen` candidates, or `None` if there are none. They must all come
/// from one strategy, with at most one for each pattern.
pub fn query(original: &OriginalSearch, chosen: &[GuessCandidate]) -> Result<Option<Query>, Error> {
    let Some(first) = chosen.first() else { return Ok(None) };
    if let GuessKind::Closest(cost) = first.kind {
        let patterns = closest::loosened(original)?;
        return Ok(Some(Query { patterns, max_cost: Some(cost), ..original.query.clone() }));
    }
    let are_spellings = chosen
        .iter()
        .all(|candidate| candidate.kind == GuessKind::Spelling && candidate.text().is_utf8());
    let has_typos = chosen.iter().any(|candidate| matches!(candidate.kind, GuessKind::Letters(..)));
    let spans_lines = original.query.records == RecordType::Lines
        && chosen.iter().any(|candidate| candidate.text().contains(&b'\n'));
    let records =
        if spans_lines { RecordType::WrappedLines } else { original.query.records.clone() };
    let source_of = |candidate: &GuessCandidate| {
        let spelling = records.spelling_form().spell(candidate.text());
        match &candidate.kind {
            GuessKind::Exact(regex) | GuessKind::Letters(_, regex) => regex.clone(),
            _ if are_spellings => spelling.to_str_lossy().into(),
            // A byte that is not UTF-8 equals nothing in a pattern, so only a dot can match it.
            _ => regex::escape(&spelling.to_str_lossy()).replace(char::REPLACEMENT_CHARACTER, "."),
        }
    };
    let budget_of = |candidate: &GuessCandidate| {
        if let GuessKind::Letters(cost, _) = candidate.kind { cost } else { 0 }
    };
    let options = Options {
        syntax: if are_spellings { Syntax::Literal } else { Syntax::Regex },
        case: original.case(),
        budget: Budget::Cost(chosen.iter().map(budget_of).max().unwrap_or(0)),
        ceilings: chosen.iter().map(budget_of).collect(),
        edits: if has_typos { Edits::InLetters } else { Edits::Anywhere },
        ..original.patterns().options.clone()
    };
    let patterns = Compiled::new(chosen.iter().map(source_of).collect(), options)?;
    let as_whole = |mut options: Options| {
        options.boundary = Boundary::Line;
        options.budget = Budget::Cost(Cost::MAX);
        options.reading.join = if records.is_wrapped() { Some(Join::Space) } else { None };
        Compiled::new(Arc::clone(&original.patterns().sources), options).ok()
    };
    let check = Relabel {
        ids: chosen.iter().map(|candidate| candidate.pattern).collect(),
        regexes: if has_typos { Some(Arc::clone(&patterns.sources)) } else { None },
        typed: if are_spellings { as_whole(near::loose_options(original)) } else { None },
        budget: original.patterns().options.budget,
    };
    let mut query = Query { patterns, records, ..original.query.clone() };
    query.hit_filter.check = Some(Arc::new(check));
    Ok(Some(query))
}

/// Makes each hit of a guess refer to the pattern that the user typed, by giving the hit that
/// pattern's id, and the cost and edits that lead from that pattern to the hit.
struct Relabel {
    /// For each pattern of the guess, the id of the user's pattern.
    ids: Vec<PatternId>,
    /// The regexes of a guess that allows edits, or `None` if it allows none. A hit of these
    /// regexes is dropped unless all its edits are typos.
    regexes: Option<Arc<[String]>>,
    /// The user's patterns, compiled to be aligned with a whole hit at any cost. It is `None`
    /// unless every guess is a spelling.
    typed: Option<Compiled>,
    budget: Budget,
}

impl HitCheck for Relabel {
    fn checker(&self) -> HitChecker<'_> {
        let mut searcher = self.typed.as_ref().map(|typed| Searcher::new(typed, &Cancel::new()));
        let mut measured = Vec::new();
        Box::new(move |text, hit| {
            if let Some(regexes) = &self.regexes
                && !letters::has_only_typos(&regexes[hit.pattern()], text, hit, self.budget)
            {
                return false;
            }
            hit.relabel(self.ids[hit.pattern()], hit.of());
            if let Some(searcher) = searcher.as_mut()
                && hit.span().len() <= MAX_COMPARED_BYTES
            {
                let query = HitQuery {
                    patterns: Some(&[hit.pattern_id()]),
                    with_edits: true,
                    ..HitQuery::SPANS
                };
                searcher.hits(&text[hit.span()], query, &mut measured);
            }
            if let Some(whole) = measured.pop() {
                // Reordered words, or the values of a message, give too many edits to be worth
                // showing.
                let is_near = whole.cost() <= self.budget.for_length(hit.span().len()).max(2);
                let edits: Box<[Edit]> =
                    if is_near { whole.edits().collect() } else { Box::default() };
                hit.set_alignment(whole.cost(), edits);
            }
            true
        })
    }
}

/// The stage that passes all results on at once, with each passage marked as a guess.
pub struct MarkAsGuess;

impl Stage for MarkAsGuess {
    fn begin(&mut self, input: &Input, sink: &mut dyn Sink) {
        sink.begin(input);
    }

    fn passage(&mut self, passage: &Passage, sink: &mut dyn Sink) {
        let about = PassageInfo { is_guess: true, ..passage.about };
        let _ = sink.passage(&Passage { about, ..*passage });
    }

    fn end(&mut self, input: &Input, outcome: &Outcome, sink: &mut dyn Sink) {
        let _ = sink.end(input, outcome);
    }

    fn finish(&mut self, _: &mut dyn Sink) -> Result<(), Error> {
        Ok(())
    }
}
