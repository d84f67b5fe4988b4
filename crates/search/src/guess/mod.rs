//! What was meant, where nothing matches exactly.
//!
//! ```text
//!  exact     the search as it was typed; what it reports waits until something has matched
//!    | nothing
//!  rounds    one pass each, until one is sure. Its probe finds passages, its judge proposes
//!    |       spellings in them, and the survey counts those
//!  answer    the person's own search again, for the likeliest sure spelling, in the files that have it
//! ```
//!
//! What is less than sure is only suggested. Steps that can use the same probe share a round.

mod answer;
mod candidates;
mod closest;
mod exact;
mod further;
mod letters;
mod line_rule;
mod message;
mod near;
mod plain;
mod reordered;
mod strategy;
mod typo;
mod words;

use foldhash::HashSet;
use neargrep_input::{Error, Input, Replay};
use neargrep_matcher::cancel::CancelInternals;
use neargrep_matcher::pattern::Budget;

use crate::engine::{Delivery, Engine, Everything, Job, ReadExtent, Scope, Settings, Totals};
use crate::index::{IndexScope, IndexView, ReadBy};
use crate::query::{Fallback, Query, Reporting};
use crate::rank::{Ranked, Stage};
use crate::results::{Guess, Guessing, Notice, NoticeKind, Sink};
use crate::select::QueryPlan;
use answer::Marked;
use candidates::{Candidates, Unheard};
use exact::{Exact, Watch};
use strategy::{OriginalSearch, Strategy};

/// In the order in which they are tried. Each gives a round if it has something to try.
const STRATEGIES: [fn(&OriginalSearch) -> Option<Strategy>; 5] =
    [closest::strategy, plain::strategy, letters::strategy, near::strategy, words::strategy];

/// A search whose ranking is a fallback.
pub struct FallbackSearch<'e, 'a> {
    pub engine: &'e mut Engine<'a>,
    pub fallback: Fallback,
    pub replay: &'e Replay,
    pub view: Option<&'e IndexView>,
    /// Those of the first pass.
    pub totals: &'e Totals,
}

impl FallbackSearch<'_, '_> {
    pub fn run(
        mut self,
        query: &Query,
        reporting: &Reporting,
        sink: &mut dyn Sink,
    ) -> Result<(), Error> {
        let query = Query { fallback: None, ..query.clone() };
        if !self.fallback.tries_exact_first {
            // The probes skip over options that they cannot use, so faulty ones are reported here.
            QueryPlan::new(&query, reporting)?;
            return self.guess(query, reporting, None, sink);
        }
        let patterns = query.patterns.with(|options| options.budget = Budget::Cost(0))?;
        let plan = QueryPlan::new(&Query { patterns, ..query.clone() }, reporting)?;
        let indexed = self.indexed(&plan, self.engine.settings);
        let watch = Watch::new(self.replay, &indexed);
        let mut exact = Exact::new(&watch);
        let job = Job::new(&plan, &watch, self.totals);
        match self.fallback.guessing {
            Guessing::Suggestions => self.engine.run(job, sink)?,
            _ => self.engine.run(job, &mut Ranked { stage: &mut exact, sink })?,
        }
        if watch.has_matched() {
            return exact.finish(sink);
        }
        if let Some(inputs) = watch.take_list() {
            self.engine.narrow_to(inputs);
        }
        self.guess(query, reporting, Some(exact), sink)
    }

    fn indexed(&self, plan: &QueryPlan, settings: &Settings) -> IndexScope {
        IndexScope::new(self.engine.walk, plan, settings, self.view, ReadBy::Engine)
    }

    /// What the `exact` pass has held back, if there was one, stands unless a guess replaces it.
    fn guess(
        &mut self,
        query: Query,
        reporting: &Reporting,
        exact: Option<Exact>,
        sink: &mut dyn Sink,
    ) -> Result<(), Error> {
        let typed = OriginalSearch::new(query, *reporting, self.fallback.guessing);
        let survey = self.survey(&typed, exact.is_none(), sink)?;
        let answer = match self.fallback.guessing {
            Guessing::Suggestions => None,
            _ => answer::query(&typed, &survey.surest())?,
        };
        let suggestions = survey.suggestions(answer.is_some());
        let guess = Guess { is_reported: answer.is_some(), suggestions };
        match answer {
            Some(query) => {
                self.report(&QueryPlan::new(&query, reporting)?, survey.into_files(), &guess, sink)?
            }
            None => exact.map_or(Ok(()), |mut exact| exact.finish(sink))?,
        }
        sink.guess(&guess);
        Ok(())
    }

    /// Runs rounds until one is sure. If the first `is_first_pass`, it counts and has its errors heard.
    fn survey(
        &mut self,
        typed: &OriginalSearch,
        mut is_first_pass: bool,
        sink: &mut dyn Sink,
    ) -> Result<Candidates, Error> {
        let mut survey = Candidates::default();
        for strategy in STRATEGIES.iter().filter_map(|strategy| strategy(typed)) {
            if survey.is_sure() || self.engine.settings.cancel.has_stopped_reading() {
                break;
            }
            // A probe that does not fit the other options has nothing to add.
            let Ok(plan) = QueryPlan::new(&strategy.probe, &strategy.reporting) else { continue };
            let own_totals = Totals::default();
            let totals = if is_first_pass { self.totals } else { &own_totals };
            // Unless it gives the totals, a probe has no use for the inputs without a match.
            let omits_empty_inputs = !is_first_pass || self.engine.settings.omits_empty_inputs;
            let indexed = self
                .indexed(&plan, &Settings { omits_empty_inputs, ..self.engine.settings.clone() });
            let aggregator = survey.aggregator(&*strategy.proposer, typed.suggests());
            let job = Job {
                aggregator: Some(&aggregator),
                delivery: Delivery::AsFound,
                ..Job::new(&plan, &indexed, totals)
            };
            if is_first_pass || self.fallback.guessing != Guessing::Suggestions {
                self.engine.run(job, &mut Ranked { stage: &mut Unheard, sink })?;
            } else {
                self.engine.run(job, &mut Unheard)?;
            }
            is_first_pass = false;
        }
        Ok(survey)
    }

    fn report(
        &mut self,
        plan: &QueryPlan,
        files: HashSet<Input>,
        guess: &Guess,
        sink: &mut dyn Sink,
    ) -> Result<(), Error> {
        let shows_other_lines = plan.reports_unmatched_lines();
        if !shows_other_lines
            && self.engine.settings.omits_empty_inputs
            && self.engine.walks_only_folders()
        {
            self.engine.narrow_to(files.iter().cloned().collect());
        }
        let scope: &dyn Scope = if shows_other_lines { &Everything } else { &files };
        self.engine.run(
            Job::new(plan, scope, &Totals::default()),
            &mut Ranked { stage: &mut Marked, sink },
        )?;
        let texts: Vec<_> = guess.suggestions.iter().map(|it| format!("{:?}", it.text())).collect();
        let message = format!("no exact match; found {} instead", texts.join(", "));
        sink.notice(&Notice::new(NoticeKind::FoundInstead, None, message));
        Ok(())
    }
}

/// The files in which a survey found something.
impl Scope for HashSet<Input> {
    fn extent(&self, input: &Input) -> ReadExtent {
        if self.contains(input) { ReadExtent::Whole } else { ReadExtent::Nothing { bytes: 0 } }
    }
}
