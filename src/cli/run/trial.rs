//! What the searches share that run only to give advice.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::time::Duration;

use neargrep::search::{Cancel, Error, Guess, Input, Outcome, Passage, Sink, Suggestion};

/// Calls `work` with a token that is cancelled once `time` has passed.
pub fn within<R>(time: Duration, work: impl FnOnce(&Cancel) -> R) -> R {
    let cancel = &Cancel::new();
    let (done, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let _ = waiting.recv_timeout(time);
            cancel.cancel();
        });
        // Dropping the sender at the end of this closure wakes the timer thread early.
        let _done = done;
        work(cancel)
    })
}

/// A sink that stops the search after the first input with a match, and ignores errors.
#[derive(Default)]
pub struct FirstMatch {
    pub input: Option<Input>,
    /// What may have been meant, if nothing matches and the search falls back.
    pub suggestions: Vec<Suggestion>,
}

impl Sink for FirstMatch {
    fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn end(&mut self, input: &Input, outcome: &Outcome) -> ControlFlow<()> {
        if outcome.selected() == 0 {
            return ControlFlow::Continue(());
        }
        self.input = Some(input.clone());
        ControlFlow::Break(())
    }

    fn guess(&mut self, guess: &Guess) {
        self.suggestions = guess.suggestions().into();
    }

    fn error(&mut self, _: Error) -> Result<(), Error> {
        Ok(())
    }
}
