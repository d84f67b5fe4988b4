//! Prints how the events of a log have changed (`--changed-since`).

use std::io::Write;

use neargrep::search::EventChange;
use serde::Serialize;

use super::events::{JsonDescription, append_text, append_times, spans_days};
use super::json;
use super::layout::Layout;
use super::out::Out;

/// One line of `--changed-since --json`.
#[derive(Serialize)]
struct JsonChange<'a> {
    change: &'static str,
    before: u64,
    now: u64,
    level: &'static str,
    #[serde(flatten)]
    description: JsonDescription<'a>,
}

/// Prints one line for each change. A terminal gets aligned columns under a heading.
pub fn print(changes: &[EventChange], as_json: bool, layout: &Layout) {
    let widest = |heading: &str, count: fn(&EventChange) -> u64| {
        changes.iter().map(count).max().unwrap_or(0).to_string().len().max(heading.len())
    };
    let before_width = widest("before", EventChange::before);
    let now_width = widest("now", EventChange::now);
    let shows_dates = spans_days(changes.iter().map(EventChange::event));
    let mut out = Out::new(Vec::new());
    if layout.is_terminal && !as_json && !changes.is_empty() {
        let _ = writeln!(
            out.bytes(),
            "       {:>before_width$}  {:>now_width$}  event",
            "before",
            "now"
        );
    }
    for change in changes {
        out.flush_if_full();
        let out = out.bytes();
        let (kind, before, now) = (change.kind().name(), change.before(), change.now());
        if as_json {
            let level = change.level().name();
            let row =
                JsonChange { change: kind, before, now, level, description: change.event().into() };
            json::append(out, &row, layout.is_terminal);
            continue;
        }
        let palette = &layout.palette;
        let colour = if change.is_failure() { &palette.hit } else { &palette.cost };
        palette.wrap(out, colour, |out| out.extend_from_slice(kind.as_bytes()));
        let _ = if layout.is_terminal {
            let padding = "fewer".len() - kind.len();
            write!(out, "{:padding$}  {before:>before_width$}  {now:>now_width$}  ", "")
        } else {
            write!(out, "\t{before}\t{now}\t")
        };
        if layout.is_terminal {
            append_times(out, change.event(), shows_dates, layout);
        }
        append_text(out, change.event(), layout);
    }
    out.finish();
}
