//! The start and the end of a search.

use neargrep_input::{Error, ErrorInternals, ErrorKind, Replay, Walk};
use neargrep_matcher::cancel::CancelInternals;
use neargrep_matcher::pattern::Alphabet;

use super::guard::Guard;
use crate::engine::{Delivery, Engine, Inputs, Job, Settings, Totals};
use crate::events::EventCounter;
use crate::guess::Fallback;
use crate::index::{IndexView, Indexed, Reader};
use crate::results::{Guessing, Notice, NoticeKind, Sink, Summary};
use crate::select::{Criteria, Detail, Query};

/// All that a [`Search`](super::Search) has been told.
#[derive(Clone)]
pub struct Plan {
    pub criteria: Criteria,
    pub guessing: Guessing,
    pub settings: Settings,
    pub counter: Option<EventCounter>,
    pub uses_indexes: bool,
    /// With none, each run has its own.
    pub view: Option<IndexView>,
}

impl Plan {
    pub fn check(&self) -> Result<(), Error> {
        Engine::new(&self.settings, Inputs::Slice(&[]), None)?;
        Query::new(&self.criteria()?).map(drop)
    }

    /// The criteria, for the text as the settings leave it.
    fn criteria(&self) -> Result<Criteria, Error> {
        let mut criteria = self.criteria.clone();
        if self.counter.is_some() {
            criteria.counts_events = true;
            criteria.detail = criteria.detail.max(Detail::Counts);
            Query::new(&criteria)?;
        }
        if self.settings.has_nul_lines {
            for patterns in criteria.all_patterns_mut() {
                *patterns = patterns.with(|it| it.alphabet = Alphabet::NulLines)?;
            }
        }
        Ok(criteria)
    }

    /// Events tell where in all the text they are, so for them all of it is read.
    fn view(&self) -> Option<IndexView> {
        (self.uses_indexes && self.counter.is_none()).then(|| self.view.clone().unwrap_or_default())
    }

    /// What the indexes spare a caller who reads the files of `walk`.
    pub fn scope_for_caller(&self, walk: &Walk) -> Result<Indexed, Error> {
        let query = Query::new(&self.criteria()?)?;
        Ok(Indexed::new(Some(walk), &query, &self.settings, self.view().as_ref(), Reader::Caller))
    }

    pub fn run(&self, inputs: Inputs, sink: &mut dyn Sink) -> Result<Summary, Error> {
        let criteria = &self.criteria()?;
        // A sink that breaks must not cancel the caller's other searches.
        let settings = &Settings { cancel: self.settings.cancel.child(), ..self.settings.clone() };
        let replay =
            criteria.guesses().then(|| Replay::new(self.guessing == Guessing::Suggestions));
        let mut engine = Engine::new(settings, inputs, replay.as_ref())?;
        let mut sink = Guard::new(sink, &settings.cancel);
        if settings.explains_plans {
            let set = criteria.patterns.instruction_set.name;
            let message = format!("instruction set: {set}; threads: {}", engine.threads);
            sink.notice(&Notice::new(NoticeKind::Plan, None, message));
        }
        let totals = &Totals::default();
        let view = self.view();
        let view = view.as_ref();
        if let Some(replay) = &replay {
            sink.say_each_once();
            let fallback =
                Fallback { engine: &mut engine, guessing: self.guessing, replay, view, totals };
            fallback.search(criteria, &mut sink)?;
        } else {
            let query = &Query::new(criteria)?;
            let indexed = Indexed::new(engine.walk, query, settings, view, Reader::Engine);
            let job = Job::new(query, &indexed, totals);
            match self.counter.as_ref().map(|counter| counter.fold(&settings.cancel)) {
                Some(fold) => engine.run(
                    Job { fold: Some(&fold), delivery: Delivery::Repeatable, ..job },
                    &mut sink,
                )?,
                None => engine.run(job, &mut sink)?,
            }
        }
        if self.settings.cancel.is_cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, "the search was cancelled"));
        }
        match sink.unhandled {
            Some(error) => Err(error),
            None => Ok(Summary { selected: sink.selected, ..totals.summary() }),
        }
    }
}
