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
mod closest;
mod exact;
mod further;
mod letters;
mod line_step;
mod message;
mod near;
mod plain;
mod reordered;
mod round;
mod slip;
mod survey;
mod words;

use foldhash::HashSet;
use neargrep_input::{Error, Input, Replay};
use neargrep_matcher::cancel::CancelInternals;
use neargrep_matcher::pattern::Budget;

use crate::engine::{Delivery, Engine, Everything, Extent, Job, Scope, Settings, Totals};
use crate::index::{IndexView, Indexed, Reader};
use crate::rank::{Ranked, Stage};
use crate::results::{Guess, Guessing, Notice, NoticeKind, Sink};
use crate::select::{Criteria, Query, Ranking};
use answer::Marked;
use exact::{Exact, Watch};
use round::{Round, Typed};
use survey::{Survey, Unheard};

/// In the order in which they are tried. Each gives a round if it has something to try.
const ROUNDS: [fn(&Typed) -> Option<Round>; 5] =
    [closest::round, plain::round, letters::round, near::round, words::round];

/// A search whose ranking is a fallback.
pub struct Fallback<'e, 'a> {
    pub engine: &'e mut Engine<'a>,
    pub guessing: Guessing,
    pub replay: &'e Replay,
    pub view: Option<&'e IndexView>,
    /// Those of the first pass.
    pub totals: &'e Totals,
}

impl Fallback<'_, '_> {
    pub fn search(mut self, given: &Criteria, sink: &mut dyn Sink) -> Result<(), Error> {
        let criteria = Criteria { ranking: None, ..given.clone() };
        if given.ranking == Some(Ranking::Closest) {
            Query::new(&criteria)?;
            return self.guess(criteria, None, sink);
        }
        let patterns = criteria.patterns.with(|it| it.budget = Budget::Cost(0))?;
        let query = Query::new(&Criteria { patterns, ..criteria.clone() })?;
        let indexed = self.indexed(&query, self.engine.settings);
        let watch = Watch::new(self.replay, &indexed);
        let mut exact = Exact::new(&watch);
        let job = Job::new(&query, &watch, self.totals);
        match self.guessing {
            Guessing::Suggestions => self.engine.run(job, sink)?,
            _ => self.engine.run(job, &mut Ranked { stage: &mut exact, sink })?,
        }
        if watch.has_matched() {
            return exact.finish(sink);
        }
        if let Some(inputs) = watch.take_list() {
            self.engine.narrow_to(inputs);
        }
        self.guess(criteria, Some(exact), sink)
    }

    fn indexed(&self, query: &Query, settings: &Settings) -> Indexed {
        Indexed::new(self.engine.walk, query, settings, self.view, Reader::Engine)
    }

    /// What the `exact` pass has held back, if there was one, stands unless a guess replaces it.
    fn guess(
        &mut self,
        criteria: Criteria,
        exact: Option<Exact>,
        sink: &mut dyn Sink,
    ) -> Result<(), Error> {
        let typed = Typed::new(criteria, self.guessing);
        let survey = self.survey(&typed, exact.is_none(), sink)?;
        let answer = match self.guessing {
            Guessing::Suggestions => None,
            _ => answer::criteria(&typed, &survey.surest())?,
        };
        let suggestions = survey.suggestions(answer.is_some());
        let guess = Guess { is_reported: answer.is_some(), suggestions };
        match answer {
            Some(criteria) => self.report(&criteria, survey.into_files(), &guess, sink)?,
            None => exact.map_or(Ok(()), |mut exact| exact.finish(sink))?,
        }
        sink.guess(&guess);
        Ok(())
    }

    /// Runs rounds until one is sure. If the first `is_first_pass`, it counts and has its errors heard.
    fn survey(
        &mut self,
        typed: &Typed,
        mut is_first_pass: bool,
        sink: &mut dyn Sink,
    ) -> Result<Survey, Error> {
        let mut survey = Survey::default();
        for round in ROUNDS.iter().filter_map(|round| round(typed)) {
            if survey.is_sure() || self.engine.settings.cancel.has_stopped_reading() {
                break;
            }
            // A probe that does not fit the other options has nothing to add.
            let Ok(query) = Query::new(&round.probe) else { continue };
            let own_totals = Totals::default();
            let totals = if is_first_pass { self.totals } else { &own_totals };
            // Unless it gives the totals, a probe has no use for the inputs without a match.
            let omits_empty_inputs = !is_first_pass || self.engine.settings.omits_empty_inputs;
            let indexed = self
                .indexed(&query, &Settings { omits_empty_inputs, ..self.engine.settings.clone() });
            let fold = survey.fold(&*round.judge, typed.suggests());
            let job = Job {
                fold: Some(&fold),
                delivery: Delivery::AsFound,
                ..Job::new(&query, &indexed, totals)
            };
            if is_first_pass || self.guessing != Guessing::Suggestions {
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
        criteria: &Criteria,
        files: HashSet<Input>,
        guess: &Guess,
        sink: &mut dyn Sink,
    ) -> Result<(), Error> {
        let shows_other_lines = criteria.is_inverted || criteria.context.is_endless;
        if !shows_other_lines
            && self.engine.settings.omits_empty_inputs
            && self.engine.walks_only_folders()
        {
            self.engine.narrow_to(files.iter().cloned().collect());
        }
        let scope: &dyn Scope = if shows_other_lines { &Everything } else { &files };
        let query = Query::new(criteria)?;
        self.engine.run(
            Job::new(&query, scope, &Totals::default()),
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
    fn extent(&self, input: &Input) -> Extent {
        if self.contains(input) { Extent::Whole } else { Extent::Nothing { bytes: 0 } }
    }
}
