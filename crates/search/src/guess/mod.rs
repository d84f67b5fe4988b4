//! Guesses what the user meant, when nothing matches exactly.
//!
//! A plain fuzzy search reports all that is within the budget. A fallback search is choosier: it
//! reports the exact matches if there are any, and otherwise the matches of the one spelling that
//! was most likely meant. A guess is *sure* if it is near enough to be reported in place of the
//! pattern. Anything less is at most a suggestion.
//!
//! # The passes
//!
//! Every pass is an ordinary run of the [`Engine`] over the same inputs.
//!
//! ```text
//! exact.rs        searches with a budget of 0, and holds its output back until something matches
//!   | nothing matched
//! STRATEGIES      one pass for each strategy that applies, until there is a sure candidate
//!   probe           a looser query, which selects the records that are worth a closer look
//!   Proposer        says what in each of those records the pattern may have meant
//!   candidates.rs   counts equal proposals over all the inputs, and ranks them
//!   | a candidate is sure
//! answer.rs       repeats the user's search with the guess as its pattern, and reports the results
//! ```
//!
//! For example, `recieve` has no exact match. The probe of `near.rs` selects lines with `receive`
//! and with `relieve`, and its proposer scores both by how likely the typo is. The scores and the
//! counts decide between them, and the last pass searches for the winner. That pass keeps the
//! user's other options, so context, counts and limits work as if the winner had been typed.
//!
//! In this module a *candidate* is a possible guess, and not a place that a kernel has found.
//!
//! # The strategies
//!
//! | file | what it forgives |
//! | --- | --- |
//! | `closest.rs` | any edits within the budget, in nucleotides or in words in any order |
//! | `plain.rs` | the wrong syntax: text that was taken for a regex, a regex of grep's, or doubled backslashes |
//! | `letters.rs` | typos in the words of a regex |
//! | `near.rs` | case, accents, style of name, plurals and typos |
//! | `words.rs` | larger differences, with `reordered.rs`, `format.rs`, `message.rs`, `distant_names.rs` and `respelt.rs` |
//!
//! `typo.rs` decides whether a difference is a typo or makes another word.
//!
//! # Reading and extending it
//!
//! Start with [`FallbackSearch::run`] and the types in `strategy.rs`. `plain.rs` is a short example
//! of a strategy. To add one, write a function that returns a [`GuessStrategy`], and list it in
//! [`STRATEGIES`]. Each strategy costs a pass over the inputs. If the lines that you need contain
//! one of the pattern's words, implement [`LineRule`](line_rule::LineRule) instead and list it in
//! `words.rs`, where all rules share one pass.

mod answer;
mod candidates;
mod closest;
mod distant_names;
mod exact;
mod format;
mod keyboards;
mod letters;
mod line_rule;
mod message;
mod near;
mod plain;
mod reordered;
mod respelt;
mod strategy;
mod typo;
mod words;

use neargrep_input::{Error, Replay};
use neargrep_matcher::cancel::CancelInternals;
use neargrep_matcher::pattern::Budget;

use crate::engine::{Delivery, Engine, Everything, FileSet, PassJob, Settings, Totals};
use crate::index::{IndexScope, IndexView, ReadBy};
use crate::query::{Fallback, Query, Reporting};
use crate::rank::{Stage, StagedSink};
use crate::results::{Guess, Guessing, Notice, NoticeKind, Sink};
use crate::select::QueryPlan;
use answer::MarkAsGuess;
use candidates::{Candidates, Discard};
use exact::{HoldUntilMatch, MatchWatcher};
use strategy::{GuessStrategy, OriginalSearch};

/// The strategies, in the order in which they are tried. Each function returns `None` if its
/// strategy does not apply to the search.
const STRATEGIES: [fn(&OriginalSearch) -> Option<GuessStrategy>; 5] =
    [closest::strategy, plain::strategy, letters::strategy, near::strategy, words::strategy];

/// A search that guesses if nothing matches exactly.
pub struct FallbackSearch<'e, 'a> {
    pub engine: &'e mut Engine<'a>,
    pub fallback: Fallback,
    /// The store that keeps streams, so that later passes can read them again.
    pub replay: &'e Replay,
    /// The caller's view of the indexes, if it supplied one.
    pub view: Option<&'e IndexView>,
    /// The totals of the search. Only the first pass adds to them, so that no input counts twice.
    pub totals: &'e Totals,
}

