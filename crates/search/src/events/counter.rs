//! Counting the shapes of the passages that a search selects.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex};

use foldhash::HashMap;
use neargrep_input::sync::lock;
use neargrep_input::{Error, ErrorInternals, ErrorKind, Input};
use neargrep_logs::Spread;
use neargrep_logs::shape::{self, StatusClasses};
use neargrep_logs::text::Common;
use neargrep_logs::{Outline, Outlines, ShapeId};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::text::lines;

use super::event::{EventPlace, Events, Seen};
use crate::engine::{Aggregator, ChunkPosition, ChunkSummary};
use crate::records::Findings;

/// Input with more shapes than this, or with shapes of more bytes, is no log.
const MOST_SHAPES: usize = 200_000;
const MOST_BYTES: usize = 512 << 20;

/// Groups the passages of a search into events. Its clones share the count.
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
pub struct EventCounter(Arc<Mutex<Counts>>);

#[derive(Default)]
struct Counts {
    shapes: HashMap<Box<[u8]>, Seen>,
    bytes: usize,
    /// By the place of each file among all: the bytes of its text so far.
    lengths: BTreeMap<u64, u64>,
    /// The place of the first file of the search in hand.
    first_file: u64,
}

impl Counts {
    fn is_over_limit(&self) -> bool {
        self.shapes.len() > MOST_SHAPES || self.bytes > MOST_BYTES
    }
}

impl EventCounter {
    /// One that has counted nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// The events of all that it has counted, in one search after another.
    ///
    /// # Errors
    /// If there were more than 200,000 different lines, not counting their values. A search stops there.
    pub fn events(&self) -> Result<Events, Error> {
        let counts = lock(&self.0);
        if counts.is_over_limit() {
            let why = "the lines differ in too many ways to be grouped: the limit is 200,000 kinds, or 512 MiB of them; \
                       choose fewer lines";
            return Err(Error::new(ErrorKind::Limit, why));
        }
        Ok(Events::new(&counts.shapes, &counts.lengths))
    }

    /// For one search, which `cancel` stops at the limit.
    pub(crate) fn aggregator<'a>(&'a self, cancel: &'a Cancel) -> impl Aggregator {
        let counts = &mut *lock(&self.0);
        counts.first_file = counts.lengths.last_key_value().map_or(0, |(last, _)| last + 1);
        Counting { counter: self, cancel, idle: Mutex::default() }
    }
}

impl fmt::Debug for EventCounter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EventCounter").finish_non_exhaustive()
    }
}

struct Counting<'a> {
    counter: &'a EventCounter,
    cancel: &'a Cancel,
    /// Those that no thread is using.
    idle: Mutex<Vec<Outlines>>,
}

struct OfChunk {
    counter: EventCounter,
    shapes: HashMap<ShapeId, InChunk>,
}

struct InChunk {
    key: Box<[u8]>,
    common: Common,
    status: StatusClasses,
    starts: Vec<usize>,
    /// The line ends before the first and the last of those.
    lines_before: [u64; 2],
}

impl Aggregator for Counting<'_> {
    fn summarise(&self, text: &[u8], findings: &Findings) -> Option<Box<dyn ChunkSummary>> {
        if lock(&self.counter.0).is_over_limit() {
            self.cancel.stop_reading();
        }
        let mut outlines = lock(&self.idle).pop().unwrap_or_default();
        let mut shapes = HashMap::<ShapeId, InChunk>::default();
        for found in &findings.found {
            let line = shape::plain(&text[found.span.clone()]);
            let Outline { id, shape } = outlines.of(&line);
            let known = shapes.entry(*id).or_insert_with(|| InChunk {
                key: shape.key[..].into(),
                common: Common::new(&line, &shape.words),
                status: 0,
                starts: Vec::with_capacity(16),
                lines_before: [0; 2],
            });
            known.common.add(&line, &shape.words);
            known.status |= shape.status(&line);
            known.starts.push(found.span.start);
        }
        outlines.trim();
        lock(&self.idle).push(outlines);
        let mut wanted = Vec::new();
        for InChunk { starts, lines_before: [first, last], .. } in shapes.values_mut() {
            wanted.extend([(starts[0], first), (starts[starts.len() - 1], last)]);
        }
        wanted.sort_unstable_by_key(|&(start, _)| start);
        let mut counted_to = 0;
        let mut count = 0;
        for (start, lines_before) in wanted {
            count += lines::count(&text[counted_to..start]);
            counted_to = start;
            *lines_before = count;
        }
        Some(Box::new(OfChunk { counter: self.counter.clone(), shapes }))
    }
}

impl ChunkSummary for OfChunk {
    fn merge(self: Box<Self>, position: ChunkPosition) {
        let counts = &mut *lock(&self.counter.0);
        let file = counts.first_file + position.order;
        // The members of an archive follow each other in their file.
        let length = counts.lengths.entry(file).or_default();
        let offset = std::mem::replace(length, *length + position.text.len() as u64);
        let place = |input: &Input, start: usize, lines_before: u64| EventPlace {
            order: (file, offset + start as u64),
            input: input.clone(),
            line_number: position.first_line + lines_before,
        };
        for InChunk { key, common, status, starts, lines_before } in self.shapes.into_values() {
            if counts.is_over_limit() {
                return;
            }
            let first = place(position.input, starts[0], lines_before[0]);
            let last = place(position.input, starts[starts.len() - 1], lines_before[1]);
            let mut new = Seen {
                count: starts.len() as u64,
                status,
                common,
                first,
                last,
                spread: Spread::default(),
            };
            let offsets = starts.iter().map(|&start| offset + start as u64);
            if let Some(known) = counts.shapes.get_mut(&key) {
                known.absorb(new);
                known.spread.add(file, offsets);
            } else {
                counts.bytes += key.len() + new.common.footprint();
                new.spread.add(file, offsets);
                counts.shapes.insert(key, new);
            }
        }
    }
}
