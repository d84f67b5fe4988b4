//! The start and the end of a search.

use super::guard::Guard;
use crate::engine::{Engine, Everything, Inputs, Job, Settings, Totals};
use crate::guess::Fallback;
use crate::input::{Error, ErrorKind, Replay};
use crate::pattern::Alphabet;
use crate::results::{Guessing, Notice, NoticeKind, Sink, Summary};
use crate::select::{Criteria, Query};

/// All that a [`Search`](super::Search) has been told.
#[derive(Clone)]
pub struct Plan {
    pub criteria: Criteria,
    pub guessing: Guessing,
    pub settings: Settings,
}

impl Plan {
    pub fn check(&self) -> Result<(), Error> {
        Engine::new(&self.settings, Inputs::Slice(&[]), None)?;
        Query::new(&self.criteria()?).map(drop)
    }

    /// The criteria, for the text as the settings leave it.
    fn criteria(&self) -> Result<Criteria, Error> {
        let mut criteria = self.criteria.clone();
        if self.settings.has_nul_lines {
            for patterns in criteria.all_patterns_mut() {
                *patterns = patterns.with(|it| it.alphabet = Alphabet::NulLines)?;
            }
        }
        Ok(criteria)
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
        if let Some(replay) = &replay {
            sink.say_each_once();
            let fallback =
                Fallback { engine: &mut engine, guessing: self.guessing, replay, totals };
            fallback.search(criteria, &mut sink)?;
        } else {
            engine.run(Job::new(&Query::new(criteria)?, &Everything, totals), &mut sink)?;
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
