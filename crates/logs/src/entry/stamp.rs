//! A timestamp as a log writes it, and the parser for the usual layouts.
//!
//! A [`Stamp`] has only what is written. It may lack a year or a zone, or not tell its day from its month.
//! A [`Clock`](super::Clock) supplies the rest.

use super::zone;

/// A time as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stamp {
    /// Nanoseconds since 1970 in UTC.
    Epoch(i64),
    /// A time by the calendar and the clock.
    Civil {
        /// As much of the date as is written.
        date: StampDate,
        /// The time of day.
        time: TimeOfDay,
        /// The zone, if one is written.
        zone: StampZone,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StampDate {
    Full {
        year: i16,
        month: i8,
        day: i8,
    },
    NoYear {
        month: i8,
        day: i8,
    },
    /// Two numbers of which either may be the day, as in `03/04/2031`.
    Unordered {
        first: i8,
        second: i8,
        year: Option<i16>,
    },
    /// There is only a time of day.
    Missing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TimeOfDay {
    pub hour: i8,
    pub minute: i8,
    pub second: i8,
    pub nanos: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StampZone {
    /// No zone is written, so the time is local.
    Local,
    /// Seconds east of UTC.
    Offset(i32),
    /// An abbreviation such as `CST`, with the offset that it most often stands for.
    Named { name: &'static str, offset: i32 },
}

/// The order of day and month in dates that are written with numbers and do not start with the year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// `25/03/2031`.
    DayFirst,
    /// `03/25/2031`.
    MonthFirst,
}

/// What a stamp shows of the [`DateOrder`] of its log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderEvidence {
    /// The stamp has a layout in which the order is no question.
    NotNeeded,
    /// The date is valid in either order.
    Undecided,
    /// The date is valid in only this order.
    Shows(DateOrder),
}

impl Stamp {
    /// Parses the timestamp that `text` starts with, and returns it with its length in bytes.
    #[inline]
    pub fn parse(text: &[u8]) -> Option<(Self, usize)> {
        let mut scanner = StampScanner { text, at: 0 };
        let stamp = match text.first()? {
            b'0'..=b'9' => scanner.starting_with_number()?,
            b'A'..=b'Z' => scanner.starting_with_name()?,
            _ => return None,
        };
        if scanner.peek().is_ascii_digit() {
            return None;
        }
        Some((stamp, scanner.at))
    }

    /// Parses the date and time of glog, which follow the letter of the level: `0504 09:00:01.123456`.
    pub fn parse_glog(text: &[u8]) -> Option<(Self, usize)> {
        let mut scanner = StampScanner { text, at: 0 };
        let (number, digits) = scanner.number();
        let year = match digits {
            4 => None,
            8 => Some(number / 10_000),
            _ => return None,
        };
        let stamp = scanner.time_after(date(year, number / 100 % 100, number % 100)?)?;
        Some((stamp, scanner.at))
    }

    /// Parses a date with no time, `2031-05-04`, as the midnight at its start.
    pub fn parse_date(text: &[u8]) -> Option<(Self, usize)> {
        let mut scanner = StampScanner { text, at: 0 };
        let (year, 4) = scanner.number() else { return None };
        let date = scanner.date_after_year(year)?;
        Some((Self::Civil { date, time: TimeOfDay::default(), zone: StampZone::Local }, scanner.at))
    }

    /// Returns what this stamp shows of the order of day and month in its log.
    pub fn order_evidence(self) -> OrderEvidence {
        match self {
            Self::Civil { date: StampDate::Unordered { first, second, .. }, .. } => {
                match (first, second) {
                    (13.., _) => OrderEvidence::Shows(DateOrder::DayFirst),
                    (_, 13..) => OrderEvidence::Shows(DateOrder::MonthFirst),
                    _ => OrderEvidence::Undecided,
                }
            }
            _ => OrderEvidence::NotNeeded,
        }
    }
}

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// A number in this range of seconds since 1970 is taken for a time. It runs from 2001 to 2052.
const PLAUSIBLE_EPOCHS: std::ops::Range<u64> = 1_000_000_000..2_600_000_000;

/// Returns the index of the name that `word` is, in full or by its first three letters.
fn index_of_name(word: &[u8], names: &[&str]) -> Option<usize> {
    names.iter().map(|name| name.as_bytes()).position(|name| {
        name.eq_ignore_ascii_case(word) || word.len() == 3 && name[..3].eq_ignore_ascii_case(word)
    })
}

/// Returns whether `word` is the name of a month or of a day of the week, with its usual capital.
pub fn is_calendar_name(word: &[u8]) -> bool {
    matches!(word, [b'A'..=b'W', b'a'..=b'z', _, ..])
        && (index_of_name(word, &MONTHS).is_some() || index_of_name(word, &WEEKDAYS).is_some())
}

fn date(year: Option<u64>, month: u64, day: u64) -> Option<StampDate> {
    if !(1..=12).contains(&month) || !(1..=31).contains(&day) {
        return None;
    }
    Some(match year {
        Some(year) => StampDate::Full { year: year as i16, month: month as i8, day: day as i8 },
        None => StampDate::NoYear { month: month as i8, day: day as i8 },
    })
}

fn unordered_date(first: u64, second: u64, year: Option<u64>) -> Option<StampDate> {
    date(year, first, second).or(date(year, second, first))?;
    Some(StampDate::Unordered {
        first: first as i8,
        second: second as i8,
        year: year.map(|year| year as i16),
    })
}

fn time_of_day(hour: u64, minute: u64, second: u64) -> Option<TimeOfDay> {
    if hour > 23 || minute > 59 || second > 60 {
        return None;
    }
    // A leap second counts as the second before it.
    Some(TimeOfDay {
        hour: hour as i8,
        minute: minute as i8,
        second: second.min(59) as i8,
        nanos: 0,
    })
}

/// A position in the text of a timestamp. Each method moves past what it has read.
#[derive(Clone, Copy)]
struct StampScanner<'a> {
    text: &'a [u8],
    at: usize,
}

impl<'a> StampScanner<'a> {
    /// Returns the next byte, or 0 at the end.
    #[inline]
    fn peek(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(0)
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == byte;
        self.at += usize::from(is_next);
        is_next
    }

    fn eat_text(&mut self, text: &str) -> bool {
        let is_next = self.text[self.at..].starts_with(text.as_bytes());
        if is_next {
            self.at += text.len();
        }
        is_next
    }

    /// Moves past up to `most` bytes that are among `bytes`. Returns whether there were any.
    #[inline]
    fn eat_any(&mut self, bytes: &[u8], most: usize) -> bool {
        let start = self.at;
        while self.at - start < most && bytes.contains(&self.peek()) {
            self.at += 1;
        }
        self.at > start
    }

    /// Reads up to 19 digits. Returns their value and their count, which is 0 if there are none.
    #[inline]
    fn number(&mut self) -> (u64, usize) {
        let start = self.at;
        let mut value = 0;
        while self.peek().is_ascii_digit() && self.at - start < 19 {
            value = 10 * value + u64::from(self.peek() - b'0');
            self.at += 1;
        }
        (value, self.at - start)
    }

    /// Reads a number of one or two digits.
    #[inline]
    fn small_number(&mut self) -> Option<u64> {
        match self.number() {
            (value, 1 | 2) => Some(value),
            _ => None,
        }
    }

    fn word(&mut self) -> &'a [u8] {
        let rest = &self.text[self.at..];
        let len = rest.iter().take(12).take_while(|byte| byte.is_ascii_alphabetic()).count();
        self.at += len;
        &rest[..len]
    }

    fn month_name(&mut self) -> Option<u64> {
        Some(index_of_name(self.word(), &MONTHS)? as u64 + 1)
    }

    /// Runs `read`, and moves only if it succeeds.
    #[inline]
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let value = read(&mut ahead)?;
        *self = ahead;
        Some(value)
    }

    #[inline]
    fn starting_with_number(&mut self) -> Option<Stamp> {
        let start = self.at;
        let (number, digits) = self.number();
        let date = match digits {
            4 => self.date_after_year(number)?,
            1 | 2 if self.peek() == b':' => {
                self.at = start;
                let time = self.clock(true)?;
                return Some(Stamp::Civil { date: StampDate::Missing, time, zone: self.zone() });
            }
            1 | 2 => self.date_after_small_number(number)?,
            6 => date(Some(2000 + number / 10_000), number / 100 % 100, number % 100)?,
            8 => date(Some(number / 10_000), number / 100 % 100, number % 100)?,
            14 if (1970..2100).contains(&(number / 10_000_000_000)) => {
                self.at = start + 8;
                let day = number / 1_000_000;
                let date = date(Some(day / 10_000), day / 100 % 100, day % 100)?;
                return Some(Stamp::Civil { date, time: self.clock(true)?, zone: self.zone() });
            }
            10 | 13 | 16 | 19 => return self.epoch(number, digits),
            _ => return None,
        };
        self.time_after(date)
    }

    /// `number` has been read, and counts seconds, milliseconds, microseconds or nanoseconds.
    fn epoch(&mut self, number: u64, digits: usize) -> Option<Stamp> {
        let nanos_per_unit = 10u64.pow(19 - digits as u32);
        let mut nanos = number * nanos_per_unit;
        if !PLAUSIBLE_EPOCHS.contains(&(nanos / 1_000_000_000)) {
            return None;
        }
        if self.peek() == b'.' {
            nanos += self.fraction() as u64 * nanos_per_unit / 1_000_000_000;
        }
        Some(Stamp::Epoch(nanos as i64))
    }

    /// Reads `-05-04`, `/05/04`, `.05.04`, `-May-04` or `年5月4日`.
    #[inline]
    fn date_after_year(&mut self, year: u64) -> Option<StampDate> {
        let separator = self.peek();
        if self.eat_any(b"-/. ", 1) {
            let month = match self.peek() {
                b'0'..=b'9' if separator != b' ' => self.small_number()?,
                _ => self.month_name()?,
            };
            return if self.eat(separator) {
                date(Some(year), month, self.small_number()?)
            } else {
                None
            };
        }
        let month = if self.eat_text("年") { self.small_number()? } else { return None };
        let day = if self.eat_text("月") { self.small_number()? } else { return None };
        self.eat_text("日");
        date(Some(year), month, day)
    }

    /// Reads the rest of a date that starts with a day, a month or a year of two digits.
    fn date_after_small_number(&mut self, first: u64) -> Option<StampDate> {
        let separator = self.peek();
        if !self.eat_any(b"-/. ", 1) {
            return None;
        }
        if self.peek().is_ascii_alphabetic() {
            let month = self.month_name()?;
            return date(self.year_after(separator), month, first);
        }
        let second = if separator == b' ' { return None } else { self.small_number()? };
        let year_starts = self.at + 1;
        let year = self.year_after(separator);
        let has_short_year = self.at == year_starts + 2;
        match (separator, year) {
            // Dates with dots and a year have the day first, wherever they are used.
            (b'.', Some(_)) => date(year, second, first),
            // Android writes `05-04`, with the month first.
            (b'-', None) => date(None, first, second).or(date(None, second, first)),
            // Spark's `31/05/04 09:00:01 INFO` has the year first.
            (b'/' | b'-', Some(year)) if has_short_year && self.has_level_after_time() => date(
                Some(2000 + first),
                second,
                year - 2000,
            )
            .or(unordered_date(first, second, Some(year))),
            _ => unordered_date(first, second, year),
        }
    }

    fn has_level_after_time(mut self) -> bool {
        self.eat(b' ')
            && self.clock(true).is_some()
            && self.eat(b' ')
            && matches!(self.word(), b"INFO" | b"WARN" | b"ERROR" | b"DEBUG" | b"TRACE" | b"FATAL")
    }

    /// Reads `separator` and a year, if they come next and are not the start of the time.
    fn year_after(&mut self, separator: u8) -> Option<u64> {
        self.attempt(|ahead| match (ahead.eat(separator), ahead.number()) {
            (true, (year, 4)) => Some(year),
            (true, (year, 2)) if separator != b' ' => Some(2000 + year),
            _ => None,
        })
    }

    /// Reads `Sun May  4 09:00:01 UTC 2031`, `Sun, 04 May 2031 09:00:01 GMT` or `May 4, 2031 9:00:01 AM`.
    fn starting_with_name(&mut self) -> Option<Stamp> {
        if self.attempt(|ahead| index_of_name(ahead.word(), &WEEKDAYS)).is_some() {
            self.eat_any(b", ", 3);
            if self.peek().is_ascii_digit() {
                return self.starting_with_number();
            }
        }
        let month = self.month_name()?;
        let day = if self.eat_any(b" -", 2) { self.small_number()? } else { return None };
        self.eat(b',');
        let mut year = self.year_after(b' ').or_else(|| self.year_after(b'-'));
        let Stamp::Civil { time, mut zone, .. } = self.time_after(StampDate::Missing)? else {
            return None;
        };
        if year.is_none() {
            year = self.attempt(|ahead| {
                let year = ahead.year_after(b' ').filter(|year| (1970..2100).contains(year))?;
                if matches!(ahead.peek(), b'.' | b'-' | b'/') { None } else { Some(year) }
            });
            if year.is_some() && zone == StampZone::Local {
                zone = self.zone();
            }
        }
        Some(Stamp::Civil { date: date(year, month, day)?, time, zone })
    }

    /// Reads the separator after `date`, the time of day and the zone.
    #[inline]
    fn time_after(&mut self, date: StampDate) -> Option<Stamp> {
        if !self.eat(b'T')
            && !self.eat_any(b" \t:_-.,;|\"@", 6)
            && self.text[self.at - 1].is_ascii()
        {
            return None;
        }
        let has_year =
            matches!(date, StampDate::Full { .. } | StampDate::Unordered { year: Some(_), .. });
        let time = self.clock(!has_year)?;
        Some(Stamp::Civil { date, time, zone: self.zone() })
    }

    /// Reads `09:00:01.123`, `090001` or `9:00:01 PM`.
    #[inline]
    fn clock(&mut self, needs_seconds: bool) -> Option<TimeOfDay> {
        let mut time = match self.number() {
            (number, 6) => time_of_day(number / 10_000, number / 100 % 100, number % 100)?,
            (hour, 1 | 2) => {
                let separator = self.peek();
                let minute =
                    if self.eat_any(b":.-", 1) { self.small_number()? } else { return None };
                let second =
                    self.attempt(
                        |ahead| if ahead.eat(separator) { ahead.small_number() } else { None },
                    );
                if second.is_none() && (needs_seconds || separator != b':') {
                    return None;
                }
                time_of_day(hour, minute, second.unwrap_or(0))?
            }
            _ => return None,
        };
        time.nanos = self.fraction();
        if matches!(self.peek(), b' ' | b'A' | b'P' | b'a' | b'p')
            && (1..=12).contains(&time.hour)
            && let Some(hours) = self.attempt(Self::half_of_day)
        {
            time.hour = time.hour % 12 + hours;
        }
        Some(time)
    }

    /// Reads `AM` or `PM`, and returns the hour at which that half of the day starts.
    fn half_of_day(&mut self) -> Option<i8> {
        self.eat(b' ');
        match self.word() {
            b"AM" | b"am" => Some(0),
            b"PM" | b"pm" => Some(12),
            _ => None,
        }
    }

    /// Reads the fraction of a second, if there is one, and returns it in nanoseconds.
    #[inline]
    fn fraction(&mut self) -> i32 {
        let nanos = self.attempt(|ahead| {
            let separator = ahead.peek();
            let (value, digits) =
                if ahead.eat_any(b".,:", 1) { ahead.number() } else { return None };
            let is_fraction = match separator {
                b'.' => digits > 0,
                // In a table, a number between commas is the next column.
                b',' => matches!(digits, 3 | 6 | 9) && ahead.peek() != b',',
                _ => (1..=3).contains(&digits) && !ahead.peek().is_ascii_alphabetic(),
            };
            match digits {
                _ if !is_fraction => None,
                // After a colon comes a count of milliseconds, which may lack its leading zeros.
                _ if separator == b':' => Some(value * 1_000_000),
                ..=9 => Some(value * 10u64.pow(9 - digits as u32)),
                _ => Some(value / 10u64.pow(digits as u32 - 9)),
            }
        });
        nanos.unwrap_or(0) as i32
    }

    /// Reads `Z`, `+02:00`, ` -0700`, ` CEST` or ` GMT+2`, if one comes next.
    #[inline]
    fn zone(&mut self) -> StampZone {
        if self.eat(b'Z') {
            return StampZone::Offset(0);
        }
        if let Some(offset) = self.attempt(Self::offset) {
            // Go writes the zone's name after its offset.
            self.attempt(Self::zone_name);
            return StampZone::Offset(offset);
        }
        match self.attempt(Self::zone_name) {
            Some((_, 0)) => StampZone::Offset(self.attempt(Self::offset).unwrap_or(0)),
            Some((name, offset)) => StampZone::Named { name, offset },
            None => StampZone::Local,
        }
    }

    fn zone_name(&mut self) -> Option<(&'static str, i32)> {
        self.eat(b' ');
        let found = zone::by_abbreviation(self.word())?;
        if matches!(self.peek(), b'0'..=b'9' | b'_' | b'=') { None } else { Some(found) }
    }

    /// Reads an offset from UTC, and returns it in seconds.
    fn offset(&mut self) -> Option<i32> {
        let is_apart = self.eat(b' ');
        let sign = match self.peek() {
            b'+' => 1,
            b'-' => -1,
            _ => return None,
        };
        self.at += 1;
        let (hours, minutes) = match self.number() {
            (number, 4) => (number / 100, number % 100),
            (hours, 2) if self.eat(b':') => (hours, self.small_number()?),
            // A lone negative number after a space is more likely a part of the message.
            (hours, 1 | 2) if !is_apart || sign > 0 => (hours, 0),
            _ => return None,
        };
        if hours > 14 || minutes % 15 != 0 || minutes > 45 {
            return None;
        }
        Some(sign * (3600 * hours + 60 * minutes) as i32)
    }
}
