//! The events of a log: as a list, as JSON, or as a number before each line.

use std::io::Write;

use bstr::ByteSlice;
use neargrep::search::{Event, EventPlace, Events};
use serde::Serialize;
use unicode_width::UnicodeWidthChar;

use super::json::{self, Data};
use super::layout::Layout;
use super::out::Out;

const BAR_COLUMNS: usize = 16;
const BAR_LEVELS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const DIM: &[u8] = b"\x1b[2m";

#[derive(Serialize)]
struct Entry<'a> {
    event: usize,
    count: u64,
    text: &'a str,
    first: Place<'a>,
    last: Place<'a>,
    example: Data<'a>,
}

#[derive(Serialize)]
struct Place<'a> {
    #[serde(flatten)]
    name: json::Name<'a>,
    line_number: u64,
}

impl<'a> From<&'a EventPlace> for Place<'a> {
    fn from(place: &'a EventPlace) -> Self {
        Self { name: place.input().into(), line_number: place.line_number() }
    }
}

/// The commonest first, up to a `limit`.
pub fn print(events: &Events, limit: Option<usize>, as_json: bool, layout: &Layout) {
    let mut events = events.by_count();
    events.truncate(limit.unwrap_or(usize::MAX));
    let digits = events.first().map_or(0, |event| event.count().to_string().len());
    let mut out = Out::new(Vec::new());
    for event in events {
        if as_json {
            let entry = Entry {
                event: event.number(),
                count: event.count(),
                text: event.text(),
                first: event.first().into(),
                last: event.last().into(),
                example: event.example().into(),
            };
            json::append(out.bytes(), &entry, layout.is_terminal);
        } else if layout.is_terminal {
            let _ = write!(out.bytes(), "{:>digits$} ", event.count());
            layout
                .palette
                .wrap(out.bytes(), &layout.palette.cost, |out| out.extend(bar(event).bytes()));
            out.bytes().push(b' ');
            append_text(out.bytes(), event, layout);
        } else {
            let _ = write!(out.bytes(), "{}\t", event.count());
            append_text(out.bytes(), event, layout);
        }
        out.flush_if_full();
    }
    out.finish();
}

/// Where in the input it occurs, from left to right.
fn bar(event: &Event) -> String {
    let counts = event.spread(BAR_COLUMNS);
    let most = counts.iter().copied().max().unwrap_or(0).max(1);
    let level = |count: u64| match count {
        0 => ' ',
        _ => BAR_LEVELS[((count * BAR_LEVELS.len() as u64).div_ceil(most) - 1) as usize],
    };
    ['▕'].into_iter().chain(counts.into_iter().map(level)).chain(['▏']).collect()
}

fn append_text(out: &mut Vec<u8>, event: &Event, layout: &Layout) {
    let mut columns = 0;
    let is_too_wide = |&(_, ch): &(usize, char)| {
        columns += ch.width().unwrap_or(1);
        layout.max_columns.is_some_and(|most| columns > most)
    };
    let end = event.text().char_indices().find(is_too_wide).map(|(at, _)| at);
    let text = &event.text().as_bytes()[..end.unwrap_or(event.text().len())];
    let dim = if layout.palette.is_colourful() { DIM } else { b"" };
    let mut copied = 0;
    for star in event.varying().iter().take_while(|star| star.end <= text.len()) {
        layout.append(out, &text[copied..star.start]);
        layout.palette.wrap(out, dim, |out| out.push(b'*'));
        copied = star.end;
    }
    layout.append(out, &text[copied..]);
    out.extend(end.map_or("", |_| "…").bytes().chain(layout.line_end().iter().copied()));
}

/// Prints lines after the numbers of their events.
pub struct Numbered<'a> {
    layout: &'a Layout,
    out: Out,
}

impl<'a> Numbered<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self { layout, out: Out::new(Vec::new()) }
    }

    pub fn push(&mut self, event: Option<&Event>, record: &[u8]) {
        for line in record.lines_with_terminator() {
            let _ = write!(self.out.bytes(), "{}\t", event.map_or(0, Event::number));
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
