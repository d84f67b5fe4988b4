//! The format of `--json`: ripgrep's JSON Lines, with costs, patterns and edits added.
//!
//! The names of the fields and variants in this file are the keys of the output, which
//! `docs/usage.md` documents. Other formats use [`append`] and [`Data`] for their own JSON.

use std::borrow::Cow;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use neargrep::edit::Cost;
use neargrep::locate::Quote;
use neargrep::search::{Input, Level, Locus, Outcome, Passage, Role};
use neargrep::{Edit, Hit};
use serde::Serialize;

use super::bed::sign;
use super::chars;
use super::format::OutputFormat;
use super::layout::Layout;
use super::out::Out;
use super::times;
use super::totals::SearchTotals;

/// The highest cost at which a hit is never marked as `far`.
///
/// In a text with no close match, a ranking with no budget finds a hit in every word, and the edits
/// of those hits would be hundreds of times the size of the text. So a hit's edits are left out if
/// its cost is above this limit and also above half its length in characters.
const MAX_NEAR_COST: Cost = 8;

/// One line of the output.
#[derive(Serialize)]
#[serde(tag = "type", content = "data", rename_all = "lowercase")]
enum JsonMessage<'a> {
    Begin {
        #[serde(flatten)]
        name: JsonName<'a>,
    },
    Match(JsonPassage<'a>),
    Context(JsonPassage<'a>),
    End {
        #[serde(flatten)]
        name: JsonName<'a>,
        binary_offset: Option<u64>,
        stats: Stats,
    },
    Summary {
        elapsed_total: Elapsed,
        stats: Stats,
    },
}

/// Bytes in JSON: `text` if they are valid UTF-8, or else `bytes` in Base64.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Data<'a> {
    Text(&'a str),
    Bytes(String),
}

/// The name of an input: its path, and the members that lead to it within that file.
#[derive(Serialize)]
pub struct JsonName<'a> {
    path: Data<'a>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    members: &'a [String],
}

/// The data of a `match` or `context` message.
#[derive(Serialize)]
struct JsonPassage<'a> {
    path: Data<'a>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    members: &'a [String],
    lines: Data<'a>,
    line_number: Option<u64>,
    absolute_offset: u64,
    submatches: Submatches<'a>,
    /// The cost of a selected record. The key is absent for context (`None`), and `null` for a
    /// record that has no cost, as in an inverted search (`Some(None)`).
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<Option<Cost>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pattern: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pattern_name: Option<&'a String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    guess: bool,
    #[serde(flatten)]
    entry: Option<JsonEntry>,
}

/// The time and the level of a log entry. Each is `null` if the entry has none.
#[derive(Serialize)]
struct JsonEntry {
    time: Option<String>,
    level: Option<&'static str>,
}

/// The hits of a passage. They are converted one at a time as they are serialised, since a line may
/// hold millions.
struct Submatches<'a> {
    passage: &'a Passage<'a>,
    layout: &'a Layout,
}

/// One hit. `start` and `end` are byte offsets into the text of the passage.
#[derive(Serialize)]
struct Submatch<'a> {
    r#match: Data<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replacement: Option<Data<'a>>,
    start: usize,
    end: usize,
    cost: Cost,
    pattern: usize,
    edits: Vec<JsonEdit>,
    /// Whether `edits` is empty because there are too many of them; see [`MAX_NEAR_COST`].
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    far: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    sequence: Option<JsonLocus<'a>>,
    #[serde(flatten)]
    place: Option<JsonPlace>,
}

/// How a hit of `--locate` differs from the block.
#[derive(Serialize)]
struct JsonPlace {
    similarity: f64,
    differences: Vec<JsonDifference>,
}

/// A run of words that differ. `start` and `end` are the byte offsets of those that were `found`.
#[derive(Serialize)]
struct JsonDifference {
    quoted: String,
    found: String,
    start: usize,
    end: usize,
}

impl JsonPlace {
    fn new(quote: &Quote, text: &[u8], hit: &Hit) -> Self {
        let differences =
            quote.differences(text, hit).into_iter().map(|difference| JsonDifference {
                quoted: difference.quoted().into(),
                found: difference.found().into(),
                start: difference.span().start,
                end: difference.span().end,
            });
        Self { similarity: quote.similarity(text, hit), differences: differences.collect() }
    }
}

/// The position of a hit in a DNA sequence. `start` and `end` count bases.
#[derive(Serialize)]
struct JsonLocus<'a> {
    name: Cow<'a, str>,
    start: u64,
    end: u64,
    strand: char,
    pattern: Option<&'a String>,
}

/// One edit of a hit. `start` and `end` are byte offsets into the text of the passage.
#[derive(Serialize)]
struct JsonEdit {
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
        match str::from_utf8(bytes) {
            Ok(text) => Self::Text(text),
            Err(_) => Self::Bytes(BASE64_STANDARD.encode(bytes)),
        }
    }
}

