//! A time as a person types it.

use std::fmt;
use std::ops::RangeInclusive;
use std::time::SystemTime;

use jiff::civil::{Date, Time};
use jiff::{SignedDuration, Span, Timestamp, ZonedDateTime};

use super::clock::{BadStamp, Clock};
use super::stamp::{OrderEvidence, Stamp, StampDate};

/// A text that names no time, or that could name two. Its message has examples of what is accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseTimeError {
    reason: &'static str,
}

const UNREADABLE: ParseTimeError = ParseTimeError { reason: "that is no time" };
const AMBIGUOUS: ParseTimeError =
    ParseTimeError { reason: "its day and its month could be read in either order" };

impl fmt::Display for ParseTimeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}; write it like 2031-05-04, '2031-05-04 09:30', 2031-05-04T09:30:00Z, 09:30, yesterday, 90m or '2 hours ago'",
            self.reason
        )
    }
}

impl std::error::Error for ParseTimeError {}

/// Parses a time as a person types it, and returns its first and its last instant.
///
/// The two differ only for a whole day. A time with no zone is local. These forms are accepted:
///
/// - RFC 3339, or any date and time that a log may have: `2031-05-04T09:30:00Z`, `2031-05-04 09:30`
/// - a day: `2031-05-04`, `today`, `yesterday`
/// - a time of today or of yesterday: `09:30`, `yesterday 23:00`
/// - `now`, or a span back from now: `90m`, `1h30m`, `2 hours ago`
///
/// # Errors
/// If the text is none of those, or could be read in two ways, as `03/04/2031` can.
pub fn parse_time(text: &str) -> Result<RangeInclusive<SystemTime>, ParseTimeError> {
    parse_time_at(text.trim(), &ZonedDateTime::now())
}

fn parse_time_at(
    text: &str,
    now: &ZonedDateTime,
) -> Result<RangeInclusive<SystemTime>, ParseTimeError> {
    let instant = |time: ZonedDateTime| system_time(time.timestamp()).map(|time| time..=time);
    if text.eq_ignore_ascii_case("now") {
        return instant(now.clone());
    }
    if let Some((day, rest)) = named_day(text, now) {
        if rest.is_empty() {
            return whole_day(day, now);
        }
        let time = time_of_day(rest).ok_or(UNREADABLE)?;
        return instant(
            day.to_datetime(time)
                .to_zoned_datetime(now.time_zone().clone())
                .map_err(|_| UNREADABLE)?,
        );
    }
    if let Some(time) = time_of_day(text) {
        return instant(now.with().time(time).build().map_err(|_| UNREADABLE)?);
    }
    if let Some(span) = span_back(text) {
        return instant(now.checked_sub(span).map_err(|_| UNREADABLE)?);
    }
    // A date alone is parsed as that date at noon, which is in the same day under any change of the clocks.
    let at_noon = format!("{text} 12:00:00");
    let (stamp, is_whole_day) = match (whole_stamp(text), whole_stamp(&at_noon)) {
        (Some(stamp), _) => (stamp, false),
        // Six digits may as well be a time of day, or a count of something.
        (None, Some(stamp)) if text.len() != 6 || text.parse::<u32>().is_err() => (stamp, true),
        _ => return Err(UNREADABLE),
    };
    if stamp.order_evidence() == OrderEvidence::Undecided {
        return Err(AMBIGUOUS);
    }
    let time: SystemTime =
        match Clock::new(now.time_zone().clone(), Some(system_time(now.timestamp())?), None)
            .resolve(stamp)
        {
            Ok(time) => time.into(),
            Err(BadStamp::Ambiguous) => return Err(AMBIGUOUS),
            Err(BadStamp::Invalid) => return Err(UNREADABLE),
        };
    if is_whole_day {
        let noon = Timestamp::try_from(time).map_err(|_| UNREADABLE)?;
        return whole_day(now.time_zone().to_datetime(noon).date(), now);
    }
    Ok(time..=time)
}

fn system_time(time: Timestamp) -> Result<SystemTime, ParseTimeError> {
    time.try_into().map_err(|_| UNREADABLE)
}

