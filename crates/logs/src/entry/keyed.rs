//! The time and the level of a line of JSON or logfmt, which has them under one of the usual keys.

use super::level::{self, Level};
use super::stamp::Stamp;
use crate::fields::{FieldValue, visit_fields};

/// The keys of a time, in lower case. Of those that a line has, the earliest in this list counts.
const TIME_KEYS: [&[u8]; 22] = [
    b"@timestamp",
    b"timestamp",
    b"time",
    b"ts",
    b"t",
    b"@t",
    b"_time",
    b"__realtime_timestamp",
    b"t.$date",
    b"datetime",
    b"asctime",
    b"timemillis",
    b"instant.epochsecond",
    b"timeunixnano",
    b"eventtime",
    b"event_time",
    b"time_iso8601",
    b"time_local",
    b"startutc",
    b"record.time.timestamp",
    b"date",
    b"created",
];

/// The keys of a level, in the same way. Names come before numbers, whose scale has to be guessed.
const LEVEL_KEYS: [&[u8]; 19] = [
    b"level_name",
    b"levelname",
    b"severitytext",
    b"severity_text",
    b"level",
    b"log.level",
    b"lvl",
    b"severity",
    b"loglevel",
    b"log_level",
    b"@level",
    b"@l",
    b"record.level.name",
    b"fields.level",
    b"levelno",
    b"severitynumber",
    b"severity_number",
    b"priority",
    b"s",
];

/// What the fields of a line say about its entry.
#[derive(Default)]
pub struct KeyedHeader {
    pub stamp: Option<Stamp>,
    pub level: Option<Level>,
    /// The line of a program that Docker has stored under the key `log`.
    pub wrapped_line: Option<Vec<u8>>,
}

/// Reads the usual keys of `text`, which starts with JSON or with a `key=value` pair.
pub fn read(text: &[u8]) -> KeyedHeader {
    let mut header = KeyedHeader::default();
    let mut time_rank = TIME_KEYS.len();
    let mut level_rank = LEVEL_KEYS.len();
    // Some logs have the date and the time of day under two keys.
    let mut date = None;
    let mut time_of_day = None;
    let may_hold_keys = |object: &[u8]| {
        const OBJECTS: [&[u8]; 7] =
            [b"log", b"t", b"instant", b"fields", b"record", b"record.time", b"record.level"];
        OBJECTS.contains(&object)
    };
    // A line that is cut short still gives the fields before the cut.
    let _ = visit_fields(text, &may_hold_keys, &mut |key, value| {
        let rank_in =
            |keys: &[&[u8]]| keys.iter().position(|known| known.eq_ignore_ascii_case(key));
        if let Some(rank) = rank_in(&TIME_KEYS) {
            match TIME_KEYS[rank] {
                b"date" => date = Some(value.clone()),
                b"time" => time_of_day = Some(value.clone()),
                _ => {}
            }
            if rank < time_rank
                && let Some(stamp) = stamp_in(&value.text(text))
            {
                header.stamp = Some(stamp);
                time_rank = rank;
            }
        } else if let Some(rank) = rank_in(&LEVEL_KEYS[..level_rank])
            && let Some(level) = level_in(LEVEL_KEYS[rank], key, &value.text(text))
        {
            header.level = Some(level);
            level_rank = rank;
        } else if key == b"log" {
            header.wrapped_line = Some(value.text(text).into_owned());
        }
    });
    if let (Some(date), Some(time)) = (date, time_of_day) {
        header.stamp = joined_stamp(text, &date, &time).or(header.stamp);
    }
    header
}

fn stamp_in(value: &[u8]) -> Option<Stamp> {
    let value = value.strip_prefix(b"[").unwrap_or(value);
    let (stamp, _) = Stamp::parse(value).or_else(|| Stamp::parse_date(value))?;
    Some(stamp)
}

fn joined_stamp(text: &[u8], date: &FieldValue, time: &FieldValue) -> Option<Stamp> {
    let joined = [&*date.text(text), b" ", &time.text(text)].concat();
    match Stamp::parse(&joined) {
        Some((stamp, len)) if len == joined.len() => Some(stamp),
        _ => None,
    }
}

/// `known_key` is the entry of [`LEVEL_KEYS`] that `written_key` matches.
fn level_in(known_key: &[u8], written_key: &[u8], value: &[u8]) -> Option<Level> {
    match (known_key, value) {
        // MongoDB has a letter under `s`, a key that is too short to trust with any other value.
        (b"s", &[letter]) => level::from_letter(letter),
        (b"s", _) => None,
        // Only journald's `PRIORITY` is a level. Other programs give jobs and messages a priority.
        (b"priority", _) if written_key != b"PRIORITY" => None,
        (_, [b'0'..=b'9', ..]) => {
            level::from_number(known_key, str::from_utf8(value).ok()?.parse().ok()?)
        }
        (_, &[letter]) => level::from_letter(letter.to_ascii_uppercase()),
        _ => level::from_word(value),
    }
}
