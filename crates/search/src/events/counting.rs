//! Counting the records that a search selects by their shapes, on the threads that search.
//!
//! The summary of a chunk may be dropped, and where the chunk lies is not known until it is merged.
//! So a summary is only a copy of the selected records. Merging puts that copy in a queue, and the
//! next thread to finish a chunk counts it, into counts that last for many chunks.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use neargrep_input::Input;
use neargrep_input::sync::lock;
use neargrep_logs::entry::EntryTime;
use neargrep_logs::events::{
    EventId, EventLookup, EventReadings, Location, PartialCounts, ShapeCounts,
};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::text::lines;

use super::event::Events;
use crate::engine::{Aggregator, ChunkPosition, ChunkSummary};
use crate::records::{Findings, FoundRecord};

/// Input with more kinds of line than this is no log, and its count is given up.
const MAX_KINDS: usize = 200_000;
/// The most memory that counting and grouping may take.
const MAX_BYTES: usize = 512 << 20;

/// All that has been counted so far, in any number of searches.
#[derive(Default)]
pub struct CounterState {
    /// The counts of the whole log. They are complete only after [`settle`](Self::settle).
    pub shapes: ShapeCounts,
    /// The readings of the last search.
    pub readings: EventReadings,
    /// The inputs that locations refer to by their index.
    pub inputs: Vec<Input>,
    /// The bytes of text that each file has had so far, by the file's number.
    pub lengths: BTreeMap<u64, u64>,
    /// The number of the current search's first file.
    first_file: u64,
    /// The chunks that have been merged and not yet counted, each with the location of its start.
    queue: Vec<(SelectedRecords, Location)>,
    /// The counts that no thread is adding to at the moment.
    idle: Vec<PartialCounts>,
}

impl CounterState {
    pub fn is_over_limit(&self) -> bool {
        self.shapes.kinds() > MAX_KINDS || self.shapes.peak_bytes() > MAX_BYTES
    }

    /// Prepares for the records of another search, which has these `readings`.
    pub fn start_search(&mut self, readings: EventReadings) {
        self.settle();
        self.readings = readings;
        self.first_file = self.lengths.last_key_value().map_or(0, |(last, _)| last + 1);
    }

    /// Counts the chunks in the queue, and adds the counts of all threads to those of the whole log.
    pub fn settle(&mut self) {
        let mut last = self.take_partial();
        for (records, start) in self.queue.drain(..) {
            records.count(start, &mut last);
        }
        for mut partial in self.idle.drain(..).chain([last]) {
            partial.hand_over(&mut self.shapes);
        }
    }

    fn take_partial(&mut self) -> PartialCounts {
        self.idle.pop().unwrap_or_else(|| PartialCounts::new(&self.readings))
    }
}

/// The aggregator that counts the events of one search.
pub struct EventAggregator<'a> {
    pub state: &'a Arc<Mutex<CounterState>>,
    /// The events of the log that the records are compared with, if there is one.
    pub earlier: Option<&'a Events>,
    /// Whether the first and the last record of an event are its oldest and its newest.
    pub sorts_by_time: bool,
    /// Whether each record is known to be one line.
    pub has_single_lines: bool,
    /// The token through which the search is stopped at the limit.
    pub cancel: &'a Cancel,
    /// The lookups in the earlier log that no thread is using. They are kept for their caches.
    pub idle_lookups: Mutex<Vec<EventLookup<'a>>>,
}

impl EventAggregator<'_> {
    /// Counts the chunks in the queue. The lock is not held meanwhile, so other threads help.
    fn count_queue(&self) {
        let mut state = lock(self.state);
        while let Some((records, start)) = state.queue.pop() {
            let mut partial = state.take_partial();
            drop(state);
            records.count(start, &mut partial);
            state = lock(self.state);
            if partial.is_full() {
                partial.hand_over(&mut state.shapes);
            }
            state.idle.push(partial);
        }
        if state.is_over_limit() {
            self.cancel.stop_reading();
        }
    }

    /// Copies the records that were selected in the chunk `text`.
    fn copy(&self, text: &[u8], Findings { found, .. }: &Findings) -> SelectedRecords {
        let start = found.first().map_or(0, |first| first.span.start);
        let mut previous = 0..0;
        let mut lines_before = 0;
        let mut records = Vec::with_capacity(found.len());
        for FoundRecord { span, entry, .. } in found {
            let is_next_line =
                self.has_single_lines && !previous.is_empty() && previous.end == span.start;
            lines_before +=
                if is_next_line { 1 } else { lines::count(&text[previous.start..span.start]) };
            previous = span.clone();
            records.push(SelectedRecord {
                span: span.start - start..span.end - start,
                offset: span.start as u64,
                lines_before,
                time: entry.time,
                earlier_event: None,
            });
        }
        let text = text[start..previous.end].to_vec();
        SelectedRecords { text, records, sorts_by_time: self.sorts_by_time }
    }

    /// Gives each of the `selected` records its event in the earlier log, unless it is news to that log.
    fn look_up(&self, selected: &mut SelectedRecords) {
        let Some(earlier) = self.earlier else { return };
        let idle = lock(&self.idle_lookups).pop();
        let mut lookup = idle.unwrap_or_else(|| EventLookup::new(&earlier.known));
        for record in &mut selected.records {
            let recognition = lookup.recognise(&selected.text[record.span.clone()]);
            record.earlier_event = if recognition.is_new { None } else { recognition.event };
        }
        lock(&self.idle_lookups).push(lookup);
    }
}

impl Aggregator for EventAggregator<'_> {
    fn summarise(&self, text: &[u8], findings: &Findings) -> Option<Box<dyn ChunkSummary>> {
        let mut selected = self.copy(text, findings);
        self.look_up(&mut selected);
        self.count_queue();
        Some(Box::new(UncountedChunk { state: Arc::clone(self.state), selected }))
    }
}

/// A copy of the selected records of one chunk.
struct SelectedRecords {
    /// The chunk's text from the first selected record to the last.
    text: Vec<u8>,
    records: Vec<SelectedRecord>,
    sorts_by_time: bool,
}

struct SelectedRecord {
    /// The record's range of `SelectedRecords::text`.
    span: Range<usize>,
    /// The offset of the record in the chunk, and the number of the chunk's lines before it.
    offset: u64,
    lines_before: u64,
    time: Option<EntryTime>,
    earlier_event: Option<EventId>,
}

impl SelectedRecords {
    /// Adds the records to `counts`. `start` is the location of their chunk's first byte.
    fn count(self, start: Location, counts: &mut PartialCounts) {
        for SelectedRecord { span, offset, lines_before, time, earlier_event } in self.records {
            let location = Location {
                sort_time: if self.sorts_by_time { time } else { None },
                time,
                offset: start.offset + offset,
                line_number: start.line_number + lines_before,
                ..start
            };
            counts.add(&self.text[span], location, earlier_event);
        }
    }
}

/// The summary of a chunk, whose place in its input is not known yet.
struct UncountedChunk {
    state: Arc<Mutex<CounterState>>,
    selected: SelectedRecords,
}

impl ChunkSummary for UncountedChunk {
    fn merge(self: Box<Self>, position: ChunkPosition) {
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
        let start = Location {
            file,
            offset,
            line_number: position.first_line,
            input: state.inputs.len() - 1,
            ..Location::default()
        };
        state.queue.push((self.selected, start));
    }
}