/// Returns the stamp that is all of `text`. A time of today may have a zone, and is then a stamp too.
fn whole_stamp(text: &str) -> Option<Stamp> {
    let upper = text.to_ascii_uppercase();
    match Stamp::parse(upper.as_bytes()) {
        Some((Stamp::Civil { date: StampDate::Missing, .. }, _)) => None,
        Some((stamp, len)) if len == text.len() => Some(stamp),
        _ => None,
    }
}

/// Returns the day that `text` starts with the name of, and the rest of the text.
fn named_day<'t>(text: &'t str, now: &ZonedDateTime) -> Option<(Date, &'t str)> {
    let (name, rest) = text.split_once(' ').unwrap_or((text, ""));
    match &*name.to_ascii_lowercase() {
        "today" => Some((now.date(), rest.trim())),
        "yesterday" => Some((now.date().yesterday().ok()?, rest.trim())),
        _ => None,
    }
}

fn time_of_day(text: &str) -> Option<Time> {
    let text = text.replace(' ', "");
    let text = if text.ends_with(['m', 'M']) && !text.contains(':') {
        // `9am` gets the minutes that the format below needs.
        text.replace(['a', 'A'], ":00a").replace(['p', 'P'], ":00p")
    } else {
        text
    };
    let formats = ["%H:%M", "%H:%M:%S%.f", "%I:%M%p", "%I:%M:%S%p"];
    formats.into_iter().find_map(|format| Time::strptime(format, &text).ok())
}

/// Parses `90m`, `-90m` or `2 hours ago`, which all count back from now.
fn span_back(text: &str) -> Option<Span> {
    // An ISO duration such as `P1M` is left out, because its `M` may mean minutes or months.
    if !text.starts_with(|ch: char| ch.is_ascii_digit() || ch == '-') {
        return None;
    }
    let span: Span = text.parse().ok()?;
    if text.ends_with(char::is_alphabetic) { Some(span.abs()) } else { None }
}

fn whole_day(day: Date, now: &ZonedDateTime) -> Result<RangeInclusive<SystemTime>, ParseTimeError> {
    let start_of = |day: Date| day.to_zoned_datetime(now.time_zone().clone());
    let start = start_of(day).map_err(|_| UNREADABLE)?;
    let next = day.tomorrow().and_then(start_of).map_err(|_| UNREADABLE)?;
    Ok(system_time(start.timestamp())?
        ..=system_time(next.timestamp() - SignedDuration::from_nanos(1))?)
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;

    use super::*;

    fn parsed(text: &str) -> Result<[String; 2], ParseTimeError> {
        let now = "2031-05-04T10:00:00Z"
            .parse::<Timestamp>()
            .unwrap()
            .to_zoned_datetime(TimeZone::posix("CET-1").unwrap());
        let (first, last) = parse_time_at(text, &now)?.into_inner();
        Ok([first, last].map(|time| Timestamp::try_from(time).unwrap().to_string()))
    }

    #[test]
    fn each_form_names_its_instant() {
        let forms = [
            "2031-05-04T08:30:00Z",
            "2031-05-04t08:30z",
            "2031-05-04 09:30",
            "4 May 2031 09:30",
            "09:30",
            "9:30 am",
            "today 9:30",
            "90m",
            "1h30m",
            "-90min",
            "1 hour 30 minutes ago",
            "1935649800",
        ];
        for text in forms {
            assert_eq!(parsed(text).expect(text), ["2031-05-04T08:30:00Z"; 2], "{text}");
        }
    }

    #[test]
    fn a_day_runs_from_its_first_instant_to_its_last() {
        for text in ["2031-05-03", "yesterday", "May 3", "03.05.2031"] {
            assert_eq!(
                parsed(text).expect(text),
                ["2031-05-02T23:00:00Z", "2031-05-03T22:59:59.999999999Z"],
                "{text}"
            );
        }
    }

    #[test]
    fn what_is_unclear_is_refused() {
        assert_eq!(parsed("03/04/2031"), Err(AMBIGUOUS));
        for text in ["last teusday", "", "90", "093000", "2031-02-30", "25:00", "P1M"] {
            assert_eq!(parsed(text), Err(UNREADABLE), "{text}");
        }
    }
}
