//! The start and the end of a search.

use super::fallback;
use super::guard::Guard;
use super::options::Options;
use super::pass::{Inputs, Totals};
use super::query::Query;
use super::run::Run;
use crate::input::{Error, ErrorKind};
use crate::results::{Notice, NoticeKind, Sink, Summary};

pub fn search(given: &Options, inputs: Inputs, sink: &mut dyn Sink) -> Result<Summary, Error> {
    // A sink that breaks must not cancel the caller's other searches.
    let options = &Options { cancel: given.cancel.child(), ..given.clone() };
    let (mut sink, mut run) = (Guard::new(sink, &options.cancel), Run::new(options, inputs)?);
    if options.explains_plans {
        let (set, threads) = (options.patterns.instruction_set.name, run.threads);
        sink.notice(&Notice::new(
            NoticeKind::Plan,
            None,
            format!("instruction set: {set}; threads: {threads}"),
        ));
    }
    let totals = Totals::default();
    if options.takes_several_passes() {
        sink.said = Some(<_>::default());
        fallback::search(&mut run, options, &totals, &mut sink)?;
    } else {
        run.ranked(&Query::new(options)?, &totals, &mut sink)?;
    }
    if given.cancel.is_cancelled() {
        return Err(Error::new(ErrorKind::Cancelled, "the search was cancelled"));
    }
    sink.unhandled.map_or(Ok(Summary { selected: sink.selected, ..totals.summary() }), Err)
}
