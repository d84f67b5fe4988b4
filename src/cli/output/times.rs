//! Writing the times of log entries.

use std::time::SystemTime;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;

fn timestamp(time: SystemTime) -> Timestamp {
    Timestamp::try_from(time).expect("the time of an entry lies within a few centuries of today")
}

/// Returns `time` for a program: RFC 3339 in UTC, with a fraction only if there is one.
pub fn in_utc(time: SystemTime) -> String {
    timestamp(time).to_string()
}

/// Returns `time` by the local clock, in a `format` of `strftime`.
pub fn local_as(time: SystemTime, format: &str) -> String {
    TimeZone::system().to_datetime(timestamp(time)).strftime(format).to_string()
}

/// Returns the day of `time` by the local clock.
pub fn local_day(time: SystemTime) -> Date {
    TimeZone::system().to_datetime(timestamp(time)).date()
}
