//! The caller's handle on a count of events.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::SystemTime;

use neargrep_input::sync::lock;
use neargrep_input::{Error, ErrorInternals, ErrorKind};
use neargrep_logs::entry::EntryTime;
use neargrep_logs::events::{EventReadings, group};
use neargrep_matcher::cancel::Cancel;

use super::change::{self, EventChange};
use super::counting::{CounterState, EventAggregator};
use super::event::Events;
use crate::engine::Aggregator;
use crate::query::RecordType;
use crate::select::QueryPlan;

/// A counter that groups the records of a search into events. Its clones share the count.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use neargrep::Matcher;
/// use neargrep::search::{Detail, EventCounter, Passage, Search};
///
/// let counter = EventCounter::new();
/// let search = Search::new(&Matcher::new("")?).count_events(&counter).detail(Detail::Counts);
/// search.slice(b"job 7 done\ndisk full\njob 12 done\n", &mut |_: &Passage| ControlFlow::Continue(()))?;
/// let events = counter.events()?;
/// let commonest = events.by_count()[0];
/// assert_eq!((commonest.count(), commonest.text()), (2, "job * done"));
/// assert!(events.is_new("out of memory") && !events.is_new("job 99 done"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct EventCounter {
    counts: Arc<Mutex<CounterState>>,
    /// The events that the counted records are compared with, once those are known.
    pub(crate) earlier: Arc<OnceLock<Events>>,
    /// The time before which the inputs of a search are themselves the earlier log, if they are.
    pub(crate) split_time: Option<EntryTime>,
}

impl EventCounter {
    /// Creates a counter that has counted nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Creates a counter whose [`changes`](Self::changes) are those since the log that had the
    /// `earlier` events.
    pub fn compared_with(earlier: &Events) -> Self {
        Self { earlier: Arc::new(earlier.clone().into()), ..Self::default() }
    }

    /// Creates a counter for the log entries from `time` on, whose [`changes`](Self::changes) are those
    /// since the earlier entries of the same inputs.
    ///
    /// The first search with this counter reads its inputs twice, and keeps a stream in a temporary
    /// file for that.
    pub fn compared_with_before(time: SystemTime) -> Self {
        Self { split_time: Some(time.into()), ..Self::default() }
    }

    /// Groups all the records that have been counted, in any number of searches, into events.
    ///
    /// # Errors
    /// Fails if there were more than 200,000 kinds of line, not counting their values, or if they
    /// took more than 512 MiB. A search stops at that limit.
    pub fn events(&self) -> Result<Events, Error> {
        let mut counts = lock(&self.counts);
        counts.settle();
        if counts.is_over_limit() {
            let why = "the lines differ in too many ways to be grouped: the limit is 200,000 kinds, or 512 MiB of them; \
                       choose fewer lines";
            return Err(Error::new(ErrorKind::Limit, why));
        }
        let (summaries, known) = group(&counts.shapes, counts.readings.clone());
        Ok(Events::new(summaries, known, &counts.inputs, &counts.lengths))
    }

    /// Returns the events that are new or gone, or whose share of the records has changed by more
    /// than chance explains. [Failures](EventChange::is_failure) come first, the most serious at the
    /// top, and otherwise the most surprising changes do.
    ///
    /// Unless the counter was made to compare two logs, every event is new.
    ///
    /// # Errors
    /// Fails if [`events`](Self::events) does.
    pub fn changes(&self) -> Result<Vec<EventChange>, Error> {
        let earlier = self.earlier.get().map_or(&[][..], Events::in_order);
        Ok(change::between(earlier, &self.events()?))
    }

    /// Returns the aggregator for one search, which it stops through `cancel` at the limit.
    pub(crate) fn aggregator<'a>(
        &'a self,
        plan: &QueryPlan,
        cancel: &'a Cancel,
    ) -> impl Aggregator + use<'a> {
        lock(&self.counts).start_search(EventReadings::of(&plan.query.patterns));
        EventAggregator {
            state: &self.counts,
            earlier: self.earlier.get(),
            sorts_by_time: plan.reporting.sorts_by_time,
            has_single_lines: plan.query.records == RecordType::Lines,
            cancel,
            idle_lookups: Mutex::default(),
        }
    }
}

impl fmt::Debug for EventCounter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EventCounter").finish_non_exhaustive()
    }
}
