//! The events of a log, as the caller sees them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use neargrep_input::Input;
use neargrep_logs::Known;
use neargrep_logs::Spread;
use neargrep_logs::group;
use neargrep_logs::shape::{self, Shape, StatusClasses};
use neargrep_logs::text::{self, Common};

/// What an [`EventCounter`](crate::EventCounter) has found.
#[derive(Clone)]
pub struct Events {
    all: Arc<[Event]>,
    pub(crate) known: Arc<Known>,
}

/// Lines that differ only in their values.
#[derive(Clone, Debug)]
pub struct Event {
    number: usize,
    count: u64,
    text: String,
    varying: Vec<Range<usize>>,
    example: Box<[u8]>,
    first: EventPlace,
    last: EventPlace,
    /// Offsets among the bytes of all the inputs, with the lines near each; and those bytes.
    spread: Vec<(u64, u64)>,
    all_bytes: u64,
}

/// Where one of the lines of an event is.
#[derive(Clone, Debug)]
pub struct EventPlace {
    /// The place of its file among all, and its offset there.
    pub(super) order: (u64, u64),
    pub(super) input: Input,
    pub(super) line_number: u64,
}

/// All that is kept of the lines of one shape.
pub struct Seen {
    pub count: u64,
    pub status: StatusClasses,
    /// Its example is the first line.
    pub common: Common,
    pub first: EventPlace,
    pub last: EventPlace,
    pub spread: Spread,
}

impl Seen {
    /// All but the spread.
    pub fn absorb(&mut self, mut other: Self) {
        if other.first.order < self.first.order {
            std::mem::swap(&mut self.common, &mut other.common);
            self.first = other.first;
        }
        if other.last.order > self.last.order {
            self.last = other.last;
        }
        self.common.absorb(&other.common);
        self.count += other.count;
        self.status |= other.status;
    }
}

impl Events {
    /// `lengths` are those of the files, by their places.
    pub(super) fn new(shapes: &HashMap<Box<[u8]>, Seen>, lengths: &BTreeMap<u64, u64>) -> Self {
        let mut shapes: Vec<_> = shapes.iter().collect();
        shapes.sort_unstable_by_key(|(_, seen)| seen.first.order);
        let mut known = Known::default();
        let forms: Vec<_> = shapes.iter().map(|(key, _)| known.vocabulary.learn(key)).collect();
        let templates = group(forms.clone());
        let mut numbers = HashMap::default();
        let mut members = Vec::<Vec<&Seen>>::new();
        for ((form, template), (_, seen)) in forms.iter().zip(&templates).zip(shapes) {
            let at = *numbers.entry(template).or_insert(members.len());
            members.resize_with(members.len().max(at + 1), Vec::new);
            members[at].push(seen);
            known.add(form, template, seen.status, at);
        }
        let mut all_bytes = 0;
        let mut starts = BTreeMap::new();
        for (&file, len) in lengths {
            starts.insert(file, all_bytes);
            all_bytes += len;
        }
        let all = (1..)
            .zip(members)
            .map(|(number, shapes)| Event::new(number, &shapes, &starts, all_bytes));
        Self { all: all.collect(), known: known.into() }
    }

    /// In the order in which they first occur.
    pub fn in_order(&self) -> &[Event] {
        &self.all
    }

    /// The most frequent first, and ties in the order in which they first occur.
    pub fn by_count(&self) -> Vec<&Event> {
        let mut all: Vec<_> = self.all.iter().collect();
        all.sort_by_key(|event| Reverse(event.count));
        all
    }

    /// The event of a line or a record, if it is one of these.
    pub fn of(&self, record: impl AsRef<[u8]>) -> Option<&Event> {
        let line = shape::plain(record.as_ref());
        self.known.event_of(&shape_of(&line).key).map(|at| &self.all[at])
    }

    /// Whether a line or a record is none of these, or has a class of HTTP status that its event has not had.
    pub fn is_new(&self, record: impl AsRef<[u8]>) -> bool {
        let line = shape::plain(record.as_ref());
        let shape = shape_of(&line);
        self.known.is_new(self.known.event_of(&shape.key), shape.status(&line))
    }
}

fn shape_of(line: &[u8]) -> Shape {
    let mut shape = Shape::default();
    shape.read(line);
    shape
}

impl fmt::Debug for Events {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.in_order()).finish()
    }
}

impl Event {
    /// `shapes` are in the order of their first lines, and there is at least one.
    fn new(number: usize, shapes: &[&Seen], starts: &BTreeMap<u64, u64>, all_bytes: u64) -> Self {
        let first = shapes[0];
        let mut pieces = first.common.pieces();
        let mut last = &first.last;
        let mut spread = Vec::new();
        for seen in shapes {
            pieces = text::combine(pieces, &seen.common.pieces());
            last = if seen.last.order > last.order { &seen.last } else { last };
            seen.spread.flatten(starts, &mut spread);
        }
        let (text, varying) = text::join(&pieces);
        Self {
            number,
            count: shapes.iter().map(|seen| seen.count).sum(),
            text,
            varying,
            example: first.common.example.clone(),
            first: first.first.clone(),
            last: last.clone(),
            spread,
            all_bytes,
        }
    }

    /// Its number, from 1, in the order in which the events first occur.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The number of its lines or records.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// What they have in common, on one line, with `*` for what varies among them.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where those stars are in its text.
    pub fn varying(&self) -> &[Range<usize>] {
        &self.varying
    }

    /// The first of them, without colour codes.
    pub fn example(&self) -> &[u8] {
        &self.example
    }

    /// Where it first occurs.
    pub fn first(&self) -> &EventPlace {
        &self.first
    }

    /// Where it last occurs.
    pub fn last(&self) -> &EventPlace {
        &self.last
    }

    /// About how many of its lines lie in each of so many equal `parts` of all the inputs.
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
    /// The file, stream or member that it is in.
    pub fn input(&self) -> &Input {
        &self.input
    }

    /// The number of its first line, from 1. It is right only if the search counted lines.
    pub fn line_number(&self) -> u64 {
        self.line_number
    }
}
