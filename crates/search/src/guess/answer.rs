//! The search that reports a sure guess: the person's own, for what they meant.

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
use crate::query::{HitCheck, HitChecker, Query};
use crate::rank::Stage;
use crate::results::{About, Outcome, Passage, Sink};

/// A spelling of more bytes than this is not compared with what was typed, to show its edits.
const LONGEST_COMPARED: usize = 1 << 10;

/// For the `chosen` candidates, at most one of each pattern and all from one round.
pub fn query(typed: &OriginalSearch, chosen: &[GuessCandidate]) -> Result<Option<Query>, Error> {
    let Some(first) = chosen.first() else { return Ok(None) };
    if let GuessKind::Closest(cost) = first.kind {
        let patterns = closest::loosened(typed)?;
        return Ok(Some(Query { patterns, max_cost: Some(cost), ..typed.query.clone() }));
    }
    let are_spellings =
        chosen.iter().all(|it| it.kind == GuessKind::Spelling && it.text().is_utf8());
    let has_slips = chosen.iter().any(|it| matches!(it.kind, GuessKind::Letters(..)));
    let source_of = |candidate: &GuessCandidate| {
        let spelling = typed.shown().spell(candidate.text());
        match &candidate.kind {
            GuessKind::Exact(regex) | GuessKind::Letters(_, regex) => regex.clone(),
            _ if are_spellings => spelling.to_str_lossy().into(),
            // A byte that is no character equals no letter, not even itself.
            _ => regex::escape(&spelling.to_str_lossy()).replace(char::REPLACEMENT_CHARACTER, "."),
        }
    };
    let budget_of =
        |it: &GuessCandidate| if let GuessKind::Letters(cost, _) = it.kind { cost } else { 0 };
    let options = Options {
        syntax: if are_spellings { Syntax::Literal } else { Syntax::Regex },
        case: typed.case(),
        budget: Budget::Cost(chosen.iter().map(budget_of).max().unwrap_or(0)),
        ceilings: chosen.iter().map(budget_of).collect(),
        edits: if has_slips { Edits::InLetters } else { Edits::Anywhere },
        ..typed.patterns().options.clone()
    };
    let patterns = Compiled::new(chosen.iter().map(source_of).collect(), options)?;
    let as_whole = |mut options: Options| {
        options.boundary = Boundary::Line;
        options.budget = Budget::Cost(Cost::MAX);
        options.reading.join = typed.query.records.is_wrapped().then_some(Join::Space);
        Compiled::new(Arc::clone(&typed.patterns().sources), options).ok()
    };
    let check = Relabel {
        ids: chosen.iter().map(|candidate| candidate.pattern).collect(),
        regexes: has_slips.then(|| Arc::clone(&patterns.sources)),
        typed: are_spellings.then(|| as_whole(near::loose_options(typed))).flatten(),
        budget: typed.patterns().options.budget,
    };
    let mut query = Query { patterns, ..typed.query.clone() };
    query.hit_filter.check = Some(Arc::new(check));
    Ok(Some(query))
}

/// Has each hit speak of the pattern that was typed: its number, and the slips that lead to it.
struct Relabel {
    ids: Vec<PatternId>,
    /// Set if the hits are near matches of these, whose edits have to be slips.
    regexes: Option<Arc<[String]>>,
    /// The typed patterns, to be measured against a hit as a whole.
    typed: Option<Compiled>,
    budget: Budget,
}

impl HitCheck for Relabel {
    fn checker(&self) -> HitChecker<'_> {
        let mut searcher = self.typed.as_ref().map(|typed| Searcher::new(typed, &Cancel::new()));
        let mut measured = Vec::new();
        Box::new(move |text, hit| {
            if let Some(regexes) = &self.regexes
                && !letters::are_slips(&regexes[hit.pattern()], text, hit, self.budget)
            {
                return false;
            }
            hit.relabel(self.ids[hit.pattern()], hit.of());
            if let Some(searcher) =
                searcher.as_mut().filter(|_| hit.span().len() <= LONGEST_COMPARED)
            {
                let query = HitQuery {
                    patterns: Some(&[hit.pattern_id()]),
                    with_edits: true,
                    ..HitQuery::SPANS
                };
                searcher.hits(&text[hit.span()], query, &mut measured);
            }
            if let Some(whole) = measured.pop() {
                // Words in another order, or a message's values, are no edits worth showing.
                let is_near = whole.cost() <= self.budget.for_length(hit.span().len()).max(2);
                let edits: Box<[Edit]> = whole.edits().filter(|_| is_near).collect();
                hit.set_alignment(whole.cost(), edits);
            }
            true
        })
    }
}

/// Passes results on as guesses.
pub struct Marked;

impl Stage for Marked {
    fn begin(&mut self, input: &Input, sink: &mut dyn Sink) {
        sink.begin(input);
    }

    fn passage(&mut self, passage: &Passage, sink: &mut dyn Sink) {
        let about = About { is_guess: true, ..passage.about };
        let _ = sink.passage(&Passage { about, ..*passage });
    }

    fn end(&mut self, input: &Input, outcome: &Outcome, sink: &mut dyn Sink) {
        let _ = sink.end(input, outcome);
    }

    fn finish(&mut self, _: &mut dyn Sink) -> Result<(), Error> {
        Ok(())
    }
}
