//! The last step before the caller's sink.

use std::ops::ControlFlow;

use foldhash::HashSet;
use neargrep_input::{Error, Input};
use neargrep_matcher::cancel::Cancel;

use crate::results::{Guess, Notice, Outcome, Passage, Sink, Summary};

/// A wrapper that makes no further call to the caller's sink once the sink has returned `Break` or
/// the search has been cancelled. It also collects what the search returns at its end.
pub struct SinkGuard<'a> {
    sink: &'a mut dyn Sink,
    cancel: &'a Cancel,
    /// The number of selected records in the inputs whose end the sink has seen.
    pub selected: u64,
    /// The first error that the sink returned instead of handling it.
    pub unhandled_error: Option<Error>,
    /// The text of each notice and error so far, or `None` if repeated messages are passed on.
    seen_messages: Option<HashSet<String>>,
}

impl<'a> SinkGuard<'a> {
    pub fn new(sink: &'a mut dyn Sink, cancel: &'a Cancel) -> Self {
        Self { sink, cancel, selected: 0, unhandled_error: None, seen_messages: None }
    }

    /// Makes the guard drop each notice or error that it has passed on before. A search that reads
    /// its inputs several times would otherwise repeat them.
    pub fn drop_repeated_messages(&mut self) {
        self.seen_messages = Some(HashSet::default());
    }

    /// Calls the sink unless the search is cancelled, and cancels the search if the sink breaks.
    fn forward(&mut self, call: impl FnOnce(&mut dyn Sink) -> ControlFlow<()>) -> ControlFlow<()> {
        if self.cancel.is_cancelled() || call(self.sink).is_break() {
            self.cancel.cancel();
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    /// Returns whether the sink should get a notice or an error, and remembers the message if
    /// repeats are dropped.
    fn should_report(&mut self, message: &impl ToString) -> bool {
        !self.cancel.is_cancelled()
            && self.seen_messages.as_mut().is_none_or(|seen| seen.insert(message.to_string()))
    }
}

impl Sink for SinkGuard<'_> {
    fn begin(&mut self, input: &Input) {
        if !self.cancel.is_cancelled() {
            self.sink.begin(input);
        }
    }

    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        self.forward(|sink| sink.passage(passage))
    }

    fn end(&mut self, input: &Input, outcome: &Outcome) -> ControlFlow<()> {
        if !self.cancel.is_cancelled() {
            self.selected += outcome.selected;
        }
        self.forward(|sink| sink.end(input, outcome))
    }

    fn progress(&mut self, so_far: &Summary) -> ControlFlow<()> {
        let so_far = Summary { selected: self.selected, ..*so_far };
        self.forward(|sink| sink.progress(&so_far))
    }

    fn notice(&mut self, notice: &Notice) {
        if self.should_report(notice) {
            self.sink.notice(notice);
        }
    }

    fn guess(&mut self, guess: &Guess) {
        if !self.cancel.is_cancelled() {
            self.sink.guess(guess);
        }
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        if self.should_report(&error)
            && let Err(error) = self.sink.error(error)
        {
            self.unhandled_error.get_or_insert(error);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use neargrep_input::{ErrorInternals, ErrorKind, InputInternals, Origin};

    use super::*;
    use crate::results::NoticeKind;

    /// A sink that lists its calls, returns every error, and breaks at the end of an input.
    #[derive(Default)]
    struct CallLog(Vec<String>);

    impl Sink for CallLog {
        fn begin(&mut self, input: &Input) {
            self.0.push(format!("begin {input}"));
        }

        fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }

        fn end(&mut self, input: &Input, _: &Outcome) -> ControlFlow<()> {
            self.0.push(format!("end {input}"));
            ControlFlow::Break(())
        }

        fn notice(&mut self, notice: &Notice) {
            self.0.push(notice.to_string());
        }
    }

    fn notice(message: &str) -> Notice {
        Notice::new(NoticeKind::Plan, None, message)
    }

    #[test]
    fn after_the_sink_breaks_nothing_more_is_reported_or_counted() {
        let (mut log, cancel) = (CallLog::default(), Cancel::new());
        let mut guard = SinkGuard::new(&mut log, &cancel);
        for name in ["a", "b"] {
            let input = Input::new(std::path::PathBuf::from(name), Origin::Named);
            guard.begin(&input);
            assert!(guard.end(&input, &Outcome { selected: 3, ..Outcome::default() }).is_break());
        }
        guard.notice(&notice("late"));
        assert_eq!(guard.selected, 3);
        assert_eq!(log.0, ["begin a", "end a"]);
        assert!(cancel.is_cancelled());
    }

    #[test]
    fn repeated_notices_are_dropped_only_on_request() {
        let (mut log, cancel) = (CallLog::default(), Cancel::new());
        let mut guard = SinkGuard::new(&mut log, &cancel);
        guard.notice(&notice("a"));
        guard.notice(&notice("a"));
        guard.drop_repeated_messages();
        for message in ["b", "c", "b"] {
            guard.notice(&notice(message));
        }
        assert_eq!(log.0, ["a", "a", "b", "c"]);
    }

    #[test]
    fn the_first_unhandled_error_is_kept_and_the_search_goes_on() {
        let (mut log, cancel) = (CallLog::default(), Cancel::new());
        let mut guard = SinkGuard::new(&mut log, &cancel);
        for message in ["first", "second"] {
            assert!(guard.error(Error::new(ErrorKind::Options, message)).is_ok());
        }
        assert_eq!(guard.unhandled_error.unwrap().to_string(), "first");
        assert!(!cancel.is_cancelled());
    }
}