impl<'a> Serialize for Submatches<'a> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = self.passage.text();
        let hits = self.passage.hits();
        let names = &self.layout.pattern_names;
        let difference = |edit: Edit| JsonEdit {
            kind: edit.kind().name(),
            start: edit.span().start,
            end: edit.span().end,
            expected: edit.expected(),
        };
        let place = |hit: &Hit, locus: Locus<'a>| JsonLocus {
            name: String::from_utf8_lossy(locus.name()),
            start: locus.bases().start,
            end: locus.bases().end,
            strand: sign(locus.strand()),
            pattern: names.get(hit.pattern()),
        };
        let is_far = |hit: &Hit| {
            self.layout.is_unbounded
                && hit.cost() > MAX_NEAR_COST
                && 2 * hit.cost() > chars::indices(&text[hit.span()]).count() as Cost
        };
        let replaced =
            self.layout.replacement.as_ref().map(|replacement| replacement.apply(text, hits));
        let mut loci = if self.layout.is_dna { Some(self.passage.loci()) } else { None };
        serializer.collect_seq(hits.iter().enumerate().map(|(index, hit)| Submatch {
            r#match: text[hit.span()].into(),
            replacement: replaced.as_ref().map(|(text, places)| text[places[index].span()].into()),
            start: hit.span().start,
            end: hit.span().end,
            cost: hit.cost(),
            pattern: hit.pattern(),
            edits: if is_far(hit) { Vec::new() } else { hit.edits().map(difference).collect() },
            far: is_far(hit),
            sequence: loci.as_mut().and_then(Iterator::next).map(|locus| place(hit, locus)),
            place: match &self.layout.quote {
                Some(quote) if hit.pattern() == 0 => Some(JsonPlace::new(quote, text, hit)),
                _ => None,
            },
        }))
    }
}

impl<'a> From<&'a Input> for JsonName<'a> {
    fn from(input: &'a Input) -> Self {
        Self { path: input.path().as_os_str().as_encoded_bytes().into(), members: input.members() }
    }
}

impl From<&SearchTotals> for Stats {
    fn from(totals: &SearchTotals) -> Self {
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

/// Appends `value` as one line of JSON. For a terminal, every control character is escaped.
pub fn append(out: &mut Vec<u8>, value: &impl Serialize, is_terminal: bool) {
    let start = out.len();
    serde_json::to_writer(&mut *out, value).expect("the keys are strings, and a vector takes all");
    // JSON escapes only the control characters below U+0020, but a terminal obeys others too.
    if is_terminal {
        for ch in String::from_utf8_lossy(&out.split_off(start)).chars() {
            let shown = if ch.is_control() { format!("\\u{:04x}", ch as u32) } else { ch.into() };
            out.extend_from_slice(shown.as_bytes());
        }
    }
    out.push(b'\n');
}

/// Returns the `summary` message, which is the last line of the output.
pub fn summary(totals: &SearchTotals, elapsed: Duration) -> Vec<u8> {
    let mut out = Vec::new();
    let message = JsonMessage::Summary { elapsed_total: elapsed.into(), stats: totals.into() };
    append(&mut out, &message, false);
    out
}

/// The format that prints JSON Lines.
pub struct Json<'a> {
    layout: &'a Layout,
    /// The input whose `begin` message has yet to be printed. The message waits for the first
    /// passage, so that an input with no results prints nothing.
    pending_begin: Option<Input>,
}

impl<'a> Json<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self { layout, pending_begin: None }
    }

    fn send(&self, out: &mut Out, message: &JsonMessage) {
        append(out.bytes(), message, self.layout.is_terminal);
    }
}

impl OutputFormat for Json<'_> {
    fn begin(&mut self, input: &Input) {
        self.pending_begin = Some(input.clone());
    }

    fn passage(&mut self, out: &mut Out, passage: &Passage) {
        if let Some(input) = self.pending_begin.take() {
            self.send(out, &JsonMessage::Begin { name: (&input).into() });
        }
        let JsonName { path, members } = passage.input().into();
        let is_selected = passage.role() == Role::Selected;
        let mut entry = None;
        if is_selected && self.layout.shows_entries {
            entry = Some(JsonEntry {
                time: passage.time().map(times::in_utc),
                level: passage.level().map(Level::name),
            });
        }
        let lines = JsonPassage {
            entry,
            path,
            members,
            lines: passage.text().into(),
            line_number: passage.line_number(),
            absolute_offset: passage.offset(),
            submatches: Submatches { passage, layout: self.layout },
            cost: if is_selected { Some(passage.cost()) } else { None },
            guess: is_selected && passage.is_guess(),
            pattern: passage.pattern(),
            pattern_name: passage.pattern().and_then(|index| self.layout.pattern_names.get(index)),
        };
        self.send(
            out,
            &if is_selected { JsonMessage::Match(lines) } else { JsonMessage::Context(lines) },
        );
    }

    fn end(&mut self, out: &mut Out, input: &Input, outcome: &Outcome) {
        if out.printed() > 0 {
            let mut totals = SearchTotals {
                files: 1,
                bytes: outcome.bytes(),
                searching: outcome.elapsed(),
                ..SearchTotals::default()
            };
            totals.add_results(*outcome, out.printed());
            let binary_offset = outcome.binary_offset();
            let stats = Stats::from(&totals);
            self.send(out, &JsonMessage::End { name: input.into(), binary_offset, stats });
        }
    }
}
