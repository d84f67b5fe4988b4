//! A line without its values.

use std::ops::Range;

use neargrep_matcher::text::reading::without_ansi;

use crate::header::Header;
use crate::token::{Token, is_in_token, is_of_calendar, is_one_of, is_unit, precedes_date};

/// What a place in a shape holds. The numbers are bytes of a key, which no word has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// One value, or a run of them.
    Value = 0,
    Word = 1,
    /// A word where a value is likely: after `user`, or after a key.
    Named = 2,
    /// A word after a key such as `msg`, which says what happened.
    Said = 3,
    /// A level, or the name of a program.
    Source = 4,
}

const SLOTS: [Slot; 5] = [Slot::Value, Slot::Word, Slot::Named, Slot::Said, Slot::Source];

/// The keys whose values are not values.
const TELLING_KEYS: [&str; 14] = [
    "msg", "message", "event", "level", "lvl", "severity", "err", "error", "status", "state",
    "action", "method", "result", "reason",
];
const STATUS_KEYS: [&str; 7] =
    ["status", "code", "status_code", "statuscode", "http_status", "response", "resp"];

/// A bit for each class of HTTP status.
pub type StatusClasses = u8;

/// The shape of one line after another. It does not depend on which digits the line has.
#[derive(Clone, Default)]
pub struct Shape {
    /// Each word and then its slot, or only the slot of a value. Values at the start are left out.
    pub key: Vec<u8>,
    /// Where the words are in the line.
    pub words: Vec<Range<usize>>,
    /// Where the numbers start that may be an HTTP status.
    statuses: Vec<usize>,
}

/// The slots of a `key`, each with its word.
pub fn slots(key: &[u8]) -> impl Iterator<Item = (Slot, &[u8])> {
    key.split_inclusive(|&byte| usize::from(byte) < SLOTS.len()).filter_map(|part| {
        let (&slot, word) = part.split_last()?;
        Some((SLOTS[usize::from(slot)], word))
    })
}

/// A line or a record as its shape is found in: without colours and its last line end.
pub fn plain(record: &[u8]) -> std::borrow::Cow<'_, [u8]> {
    without_ansi(record.trim_ascii_end())
}

impl Shape {
    /// `line` has to be [`plain`].
    pub fn read(&mut self, line: &[u8]) {
        self.key.clear();
        self.words.clear();
        self.statuses.clear();
        let header = Header::of(line);
        if let Some(level) = header.level {
            self.push_word(line, level, Slot::Source);
        }
        let mut at = header.end;
        let mut previous: &[u8] = &[];
        let mut previous_end = at;
        let mut follows_value = false;
        while at < line.len() {
            if !is_in_token(line[at]) {
                at += 1;
                continue;
            }
            let token = Token::first(&line[at..]);
            let start = at;
            at += token.text.len();
            if !token.has_letter() && !token.has_digit() {
                continue;
            }
            let gap = &line[previous_end..start];
            let word = token.without_stop();
            let is_value = token.is_value()
                || follows_value && gap == b" " && word.len() < 8 && is_unit(word)
                || is_of_calendar(word) && (follows_value || precedes_date(&line[at..]));
            if is_value {
                if is_status(token.text, previous) {
                    self.statuses.push(start);
                }
                if !follows_value && !self.key.is_empty() {
                    self.key.push(Slot::Value as u8);
                }
            } else {
                let slot =
                    if at <= header.source_end { Slot::Source } else { slot_after(previous, gap) };
                self.push_word(line, start..start + word.len(), slot);
            }
            follows_value = is_value;
            previous = word;
            previous_end = at;
        }
    }

    fn push_word(&mut self, line: &[u8], span: Range<usize>, slot: Slot) {
        self.key.extend_from_slice(&line[span.clone()]);
        self.key.push(slot as u8);
        self.words.push(span);
    }

    /// Those of `line`, which has this shape.
    pub fn status(&self, line: &[u8]) -> StatusClasses {
        let classes =
            self.statuses.iter().map(|&at| line[at] - b'0').filter(|it| (1..=5).contains(it));
        classes.fold(0, |all, class| all | 1 << class)
    }
}

fn is_status(value: &[u8], previous: &[u8]) -> bool {
    matches!(value, [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'])
        && (previous.starts_with(b"HTTP") || is_one_of(previous, &STATUS_KEYS))
}

fn slot_after(previous: &[u8], gap: &[u8]) -> Slot {
    match gap {
        b" " if previous.len() == 4 && previous.eq_ignore_ascii_case(b"user") => Slot::Named,
        b" " => Slot::Word,
        b"=" | b"=\"" | b"='" | b" = " | b"\":\"" | b"\": \""
            if is_one_of(previous, &TELLING_KEYS) =>
        {
            Slot::Said
        }
        b"=" | b"=\"" | b"='" | b" = " | b"\":\"" | b"\": \"" => Slot::Named,
        _ => Slot::Word,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(line: &str) -> String {
        let mut shape = Shape::default();
        shape.read(&plain(line.as_bytes()));
        let word = |(slot, word)| {
            if slot == Slot::Value { "*".into() } else { String::from_utf8_lossy(word) }
        };
        slots(&shape.key).map(word).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_run_of_values_is_one_with_its_units_and_dates() {
        assert_eq!(
            shown("sent 12 KB (3.5 s) on Sat, 4 May 2031 10:00 PM to a.b"),
            "sent * on * to *"
        );
        assert_eq!(shown("\x1b[32m10:00:01 INFO\x1b[0m May I go?\n"), "INFO May I go");
    }
}