impl FallbackSearch<'_, '_> {
    /// Reports the exact matches of `query`, or else guesses and tells `sink` of the guess.
    pub fn run(
        mut self,
        query: &Query,
        reporting: &Reporting,
        sink: &mut dyn Sink,
    ) -> Result<(), Error> {
        let query = Query { fallback: None, ..query.clone() };
        if !self.fallback.tries_exact_first {
            // A probe whose options conflict is skipped in silence, so the user's own conflicts
            // have to be reported here.
            QueryPlan::new(&query, reporting)?;
            return self.guess(query, reporting, None, sink);
        }
        let patterns = query.patterns.with(|options| options.budget = Budget::Cost(0))?;
        let plan = QueryPlan::new(&Query { patterns, ..query.clone() }, reporting)?;
        let index_scope = self.index_scope(&plan, self.engine.settings);
        let watcher = MatchWatcher::new(self.replay, &index_scope);
        let mut exact = HoldUntilMatch::new(&watcher);
        let job = PassJob::new(&plan, &watcher, self.totals);
        match self.fallback.guessing {
            Guessing::Suggestions => self.engine.run(job, sink)?,
            _ => self.engine.run(job, &mut StagedSink { stage: &mut exact, sink })?,
        }
        if watcher.has_matched() {
            return exact.finish(sink);
        }
        // A pass that was narrowed to some files has not seen the others.
        if let Some(inputs) = watcher.take_list()
            && self.engine.admitted.is_none()
        {
            self.engine.narrow_to(inputs);
        }
        self.guess(query, reporting, Some(exact), sink)
    }

    /// Returns the scope that skips what the indexes rule out for `plan`.
    fn index_scope(&self, plan: &QueryPlan, settings: &Settings) -> IndexScope {
        IndexScope::new(self.engine.walk, plan, settings, self.view, ReadBy::Engine)
    }

    /// Looks for a guess, and reports its matches if it is sure.
    ///
    /// `exact` has the output that the exact pass held back, or is `None` if that pass was skipped.
    /// The output is released unless the matches of a guess replace it.
    fn guess(
        &mut self,
        query: Query,
        reporting: &Reporting,
        exact: Option<HoldUntilMatch>,
        sink: &mut dyn Sink,
    ) -> Result<(), Error> {
        let original = OriginalSearch::new(query, *reporting, self.fallback.guessing);
        let candidates = self.run_strategies(&original, exact.is_none(), sink)?;
        let answer = match self.fallback.guessing {
            Guessing::Suggestions => None,
            _ => answer::query(&original, &candidates.best_sure())?,
        };
        let suggestions = candidates.suggestions(answer.is_some());
        let guess = Guess { is_reported: answer.is_some(), suggestions };
        match answer {
            Some(query) => self.report(
                &QueryPlan::new(&query, reporting)?,
                &candidates.into_files(),
                &guess,
                sink,
            )?,
            None => {
                if let Some(mut exact) = exact {
                    exact.finish(sink)?;
                }
            }
        }
        sink.guess(&guess);
        Ok(())
    }

    /// Runs one strategy after another until a candidate is sure, and returns all the candidates.
    ///
    /// `is_first_pass` says that no exact pass has run. The first probe then supplies the totals,
    /// and its errors always reach the sink.
    fn run_strategies(
        &mut self,
        original: &OriginalSearch,
        mut is_first_pass: bool,
        sink: &mut dyn Sink,
    ) -> Result<Candidates, Error> {
        let mut candidates = Candidates::default();
        for strategy in STRATEGIES.iter().filter_map(|strategy| strategy(original)) {
            if candidates.is_sure() || self.engine.settings.cancel.has_stopped_reading() {
                break;
            }
            // A strategy is skipped if its probe conflicts with the user's other options.
            let Ok(plan) = QueryPlan::new(&strategy.probe, &strategy.reporting) else { continue };
            let own_totals = Totals::default();
            let totals = if is_first_pass { self.totals } else { &own_totals };
            // Unless it gives the totals, a probe has no use for the inputs without a match.
            let omits_empty_inputs = !is_first_pass || self.engine.settings.omits_empty_inputs;
            let index_scope = self.index_scope(
                &plan,
                &Settings { omits_empty_inputs, ..self.engine.settings.clone() },
            );
            let aggregator = candidates.aggregator(&*strategy.proposer, original.suggests());
            let job = PassJob {
                aggregator: Some(&aggregator),
                delivery: Delivery::AsFound,
                ..PassJob::new(&plan, &index_scope, totals)
            };
            if is_first_pass || self.fallback.guessing != Guessing::Suggestions {
                self.engine.run(job, &mut StagedSink { stage: &mut Discard, sink })?;
            } else {
                self.engine.run(job, &mut Discard)?;
            }
            is_first_pass = false;
        }
        Ok(candidates)
    }

    /// Runs `plan`, the search for a sure guess, and tells the sink what was searched for instead.
    /// Only `files` are read, unless lines without a match are reported too.
    fn report(
        &mut self,
        plan: &QueryPlan,
        files: &FileSet,
        guess: &Guess,
        sink: &mut dyn Sink,
    ) -> Result<(), Error> {
        let only = if plan.reports_unmatched_lines() { None } else { Some(files) };
        self.engine.run(
            PassJob { only, ..PassJob::new(plan, &Everything, &Totals::default()) },
            &mut StagedSink { stage: &mut MarkAsGuess, sink },
        )?;
        let texts: Vec<_> =
            guess.suggestions.iter().map(|suggestion| format!("{:?}", suggestion.text())).collect();
        let message = format!("no exact match; found {} instead", texts.join(", "));
        sink.notice(&Notice::new(NoticeKind::FoundInstead, None, message));
        Ok(())
    }
}
