//! The first pass of a search whose conditions depend on the events of its own inputs.

use std::ops::ControlFlow;

use neargrep_input::Error;
use neargrep_logs::entry::EntryTime;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Boundary, Options};

use super::options::SearchOptions;
use crate::engine::{Delivery, Engine, Everything, PassJob, Totals};
use crate::events::{EventCounter, Events};
use crate::query::{Condition, Query, Reporting};
use crate::results::{Notice, NoticeKind, Passage, Sink, Summary};
use crate::select::QueryPlan;

/// Returns `query` with the conditions of `options` that can be built only by reading the inputs.
pub fn complete(
    mut query: Query,
    options: &SearchOptions,
    engine: &mut Engine,
    sink: &mut dyn Sink,
) -> Result<Query, Error> {
    if let Some(line) = &options.like {
        let events = count_events(&all_records(&query)?, engine, sink)?;
        let alike = events.like(line);
        if alike.is_empty() {
            let why = "no event of the logs is like that line; paste a whole message, or search for its words";
            sink.notice(&Notice::new(NoticeKind::NothingSelected, None, why));
        }
        query.condition = query.condition.and(Condition::OfEvents(events.known, alike));
    }
    if let Some(time) = options.new_since_time {
        let earlier = count_events(&before(time, all_records(&query)?, options), engine, sink)?;
        warn_if_empty(&earlier, time, sink);
        query.condition = query.condition.and(Condition::NewEvent(earlier.known));
    }
    if let (Some(counter), Some(time)) = (&options.event_counter, options.split_time()) {
        let earlier = count_events(&before(time, query.clone(), options), engine, sink)?;
        warn_if_empty(&earlier, time, sink);
        counter.earlier.get_or_init(|| earlier);
    }
    Ok(query)
}

/// Returns `query` for the entries before `time`, back to the start of the caller's window.
fn before(time: EntryTime, mut query: Query, options: &SearchOptions) -> Query {
    query.restriction.since = options.since.filter(|&since| since < time);
    query.restriction.until = Some(EntryTime(time.0.saturating_sub(1)));
    query
}

fn warn_if_empty(earlier: &Events, time: EntryTime, sink: &mut dyn Sink) {
    if earlier.in_order().is_empty() {
        let why = format!("there is nothing before {time} to compare with, so every event is new");
        sink.notice(&Notice::new(NoticeKind::NothingSelected, None, why));
    }
}

/// Returns a query that selects every record, with the type of record and the readings of `query`.
fn all_records(query: &Query) -> Result<Query, Error> {
    let options =
        Options { boundary: Boundary::Anywhere, ..Options::clone(&query.patterns.options) };
    let patterns = Compiled::new([String::new()].into(), options)?;
    Ok(Query { records: query.records.unwrapped(), ..Query::new(patterns) })
}

/// Runs one pass, and returns the events of the records that `query` selects.
fn count_events(query: &Query, engine: &mut Engine, sink: &mut dyn Sink) -> Result<Events, Error> {
    let reporting = Reporting { counts_events: true, ..Reporting::of_counts() };
    let plan = &QueryPlan::new(query, &reporting)?;
    let counter = EventCounter::new();
    let aggregator = counter.aggregator(plan, &engine.settings.cancel);
    let totals = Totals::default();
    let job = PassJob {
        aggregator: Some(&aggregator),
        delivery: Delivery::Repeatable,
        ..PassJob::new(plan, &Everything, &totals)
    };
    engine.run(job, &mut OnlyProgress(sink))?;
    counter.events()
}

/// A sink that passes on only progress. The search proper will meet the same errors, and report them.
struct OnlyProgress<'a>(&'a mut dyn Sink);

impl Sink for OnlyProgress<'_> {
    fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn progress(&mut self, so_far: &Summary) -> ControlFlow<()> {
        self.0.progress(so_far)
    }
}
