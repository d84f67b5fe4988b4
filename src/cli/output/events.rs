//! Prints the events of a log: as a list, as JSON, or as a number before each line.
//!
//! An event is a group of log lines that differ only in their values.

use std::io::Write;
use std::ops::Range;
use std::time::SystemTime;

use bstr::ByteSlice;
use neargrep::search::{Event, EventPlace, Events};
use serde::Serialize;
use unicode_width::UnicodeWidthChar;

use super::json::{self, Data};
use super::layout::Layout;
use super::out::Out;
use super::times;

/// The number of columns in the bar chart that shows where an event occurs.
const BAR_COLUMNS: usize = 16;
const BAR_LEVELS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const DIM: &[u8] = b"\x1b[2m";

/// One line of `--events --json`.
#[derive(Serialize)]
struct JsonEvent<'a> {
    event: usize,
    count: u64,
    #[serde(flatten)]
    description: JsonDescription<'a>,
}

/// The fields that an event has in any list.
#[derive(Serialize)]
pub(super) struct JsonDescription<'a> {
    text: &'a str,
    first: JsonEventPlace<'a>,
    last: JsonEventPlace<'a>,
    example: Data<'a>,
}

impl<'a> From<&'a Event> for JsonDescription<'a> {
    fn from(event: &'a Event) -> Self {
        Self {
            text: event.text(),
            first: event.first().into(),
            last: event.last().into(),
            example: event.example().into(),
        }
    }
}

/// The input and the line at which an event occurs.
#[derive(Serialize)]
struct JsonEventPlace<'a> {
    #[serde(flatten)]
    name: json::JsonName<'a>,
    line_number: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<String>,
}

impl<'a> From<&'a EventPlace> for JsonEventPlace<'a> {
    fn from(place: &'a EventPlace) -> Self {
        Self {
            name: place.input().into(),
            line_number: place.line_number(),
            time: place.time().map(times::in_utc),
        }
    }
}

/// Prints one line for each event, the commonest first. `limit` is the highest number to print.
pub fn print(events: &Events, limit: Option<usize>, as_json: bool, layout: &Layout) {
    let mut events = events.by_count();
    events.truncate(limit.unwrap_or(usize::MAX));
    let digits = match events.first() {
        Some(commonest) => commonest.count().to_string().len(),
        None => 0,
    };
    let shows_dates = spans_days(events.iter().copied());
    let mut out = Out::new(Vec::new());
    for event in events {
        if as_json {
            let entry = JsonEvent {
                event: event.number(),
                count: event.count(),
                description: event.into(),
            };
            json::append(out.bytes(), &entry, layout.is_terminal);
        } else if layout.is_terminal {
            let _ = write!(out.bytes(), "{:>digits$} ", event.count());
            layout
                .palette
                .wrap(out.bytes(), &layout.palette.cost, |out| out.extend(bar(event).bytes()));
            out.bytes().push(b' ');
            append_times(out.bytes(), event, shows_dates, layout);
            append_text(out.bytes(), event, layout);
        } else {
            let _ = write!(out.bytes(), "{}\t", event.count());
            append_text(out.bytes(), event, layout);
        }
        out.flush_if_full();
    }
    out.finish();
}

/// Returns whether the first and last times of `events` fall on more than one day.
pub(super) fn spans_days<'a>(events: impl Iterator<Item = &'a Event>) -> bool {
    let mut days = events
        .flat_map(|event| [event.first().time(), event.last().time()])
        .flatten()
        .map(times::local_day);
    days.next().is_some_and(|first| days.any(|day| day != first))
}

/// Appends the times of the first and the last record of `event`, if the layout shows them.
pub(super) fn append_times(out: &mut Vec<u8>, event: &Event, shows_dates: bool, layout: &Layout) {
    if !layout.shows_entries {
        return;
    }
    let format = if shows_dates { "%F %T" } else { "%T" };
    let width = times::local_as(SystemTime::UNIX_EPOCH, format).len();
    let [first, last] = [event.first(), event.last()]
        .map(|place| place.time().map(|time| times::local_as(time, format)).unwrap_or_default());
    layout
        .palette
        .wrap(out, &layout.palette.line, |out| _ = write!(out, "{first:width$} – {last:width$}"));
    out.extend_from_slice(b"  ");
}

/// Returns a bar chart of how often `event` occurs in each part of the inputs, from their start on
/// the left to their end on the right.
fn bar(event: &Event) -> String {
    let counts = event.spread(BAR_COLUMNS);
    let max_count = counts.iter().copied().max().unwrap_or(0).max(1);
    let level = |count: u64| match count {
        0 => ' ',
        _ => BAR_LEVELS[((count * BAR_LEVELS.len() as u64).div_ceil(max_count) - 1) as usize],
    };
    ['▕'].into_iter().chain(counts.into_iter().map(level)).chain(['▏']).collect()
}

/// Appends the text of `event` and a line end. The stars that stand for its values are dimmed, and
/// the text is cut at [`Layout::max_columns`] terminal cells. A terminal gets only the headline.
pub(super) fn append_text(out: &mut Vec<u8>, event: &Event, layout: &Layout) {
    let text = event.text();
    let spans = if layout.is_terminal {
        event.headline()
    } else {
        std::iter::once(0..text.len()).collect()
    };
    let mut columns = 0;
    let mut is_too_wide = |&(_, ch): &(usize, char)| {
        columns += ch.width().unwrap_or(1);
        layout.max_columns.is_some_and(|max_columns| columns > max_columns)
    };
    let mut shown_end = 0;
    for span in spans {
        if span.start > shown_end {
            out.extend_from_slice("… ".as_bytes());
        }
        let cut = text[span.clone()].char_indices().find(&mut is_too_wide);
        shown_end = cut.map_or(span.end, |(at, _)| span.start + at);
        append_span(out, event, span.start..shown_end, layout);
        if cut.is_some() {
            break;
        }
    }
    if shown_end < text.len() {
        out.extend_from_slice("…".as_bytes());
    }
    out.extend_from_slice(layout.line_end());
}

/// Appends a `span` of the text of `event`, with its stars dimmed.
fn append_span(out: &mut Vec<u8>, event: &Event, span: Range<usize>, layout: &Layout) {
    let text = event.text().as_bytes();
    let dim = if layout.palette.is_colourful() { DIM } else { b"" };
    let mut copied = span.start;
    for star in event.varying().iter().filter(|star| span.contains(&star.start)) {
        layout.append(out, &text[copied..star.start]);
        layout.palette.wrap(out, dim, |out| out.push(b'*'));
        copied = star.end;
    }
    layout.append(out, &text[copied..span.end]);
}

/// Prints each line of a log after the number of its event (`--events --passthru`).
pub struct Numbered<'a> {
    layout: &'a Layout,
    out: Out,
}

impl<'a> Numbered<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self { layout, out: Out::new(Vec::new()) }
    }

    /// Prints the lines of `record`. Events are numbered from 1, and a record with no event gets 0.
    pub fn push(&mut self, event: Option<&Event>, record: &[u8]) {
        let number = match event {
            Some(event) => event.number(),
            None => 0,
        };
        for line in record.lines_with_terminator() {
            let _ = write!(self.out.bytes(), "{number}\t");
            let content = line.lines().next().unwrap_or_default();
            self.layout.append(self.out.bytes(), content);
            let end = &line[content.len()..];
            self.out.bytes().extend_from_slice(if end.is_empty() {
                self.layout.line_end()
            } else {
                end
            });
        }
        self.out.flush_if_full();
    }

    pub fn finish(mut self) {
        self.out.finish();
    }
}
