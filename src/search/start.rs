//! The start and the end of a search.

use std::ops::ControlFlow;

use super::fallback;
use super::guard::Guard;
use super::options::{Options, Ranking};
use super::pass::{Inputs, Totals};
use super::query::Query;
use super::run::Run;
use super::sequencer::{Sequencer, Turn};
use crate::input::{Error, ErrorKind, Input, Origin, Visitor, Walk};
use crate::results::{Notice, NoticeKind, Outcome, Sink, Summary};

/// Runs `search` with a sink that obeys a cancellation, and makes the result of the whole.
fn guarded(
    options: &Options,
    sink: &mut dyn Sink,
    search: impl FnOnce(&Options, &mut Guard) -> Result<Summary, Error>,
) -> Result<Summary, Error> {
    // A sink that breaks must not cancel the caller's other searches.
    let own = Options { cancel: options.cancel.child(), ..options.clone() };
    let mut guard = Guard::new(sink, &own.cancel);
    let summary = search(&own, &mut guard)?;
    if options.cancel.is_cancelled() {
        return Err(Error::new(ErrorKind::Cancelled, "the search was cancelled"));
    }
    guard.unhandled.map_or(Ok(Summary { selected: guard.selected, ..summary }), Err)
}

pub fn search(options: &Options, inputs: Inputs, sink: &mut dyn Sink) -> Result<Summary, Error> {
    guarded(options, sink, |options, sink| {
        let mut run = Run::new(options, inputs, &options.cancel)?;
        if options.explains_plans {
            let (set, threads) = (options.patterns.instruction_set.name, run.threads);
            sink.notice(&Notice::new(
                NoticeKind::Plan,
                None,
                format!("instruction set: {set}; threads: {threads}"),
            ));
        }
        if options.ranking == Some(Ranking::Fallback) {
            sink.said = Some(<_>::default());
            return fallback::search(&mut run, options, sink);
        }
        let totals = Totals::default();
        run.ranked(&Query::new(options)?, &totals, sink)?;
        Ok(totals.summary())
    })
}

pub fn list(options: &Options, walk: &Walk, sink: &mut dyn Sink) -> Result<Summary, Error> {
    struct Lister<'s, 'a>(Turn<'s, 'a>);

    impl Visitor for Lister<'_, '_> {
        fn queue_up(&mut self) {
            self.0.queue_up();
        }

        fn visit(&mut self, input: Input) -> ControlFlow<()> {
            let sink = &mut self.0.recording;
            if let Some(Err(error)) =
                (input.origin() == Origin::Named).then(|| input.path().metadata())
            {
                let _ = sink.error(Error::from(error).about(&input));
            } else {
                sink.begin(&input);
                let _ = sink.end(&input, &Outcome::default());
            }
            self.0.finish();
            ControlFlow::Continue(())
        }
    }

    guarded(options, sink, |options, sink| {
        let run = Run::new(
            &Options { unpacks_walked: false, ..options.clone() },
            Inputs::Walk(walk),
            &options.cancel,
        )?;
        let sequencer = Sequencer::new(sink, true, &options.cancel);
        run.walk(walk, &sequencer, || Lister(sequencer.turn()));
        Ok(Summary::default())
    })
}
