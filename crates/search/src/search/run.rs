//! The start and the end of a search.

use neargrep_input::{Error, ErrorInternals, ErrorKind, Replay, Walk};
use neargrep_matcher::cancel::CancelInternals;

use super::guard::SinkGuard;
use super::options::SearchOptions;
use super::{file_conditions, survey};
use crate::engine::{Delivery, Engine, PassJob, SearchInputs, Settings, Totals};
use crate::guess::FallbackSearch;
use crate::index::{IndexScope, ReadBy};
use crate::locate::QuoteSearch;
use crate::query::{Query, check_conflicts};
use crate::results::{Guessing, Notice, NoticeKind, Sink, Summary};
use crate::select::QueryPlan;

/// Fails with the error that a search with these options would fail with before it read anything.
pub fn check(options: &SearchOptions) -> Result<(), Error> {
    Engine::new(&options.settings, SearchInputs::Slice(&[]), None)?;
    QueryPlan::new(&options.query()?, &options.reporting())?;
    Ok(())
}

/// Returns what the indexes know about the files of `walk`, for a caller who reads those files
/// itself.
pub fn scope_for_caller(options: &SearchOptions, walk: &Walk) -> Result<IndexScope, Error> {
    let plan = QueryPlan::new(&options.query()?, &options.reporting())?;
    let view = options.index_view(&plan.query);
    Ok(IndexScope::new(Some(walk), &plan, &options.settings, view.as_ref(), ReadBy::Caller))
}

/// Searches `inputs`, and hands the results to `sink`.
pub fn run(
    options: &SearchOptions,
    inputs: SearchInputs,
    sink: &mut dyn Sink,
) -> Result<Summary, Error> {
    let query = options.query()?;
    let reporting = &options.reporting();
    check_conflicts(&query, reporting)?;
    // A sink that breaks cancels this search. It must not cancel others that share the caller's
    // token.
    let settings =
        &Settings { cancel: options.settings.cancel.child(), ..options.settings.clone() };
    let has_file_conditions = !query.condition.on_files().is_empty();
    // A search that reads its inputs more than once has to keep streams.
    let replay = match query.fallback {
        _ if options.needs_survey() || has_file_conditions || query.quote.is_some() => {
            Some(Replay::new(false))
        }
        Some(fallback) => Some(Replay::new(fallback.guessing == Guessing::Suggestions)),
        None => None,
    };
    let mut engine = Engine::new(settings, inputs, replay.as_ref())?;
    let mut sink = SinkGuard::new(sink, &settings.cancel);
    if settings.explains_plans {
        let set = query.patterns.instruction_set.name;
        let message = format!("instruction set: {set}; threads: {}", engine.threads);
        sink.notice(&Notice::new(NoticeKind::Plan, None, message));
    }
    let query = &survey::complete(query, options, &mut engine, &mut sink)?;
    let first_totals = &Totals::default();
    let view = options.index_view(query);
    let view = view.as_ref();

    if has_file_conditions || query.quote.is_some() || query.fallback.is_some() {
        sink.drop_repeated_messages();
    }
    file_conditions::admit_files(query, &mut engine, view, first_totals, &mut sink)?;
    // Only the pass that sees all the inputs adds to the totals.
    let totals = if has_file_conditions { &Totals::default() } else { first_totals };

    if let Some(quote) = &query.quote {
        QuoteSearch { engine: &mut engine, quote, query, view, totals }
            .run(reporting, &mut sink)?;
    } else if let (Some(fallback), Some(replay)) = (query.fallback, &replay) {
        FallbackSearch { engine: &mut engine, fallback, replay, view, totals }
            .run(query, reporting, &mut sink)?;
    } else {
        let plan = &QueryPlan::new(query, reporting)?;
        let scope = IndexScope::new(engine.walk, plan, settings, view, ReadBy::Engine);
        let job = PassJob::new(plan, &scope, totals);
        if let Some(counter) = &options.event_counter {
            let aggregator = counter.aggregator(plan, &settings.cancel);
            engine.run(
                PassJob { aggregator: Some(&aggregator), delivery: Delivery::Repeatable, ..job },
                &mut sink,
            )?;
        } else {
            engine.run(job, &mut sink)?;
        }
    }

    if sink.selected == 0 || !query.may_stop_early(reporting) {
        explain_result(query, &engine, first_totals, &mut sink);
    }
    if options.settings.cancel.is_cancelled() {
        return Err(Error::new(ErrorKind::Cancelled, "the search was cancelled"));
    }
    match sink.unhandled_error {
        Some(error) => Err(error),
        None => Ok(Summary { selected: sink.selected, ..first_totals.summary() }),
    }
}

/// Tells `sink` of a field that no record has, and of the times of logs in which nothing was selected.
fn explain_result(query: &Query, engine: &Engine, totals: &Totals, sink: &mut SinkGuard) {
    if engine.settings.cancel.has_stopped_reading() {
        return;
    }
    for error in engine.missing_fields() {
        let _ = sink.error(error);
    }
    if let Some((first, last)) = totals.times()
        && query.restriction.has_window()
        && sink.selected == 0
    {
        let bounds = [("from", query.restriction.since), ("to", query.restriction.until)];
        let window: String = bounds
            .into_iter()
            .filter_map(|(word, time)| Some(format!(" {word} {}", time?)))
            .collect();
        let message =
            format!("nothing was found in the window{window}; the logs run from {first} to {last}");
        sink.notice(&Notice::new(NoticeKind::NothingSelected, None, message));
    }
}
