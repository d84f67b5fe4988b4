//! How the events of a log differ from those of an earlier one.

use std::cmp::Reverse;

use neargrep_logs::entry::Level;
use neargrep_logs::events::{ChangeKind, changes, severity};

use super::event::{Event, Events};

/// An event that has started, stopped, or become much more or less common.
/// [`EventCounter::changes`](crate::EventCounter::changes) lists them.
#[derive(Clone, Debug)]
pub struct EventChange {
    kind: ChangeKind,
    before: u64,
    now: u64,
    event: Event,
    level: Level,
    surprise: f64,
}

impl EventChange {
    /// Returns the way in which the event has changed.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// Returns the number of the event's records in the earlier log.
    pub fn before(&self) -> u64 {
        self.before
    }

    /// Returns the number of the event's records in the later log.
    pub fn now(&self) -> u64 {
        self.now
    }

    /// Returns the event. It is taken from the later log if it is new or more common there, and
    /// otherwise from the earlier log.
    pub fn event(&self) -> &Event {
        &self.event
    }

    /// Returns how serious the event is: the level of its first record, or a higher one if its
    /// text tells of a failure.
    pub fn level(&self) -> Level {
        self.level
    }

    /// Returns whether the event is a warning or worse, and is new or more common than it was.
    pub fn is_failure(&self) -> bool {
        matches!(self.kind, ChangeKind::New | ChangeKind::More) && self.level >= Level::Warn
    }
}

/// One event with its counts in the two logs.
struct CountedTwice<'a> {
    counts: [u64; 2],
    earlier: Option<&'a Event>,
    /// The largest of the later log's events that belong to this one.
    later: Option<&'a Event>,
}

/// Returns the changes from `earlier` to `later`, whose records were looked up in `earlier` as they
/// were counted. Failures come first, by level, and then the most surprising changes.
pub fn between(earlier: &[Event], later: &Events) -> Vec<EventChange> {
    let of_earlier = |event| CountedTwice {
        counts: [Event::count(event), 0],
        earlier: Some(event),
        later: None,
    };
    let mut rows: Vec<_> = earlier.iter().map(of_earlier).collect();
    for event in later.by_count() {
        match event.earlier_event {
            Some(index) => {
                rows[index].counts[1] += event.count();
                rows[index].later.get_or_insert(event);
            }
            None => rows.push(CountedTwice {
                counts: [0, event.count()],
                earlier: None,
                later: Some(event),
            }),
        }
    }
    let counts: Vec<_> = rows.iter().map(|row| row.counts).collect();
    let mut changed = Vec::new();
    for (row, change) in rows.iter().zip(changes(&counts)) {
        let Some(change) = change else { continue };
        let has_grown = matches!(change.kind, ChangeKind::New | ChangeKind::More);
        let Some(event) = (if has_grown { row.later } else { row.earlier }) else { continue };
        changed.push(EventChange {
            kind: change.kind,
            before: row.counts[0],
            now: row.counts[1],
            event: event.clone(),
            level: severity(event.example()),
            surprise: change.surprise,
        });
    }
    let urgency =
        |change: &EventChange| Reverse(if change.is_failure() { Some(change.level) } else { None });
    changed.sort_by(|a, b| urgency(a).cmp(&urgency(b)).then(b.surprise.total_cmp(&a.surprise)));
    changed
}
