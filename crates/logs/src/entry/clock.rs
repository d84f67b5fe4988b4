//! From a timestamp as it is written to an instant.

use std::fmt;
use std::time::{Duration, SystemTime};

use jiff::civil::Date;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::stamp::{DateOrder, Stamp, StampDate, StampZone, TimeOfDay};

const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// A log's clock may run this far ahead of the time of its file, since they may be in different zones.
const CLOCK_SLACK: SignedDuration = SignedDuration::from_hours(36);

/// An instant, as nanoseconds since 1970 in UTC. It is half the size of a `SystemTime`, which matters
/// because a search keeps one for each line. It spans the years 1678 to 2261.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryTime(pub i64);

impl From<SystemTime> for EntryTime {
    /// A time outside the span becomes the nearest one within it.
    fn from(time: SystemTime) -> Self {
        let nanos = |duration: Duration| i64::try_from(duration.as_nanos()).unwrap_or(i64::MAX);
        match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => Self(nanos(after)),
            Err(before) => Self(-nanos(before.duration())),
        }
    }
}

impl From<EntryTime> for Timestamp {
    fn from(time: EntryTime) -> Self {
        Self::UNIX_EPOCH + SignedDuration::from_nanos(time.0)
    }
}

impl From<EntryTime> for SystemTime {
    fn from(time: EntryTime) -> Self {
        let distance = Duration::from_nanos(time.0.unsigned_abs());
        if time.0 < 0 { Self::UNIX_EPOCH - distance } else { Self::UNIX_EPOCH + distance }
    }
}

/// The time is displayed to the second, in the time zone of the system.
impl fmt::Display for EntryTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        TimeZone::system().to_datetime((*self).into()).strftime("%F %T").fmt(f)
    }
}

/// The reason why a stamp gives no instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadStamp {
    /// Nothing in the log tells whether its day or its month comes first.
    Ambiguous,
    /// No such date exists.
    Invalid,
}

/// What one log leaves out of its timestamps: the zone, and perhaps the year or the order of the date.
///
/// A clock caches the last minute that it has converted, so each thread needs a clone of its own.
#[derive(Clone, Debug)]
pub struct Clock {
    local_zone: TimeZone,
    /// The time at which the log was last written, or `None` if it is being written now. No entry is
    /// much later.
    written: Option<SystemTime>,
    order: Option<DateOrder>,
    /// The last stamp without its seconds, and the seconds since 1970 at which that minute starts.
    last_minute: Option<(Minute, i64)>,
}

type Minute = (StampDate, i8, i8, StampZone);

impl Clock {
    /// Makes the clock of a log that was last written at `written`, or with `None` of a live log. Times with no zone are in `local_zone`.
    pub fn new(
        local_zone: TimeZone,
        written: Option<SystemTime>,
        order: Option<DateOrder>,
    ) -> Self {
        Self { local_zone, written, order, last_minute: None }
    }

    /// Does what [`new`](Self::new) does, in the time zone of the system.
    pub fn local(written: Option<SystemTime>, order: Option<DateOrder>) -> Self {
        Self::new(TimeZone::system(), written, order)
    }

    /// Returns the instant that `stamp` stands for.
    #[inline]
    pub fn resolve(&mut self, stamp: Stamp) -> Result<EntryTime, BadStamp> {
        let (date, time, zone) = match stamp {
            Stamp::Epoch(nanos) => return Ok(EntryTime(nanos)),
            Stamp::Civil { date, time, zone } => (date, time, zone),
        };
        let minute = (date, time.hour, time.minute, zone);
        let start = match self.last_minute {
            Some((last, start)) if last == minute => start,
            _ => {
                let start = self.start_of_minute(date, time, zone)?;
                self.last_minute = Some((minute, start));
                start
            }
        };
        Ok(EntryTime((start + i64::from(time.second)) * NANOS_PER_SECOND + i64::from(time.nanos)))
    }

    /// Returns the seconds since 1970 at which the minute of `time` starts.
    fn start_of_minute(
        &self,
        date: StampDate,
        time: TimeOfDay,
        zone: StampZone,
    ) -> Result<i64, BadStamp> {
        let civil = self.complete(date, time)?.at(time.hour, time.minute, 0, 0);
        let at_offset = |seconds| Offset::from_seconds(seconds)?.to_timestamp(civil);
        let instant = match zone {
            StampZone::Local => self.local_zone.to_timestamp(civil),
            StampZone::Offset(seconds) => at_offset(seconds),
            // `CST` in a log that is read in China is Chinese time.
            StampZone::Named { name, offset } => match self.local_zone.to_timestamp(civil) {
                Ok(local) if self.local_zone.to_offset_info(local).abbreviation() == name => {
                    Ok(local)
                }
                _ => at_offset(offset),
            },
        };
        let seconds = instant.map_err(|_| BadStamp::Invalid)?.as_second();
        if seconds.abs() >= i64::MAX / NANOS_PER_SECOND - 61 {
            return Err(BadStamp::Invalid);
        }
        Ok(seconds)
    }

