//! ripgrep's JSON Lines, with costs, patterns and edits added.

use std::ops::ControlFlow;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;

use super::outlet::Turn;
use super::totals::Totals;
use super::{Format, Layout};
use crate::edit::Cost;
use crate::hits::Hit;
use crate::input::Subject;
use crate::search::{Outcome, Passage, Role};

#[derive(Serialize)]
#[serde(tag = "type", content = "data", rename_all = "lowercase")]
enum Message<'a> {
    Begin { path: Data<'a> },
    Match(Lines<'a>),
    Context(Lines<'a>),
    End { path: Data<'a>, binary_offset: Option<u64>, stats: Stats },
    Summary { elapsed_total: Elapsed, stats: Stats },
}

/// Bytes, in Base64 unless they are UTF-8.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Data<'a> {
    Text(&'a str),
    Bytes(String),
}

#[derive(Serialize)]
struct Lines<'a> {
    path: Data<'a>,
    lines: Data<'a>,
    line_number: Option<u64>,
    absolute_offset: u64,
    submatches: Submatches<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<Option<Cost>>,
}

/// Written one by one, since a line may hold millions.
struct Submatches<'a> {
    passage: &'a Passage<'a>,
    replacement: Option<&'a [u8]>,
}

#[derive(Serialize)]
struct Submatch<'a> {
    r#match: Data<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replacement: Option<Data<'a>>,
    start: usize,
    end: usize,
    cost: Cost,
    pattern: u32,
    edits: Vec<Edit>,
}

#[derive(Serialize)]
struct Edit {
    kind: &'static str,
    start: usize,
    end: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    expected: Option<char>,
}

#[derive(Serialize)]
struct Stats {
    elapsed: Elapsed,
    searches: u64,
    searches_with_match: u64,
    bytes_searched: u64,
    bytes_printed: u64,
    matched_lines: u64,
    matches: u64,
}

#[derive(Serialize)]
struct Elapsed {
    secs: u64,
    nanos: u32,
    human: String,
}

impl<'a> From<&'a [u8]> for Data<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        str::from_utf8(bytes)
            .map_or_else(|_| Self::Bytes(BASE64_STANDARD.encode(bytes)), Self::Text)
    }
}

impl Serialize for Submatches<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let edit = |crate::hits::Edit { kind, start, end, expected }| Edit {
            kind: kind.name(),
            start,
            end,
            expected,
        };
        serializer.collect_seq(self.passage.hits.iter().map(|hit: &Hit| Submatch {
            r#match: self.passage.text[hit.span()].into(),
            replacement: self.replacement.map(Data::from),
            start: hit.start,
            end: hit.end,
            cost: hit.cost,
            pattern: hit.pattern,
            edits: hit.edits().map(edit).collect(),
        }))
    }
}

impl From<&Totals> for Stats {
    fn from(totals: &Totals) -> Self {
        Self {
            elapsed: totals.searching.into(),
            searches: totals.files,
            searches_with_match: totals.files_with_match,
            bytes_searched: totals.bytes,
            bytes_printed: totals.printed,
            matched_lines: totals.selected,
            matches: totals.hits,
        }
    }
}

impl From<Duration> for Elapsed {
    fn from(time: Duration) -> Self {
        let human = format!("{:.6}s", time.as_secs_f64());
        Self { secs: time.as_secs(), nanos: time.subsec_nanos(), human }
    }
}

/// Appends `value` as one line.
pub fn append(out: &mut Vec<u8>, value: &impl Serialize, is_terminal: bool) {
    let start = out.len();
    serde_json::to_writer(&mut *out, value).expect("the keys are strings, and a vector takes all");
    // JSON escapes only the controls below the space, and a terminal obeys others too.
    if is_terminal {
        for ch in String::from_utf8_lossy(&out.split_off(start)).chars() {
            let shown = if ch.is_control() { format!("\\u{:04x}", ch as u32) } else { ch.into() };
            out.extend_from_slice(shown.as_bytes());
        }
    }
    out.push(b'\n');
}

pub fn summary(totals: &Totals, elapsed: Duration) -> Vec<u8> {
    let mut out = Vec::new();
    let message = Message::Summary { elapsed_total: elapsed.into(), stats: totals.into() };
    append(&mut out, &message, false);
    out
}

pub struct Json<'a> {
    layout: &'a Layout,
    subject: Subject,
}

impl<'a> Json<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self { layout, subject: Subject::default() }
    }

    fn path(&self) -> Data<'_> {
        self.subject.path.as_os_str().as_encoded_bytes().into()
    }

    fn send(&self, out: &mut Turn, message: &Message) {
        append(out.bytes(), message, self.layout.is_terminal);
    }
}

impl Format for Json<'_> {
    fn begin(&mut self, subject: &Subject) {
        self.subject.clone_from(subject);
    }

    fn passage(&mut self, out: &mut Turn, passage: &Passage) -> ControlFlow<()> {
        if out.printed() == 0 {
            self.send(out, &Message::Begin { path: self.path() });
        }
        let lines = Lines {
            path: self.path(),
            lines: passage.text.into(),
            line_number: self.layout.shows_line_number.then_some(passage.line_number),
            absolute_offset: passage.offset,
            submatches: Submatches { passage, replacement: self.layout.replacement.as_deref() },
            cost: (passage.role == Role::Selected).then_some(passage.cost),
        };
        let message = match passage.role {
            Role::Selected => Message::Match(lines),
            Role::Context => Message::Context(lines),
        };
        self.send(out, &message);
        ControlFlow::Continue(())
    }

    fn end(&mut self, out: &mut Turn, outcome: &Outcome) {
        if out.printed() > 0 {
            let mut totals = Totals::default();
            totals.add_search(outcome);
            totals.add_results(outcome, 0, out.printed());
            let (binary_offset, stats) = (outcome.binary_offset, Stats::from(&totals));
            self.send(out, &Message::End { path: self.path(), binary_offset, stats });
        }
    }
}
