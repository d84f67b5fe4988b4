//! The methods of [`Search`] that concern logs: their events, times, levels and fields.

use std::time::SystemTime;

use neargrep_logs::entry::Level;
use neargrep_logs::fields::FieldCondition;

use super::builder::Search;
use crate::events::{EventCounter, Events};

/// Options for the entries of logs.
///
/// An entry starts at a line that has a time or a level of its own. Other lines have those of the
/// entry above. A time with no zone is local. An input that has none of the times or levels that
/// a search needs is reported as an error.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use neargrep::Matcher;
/// use neargrep::search::{Level, Passage, Search, parse_time};
///
/// let log = b"2031-05-04 08:00:00 ERROR timeout\n2031-05-04 09:30:00 ERROR job failed\n  timout\n";
/// let nine = *parse_time("2031-05-04 09:00")?.start();
/// let search = Search::new(&Matcher::new("timeout")?).since(Some(nine)).level(Some(Level::Error));
/// let mut found = Vec::new();
/// search.slice(log, &mut |line: &Passage| {
///     found.push(line.line_number());
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(found, [Some(3)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl Search {
    /// Selects only the records of entries at or after `time`, in an [inverted](Self::invert) search
    /// too. The default is `None`, for no limit.
    pub fn since(mut self, time: Option<SystemTime>) -> Self {
        self.options.since = time.map(Into::into);
        self
    }

    /// Selects only the records of entries at or before `time`, in an [inverted](Self::invert) search
    /// too. The default is `None`, for no limit.
    pub fn until(mut self, time: Option<SystemTime>) -> Self {
        self.options.until = time.map(Into::into);
        self
    }

    /// Selects only the records of entries that have this level or a more serious one, in an
    /// [inverted](Self::invert) search too. The default is `None`, for no limit.
    pub fn level(mut self, least: Option<Level>) -> Self {
        self.options.least_level = least;
        self
    }

    /// Sets whether the records of all the inputs are reported in the order of their times. The
    /// default is `false`.
    ///
    /// Records with the same time keep their order, and those with no time come first. They are held
    /// back until the search ends, in a temporary file if there are many. An input then begins and
    /// ends once for each run of its records. The first and the last record of an event become its
    /// oldest and its newest.
    pub fn sort_by_time(mut self, yes: bool) -> Self {
        self.options.reporting.sorts_by_time = yes;
        self
    }

    /// Sets whether each selected record gets the [time](crate::Passage::time) and the
    /// [level](crate::Passage::level) of its entry. The default is `false`, which reads only what the
    /// other options need.
    pub fn entry_details(mut self, yes: bool) -> Self {
        self.options.reporting.has_entry_details = yes;
        self
    }

    /// Sets whether each selected record gets its [time](crate::Passage::time), and an input with no
    /// times is an error. A [`Histogram`](crate::Histogram) needs this. The default is `false`.
    pub fn require_times(mut self, yes: bool) -> Self {
        self.options.reporting.requires_times = yes;
        self
    }
}

/// Options for the fields of JSON lines, logfmt, and tables such as CSV.
///
/// A nested field of JSON has a dotted name. A column is named by its header in any case, or by its
/// number from 1. A name that no record has is an error, which suggests the nearest.
impl Search {
    /// Matches the main patterns against only the field `name`, with its escapes undone. Hits still
    /// have the spans at which they are stored. The default is `None`, for the whole record.
    ///
    /// A broken record in which the field cannot be found is searched as text.
    pub fn field(mut self, name: Option<&str>) -> Self {
        self.options.field = name.map(Into::into);
        self
    }

    /// Selects only the records whose fields satisfy `condition`, in an [inverted](Self::invert)
    /// search too. Each call adds a condition, and by default there is none.
    ///
    /// The sink gets a notice if broken records could not be tested.
    pub fn field_condition(mut self, condition: FieldCondition) -> Self {
        self.options.field_conditions.push(condition);
        self
    }
}

/// Options for the events of logs.
impl Search {
    /// Selects only the log records that [are new](Events::is_new) compared with `events`. With an
    /// empty pattern, every new record is selected. By default, records are not compared with any
    /// events.
    pub fn new_since(mut self, events: &Events) -> Self {
        self.options.known_events = Some(events.known.clone());
        self
    }

    /// Selects only the log records that belong to the same [event](crate::Event) as `line`, which
    /// may lack the time and the other parts of a header. By default, records of any event are
    /// selected.
    ///
    /// The inputs are read twice, first to find their events. A stream is therefore kept in a
    /// temporary file, and nothing is reported until it ends.
    pub fn like(mut self, line: impl Into<Vec<u8>>) -> Self {
        self.options.like = Some(line.into());
        self
    }

    /// Selects only the log records from `time` on that [are new](Events::is_new) compared with the
    /// earlier entries of the same inputs. Those go back as far as [`since`](Self::since) allows.
    ///
    /// The inputs are read twice, as they are for [`like`](Self::like).
    pub fn new_since_time(mut self, time: SystemTime) -> Self {
        self.options.new_since_time = Some(time.into());
        self
    }

    /// Makes `counter` group the selected records into events, which are log lines that differ only
    /// in their values. By default, no events are counted.
    ///
    /// The grouping runs on the threads that search, so the sink need not get passages. It cannot
    /// be combined with [`ranking`](Self::ranking), [`max_count`](Self::max_count),
    /// [`stop_at_gap`](Self::stop_at_gap), [`per_pattern`](Self::per_pattern) or a search of
    /// sequences.
    pub fn count_events(mut self, counter: &EventCounter) -> Self {
        self.options.event_counter = Some(counter.clone());
        self
    }
}