    /// Supplies the parts that `date` lacks.
    fn complete(&self, date: StampDate, time: TimeOfDay) -> Result<Date, BadStamp> {
        let written = EntryTime::from(self.written.unwrap_or_else(SystemTime::now));
        let written = self.local_zone.to_datetime(written.into());
        let (year, month, day) = match date {
            StampDate::Full { year, month, day } => (Some(year), month, day),
            StampDate::NoYear { month, day } => (None, month, day),
            StampDate::Unordered { first, second, year } => match self.order {
                _ if first > 12 || first == second => (year, second, first),
                _ if second > 12 => (year, first, second),
                Some(DateOrder::DayFirst) => (year, second, first),
                Some(DateOrder::MonthFirst) => (year, first, second),
                None => return Err(BadStamp::Ambiguous),
            },
            StampDate::Missing => {
                let today = written.date();
                let is_past = (time.hour, time.minute) <= (written.hour(), written.minute());
                return if is_past {
                    Ok(today)
                } else {
                    today.yesterday().map_err(|_| BadStamp::Invalid)
                };
            }
        };
        if let Some(year) = year {
            return Date::new(year, month, day).map_err(|_| BadStamp::Invalid);
        }
        // The year is the last one in which this day had come by the time the log was written. For the
        // 29th of February that may be eight years back.
        let latest = written.saturating_add(CLOCK_SLACK).date();
        let years = (latest.year() - 8..=latest.year()).rev();
        let mut dates = years.filter_map(|year| Date::new(year, month, day).ok());
        dates.find(|&date| date <= latest).ok_or(BadStamp::Invalid)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resolved(text: &str, order: Option<DateOrder>) -> Result<String, BadStamp> {
        let written: Timestamp = "2031-01-01T08:00:00Z".parse().unwrap();
        let mut clock =
            Clock::new(TimeZone::posix("CST-8").unwrap(), written.try_into().ok(), order);
        let (stamp, len) = Stamp::parse(text.as_bytes()).expect(text);
        assert_eq!(len, text.len(), "{text}");
        clock.resolve(stamp).map(|time| Timestamp::from(time).to_string())
    }

    #[test]
    fn the_usual_layouts_give_the_same_instant() {
        let layouts = [
            "2030-05-24T13:00:01Z",
            "2030-05-24 21:00:01",
            "2030-05-24T15:00:01+02:00",
            "2030-05-24 06:00:01 -0700",
            "2030/05/24 15:00:01 CEST",
            "2030-05-24 21:00:01 CST",
            "2030-05-24 13:00:01 +0000 UTC",
            "20300524T130001Z",
            "20300524-21:00:01",
            "20300524210001",
            "300524 210001",
            "24/May/2030:15:00:01 +0200",
            "24-May-2030 21:00:01",
            "24 May 2030 21:00:01",
            "Fri, 24 May 2030 13:00:01 GMT",
            "Fri May 24 21:00:01 2030",
            "May 24 21:00:01",
            "Fri May 24 08:00:01 EST 2030",
            "May 24, 2030 9:00:01 PM",
            "24.05.2030 21:00:01",
            "24/05/2030 21:00:01",
            "5/24/2030 9:00:01 PM",
            "05-24 21:00:01",
            "2030年5月24日 21:00:01",
            "1905858001",
            "1905858001000",
            "1905858001000000000",
        ];
        for text in layouts {
            assert_eq!(resolved(text, None).unwrap(), "2030-05-24T13:00:01Z", "{text}");
        }
    }

    #[test]
    fn a_fraction_may_follow_a_dot_a_comma_or_a_colon() {
        for text in ["1905858001.25", "2030-05-24 21:00:01,250", "20300524-21:00:01:250"] {
            assert_eq!(resolved(text, None).unwrap(), "2030-05-24T13:00:01.25Z", "{text}");
        }
    }

    #[test]
    fn a_missing_year_is_that_of_the_file_or_the_one_before() {
        assert_eq!(resolved("Dec 31 23:59:58", None).unwrap(), "2030-12-31T15:59:58Z");
        assert_eq!(resolved("Jan  1 08:00:02", None).unwrap(), "2031-01-01T00:00:02Z");
        assert_eq!(resolved("Feb 29 08:00:00", None).unwrap(), "2028-02-29T00:00:00Z");
    }

    #[test]
    fn day_and_month_are_not_guessed() {
        assert_eq!(resolved("03/04/2030 08:00:00", None), Err(BadStamp::Ambiguous));
        assert_eq!(
            resolved("03/04/2030 08:00:00", Some(DateOrder::DayFirst)).unwrap(),
            "2030-04-03T00:00:00Z"
        );
        assert_eq!(resolved("2030-02-30 08:00:00", None), Err(BadStamp::Invalid));
    }
}
