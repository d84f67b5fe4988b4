//! Counting the records that a search selects by their shapes, on the threads that search.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::SystemTime;

use neargrep_input::sync::lock;
use neargrep_input::{Error, ErrorInternals, ErrorKind, Input};
use neargrep_logs::entry::EntryTime;
use neargrep_logs::events::{
    ChunkCounts, EventLookup, EventReadings, Location, ShapeCounts, ShapeReader, group,
};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::text::lines;

use super::change::{self, EventChange};
use super::event::Events;
use crate::engine::{Aggregator, ChunkPosition, ChunkSummary};
use crate::records::Findings;
use crate::select::QueryPlan;

/// Input with more kinds of line than this is no log, and its count is given up.
const MAX_KINDS: usize = 200_000;
/// The most memory that counting and grouping may take.
const MAX_BYTES: usize = 512 << 20;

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

/// All that has been counted so far, in any number of searches.
#[derive(Default)]
struct CounterState {
    shapes: ShapeCounts,
    /// The readings of the last search.
    readings: EventReadings,
    /// The inputs that locations refer to by their index.
    inputs: Vec<Input>,
    /// The bytes of text that each file has had so far, by the file's number.
    lengths: BTreeMap<u64, u64>,
    /// The number of the current search's first file.
    first_file: u64,
}

impl CounterState {
    fn is_over_limit(&self) -> bool {
        self.shapes.kinds() > MAX_KINDS || self.shapes.peak_bytes() > MAX_BYTES
    }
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
        let counts = lock(&self.counts);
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
        let readings = EventReadings::of(&plan.query.patterns);
        let counts = &mut *lock(&self.counts);
        counts.readings = readings.clone();
        counts.first_file = counts.lengths.last_key_value().map_or(0, |(last, _)| last + 1);
        EventAggregator {
            counter: self,
            readings,
            sorts_by_time: plan.reporting.sorts_by_time,
            cancel,
            idle: Mutex::default(),
        }
    }
}

impl fmt::Debug for EventCounter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EventCounter").finish_non_exhaustive()
    }
}

struct EventAggregator<'a> {
    counter: &'a EventCounter,
    readings: EventReadings,
    /// Whether the first and the last record of an event are its oldest and its newest.
    sorts_by_time: bool,
    cancel: &'a Cancel,
    /// The readers that no thread is using, each with its lookup in the earlier log if there is one.
    /// They are kept from chunk to chunk for their caches.
    idle: Mutex<Vec<(ShapeReader, Option<EventLookup<'a>>)>>,
}

impl Aggregator for EventAggregator<'_> {
    fn summarise(&self, text: &[u8], findings: &Findings) -> Option<Box<dyn ChunkSummary>> {
        if lock(&self.counter.counts).is_over_limit() {
            self.cancel.stop_reading();
        }
        let idle = lock(&self.idle).pop();
        let (mut reader, mut lookup) = idle.unwrap_or_else(|| {
            let lookup = self.counter.earlier.get().map(|earlier| EventLookup::new(&earlier.known));
            (ShapeReader::new(&self.readings), lookup)
        });
        let mut counts = ChunkCounts::new(&mut reader);
        for found in &findings.found {
            let record = &text[found.span.clone()];
            let earlier_event = match lookup.as_mut().map(|lookup| lookup.recognise(record)) {
                Some(recognition) if !recognition.is_new => recognition.event,
                _ => None,
            };
            let time = found.entry.time;
            let sort_time = if self.sorts_by_time { time } else { None };
            let location = Location {
                sort_time,
                time,
                offset: found.span.start as u64,
                ..Location::default()
            };
            counts.add(&mut reader, record, location, earlier_event);
        }
        lock(&self.idle).push((reader, lookup));
        number_lines(text, counts.locations_mut());
        Some(Box::new(CountedChunk { state: Arc::clone(&self.counter.counts), counts }))
    }
}

/// Gives each location in the chunk `text` the number of lines before it, in one pass over the text.
fn number_lines(text: &[u8], mut locations: Vec<&mut Location>) {
    locations.sort_unstable_by_key(|location| location.offset);
    let mut counted_to = 0;
    let mut lines_before = 0;
    for location in locations {
        lines_before += lines::count(&text[counted_to..location.offset as usize]);
        counted_to = location.offset as usize;
        location.line_number = lines_before;
    }
}

/// The counts of one chunk, whose locations count from the start of that chunk.
struct CountedChunk {
    state: Arc<Mutex<CounterState>>,
    counts: ChunkCounts,
}

impl ChunkSummary for CountedChunk {
    fn merge(mut self: Box<Self>, position: ChunkPosition) {
        let state = &mut *lock(&self.state);
        let file = state.first_file + position.order;
        // The members of an archive follow each other in their file.
        let length = state.lengths.entry(file).or_default();
        let offset = std::mem::replace(length, *length + position.text.len() as u64);
        if state.is_over_limit() {
            return;
        }
        if state.inputs.last().is_none_or(|last| !last.is_same(position.input)) {
            state.inputs.push(position.input.clone());
        }
        for location in self.counts.locations_mut() {
            location.file = file;
            location.input = state.inputs.len() - 1;
            location.offset += offset;
            location.line_number += position.first_line;
        }
        state.shapes.add(self.counts, file, offset);
    }
}
