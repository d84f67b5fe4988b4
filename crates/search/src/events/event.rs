//! The events of a log, as the caller sees them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::time::SystemTime;

use neargrep_input::Input;
use neargrep_logs::events::{
    EventId, EventLookup, EventSummary, EventText, Known, Location, events_like,
};

/// The events that an [`EventCounter`](crate::EventCounter) has found. A clone is cheap.
#[derive(Clone)]
pub struct Events {
    all: Arc<[Event]>,
    pub(crate) known: Arc<Known>,
}

/// A group of log records that differ only in their values, such as times, ids and sizes.
///
/// Records with different outcomes are different events. An outcome is a status, an exit code, an
/// error code, or whether a count of failures is zero.
#[derive(Clone, Debug)]
pub struct Event {
    number: usize,
    count: u64,
    text: EventText,
    example: Box<[u8]>,
    first: EventPlace,
    last: EventPlace,
    /// Offsets among the bytes of all the inputs, each with the number of records near it.
    spread: Vec<(u64, u64)>,
    /// The number of bytes in all the inputs.
    all_bytes: u64,
    /// The event of the earlier log that these records belong to, if they were compared with one.
    pub(super) earlier_event: Option<EventId>,
}

/// The place of one record of an event.
#[derive(Clone, Debug)]
pub struct EventPlace {
    input: Input,
    location: Location,
}

impl Events {
    /// `inputs` are those that the locations refer to. `lengths` has the bytes of each file, by the
    /// file's number.
    pub(super) fn new(
        summaries: Vec<EventSummary>,
        known: Known,
        inputs: &[Input],
        lengths: &BTreeMap<u64, u64>,
    ) -> Self {
        let mut all_bytes = 0;
        let mut file_starts = BTreeMap::new();
        for (&file, len) in lengths {
            file_starts.insert(file, all_bytes);
            all_bytes += len;
        }
        let place =
            |location: Location| EventPlace { input: inputs[location.input].clone(), location };
        let all = (1..).zip(summaries).map(|(number, summary)| Event {
            number,
            count: summary.count,
            text: summary.text,
            example: summary.example,
            first: place(summary.first),
            last: place(summary.last),
            spread: summary.spread.flatten(&file_starts),
            all_bytes,
            earlier_event: summary.earlier_event,
        });
        Self { all: all.collect(), known: known.into() }
    }

    /// Returns the events in the order in which they first occur.
    pub fn in_order(&self) -> &[Event] {
        &self.all
    }

    /// Returns the events with the most frequent first. Ties are in the order in which they first
    /// occur.
    pub fn by_count(&self) -> Vec<&Event> {
        let mut all: Vec<_> = self.all.iter().collect();
        all.sort_by_key(|event| Reverse(event.count));
        all
    }

    /// Returns the event of a line or record, or `None` if it belongs to none of these.
    pub fn of(&self, record: impl AsRef<[u8]>) -> Option<&Event> {
        self.lookup()(record.as_ref())
    }

    /// Returns a function that does what [`of`](Self::of) does. It has a cache, and so is much faster
    /// for many records.
    pub fn lookup<'a>(&'a self) -> impl FnMut(&[u8]) -> Option<&'a Event> {
        let mut lookup = EventLookup::new(&self.known);
        move |record| Some(&self.all[lookup.recognise(record).event?])
    }

    /// Returns whether a line or record is news. It is if it belongs to none of these events, or has
    /// another value in a place that has always held the same few values.
    pub fn is_new(&self, record: impl AsRef<[u8]>) -> bool {
        EventLookup::new(&self.known).recognise(record.as_ref()).is_new
    }

    /// Returns the indexes of the events that `pasted` is a line of, with or without its header.
    pub(crate) fn like(&self, pasted: &[u8]) -> Vec<EventId> {
        events_like(&self.known, self.all.iter().map(Event::example), pasted)
    }
}

impl fmt::Debug for Events {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.in_order()).finish()
    }
}

impl Event {
    /// Returns the number of the event, from 1, in the order in which the events first occur.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Returns the number of the event's lines or records.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Returns what the records have in common, on one line, with `*` for what varies among them.
    pub fn text(&self) -> &str {
        &self.text.text
    }

    /// Returns the spans in [`text`](Self::text) of the stars that stand for what varies.
    pub fn varying(&self) -> &[Range<usize>] {
        &self.text.stars
    }

    /// Returns the spans of [`text`](Self::text) that sum the event up, from left to right.
    ///
    /// That is all of the text if the records are single lines. For a stack trace it is the first
    /// line, and the line that names the exception.
    pub fn headline(&self) -> Vec<Range<usize>> {
        self.text.headline()
    }

    /// Returns the event's first record, without colour codes.
    pub fn example(&self) -> &[u8] {
        &self.example
    }

    /// Returns the place of the event's first record.
    pub fn first(&self) -> &EventPlace {
        &self.first
    }

    /// Returns the place of the event's last record.
    pub fn last(&self) -> &EventPlace {
        &self.last
    }

    /// Divides the text of all the inputs into equal `parts`, and returns roughly how many of the
    /// event's records lie in each.
    pub fn spread(&self, parts: usize) -> Vec<u64> {
        let mut counts = vec![0; parts];
        for &(offset, count) in &self.spread {
            let part = u128::from(offset) * parts as u128 / u128::from(self.all_bytes.max(1));
            if let Some(sum) = counts.get_mut(part as usize) {
                *sum += count;
            }
        }
        counts
    }
}

impl EventPlace {
    /// Returns the file, stream or member that holds the record.
    pub fn input(&self) -> &Input {
        &self.input
    }

    /// Returns the number of the record's first line, from 1. It is right only if the search counted
    /// lines.
    pub fn line_number(&self) -> u64 {
        self.location.line_number
    }

    /// Returns the time of the record, or `None` if it has none or the search did not
    /// [read times](crate::Search::entry_details).
    pub fn time(&self) -> Option<SystemTime> {
        self.location.time.map(SystemTime::from)
    }
}
