//! Reading the times and levels of many lines of one log.
//!
//! Most lines start just like a recent one, apart from their seconds and the numbers in their labels. The reader keeps a few such
//! starts as *patterns*, and a line that fits one needs no parsing.

use std::ops::Range;
use std::sync::Arc;

use super::clock::{BadStamp, Clock, EntryTime};
use super::columns::ColumnReader;
use super::header::{Header, TextHeader, next_field};
use super::level::Level;
use crate::fields::Table;

/// A pattern covers at most this many bytes at the start of a line.
const WIDTH: usize = 48;
const MAX_PATTERNS: usize = 6;
/// The reader stops making patterns once it has made this many more than it has used.
const MAX_CREDIT: u32 = 16;
const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// The time and the level that a line has of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LineHeader {
    /// The line's time, or why its timestamp gives none. It is `None` if the line has no timestamp.
    pub time: Option<Result<EntryTime, BadStamp>>,
    /// The line's level, if it has one and the reader was asked for levels.
    pub level: Option<Level>,
}

/// One thread's reader of the headers of one log.
///
/// It looks at each byte of a line once, or else copies the line, so the line may be part of a mapped
/// file that is changing.
pub struct HeaderReader {
    clock: Clock,
    wants_level: bool,
    /// The reader of rows, if the log is a table with columns for times or levels.
    columns: Option<ColumnReader>,
    /// The patterns, with the one that was made last at the end.
    patterns: Vec<HeaderPattern>,
    /// The index of the pattern that a line has fitted last.
    last_fitted: usize,
    /// The number of patterns that may still be made. Each line that fits one earns another.
    credit: u32,
    /// The copy of the line that is being parsed.
    line: Vec<u8>,
}

/// The start of a line that decides its header, with any digits for its seconds.
struct HeaderPattern {
    /// The lowest byte that fits at each offset.
    lowest: [u8; WIDTH],
    /// The amount by which the byte at each offset may exceed the lowest.
    slack: [u8; WIDTH],
    /// The offset of the two digits of the seconds.
    seconds: usize,
    /// The offsets of the digits of the fraction, and the nanoseconds that the last of them counts.
    fraction: (Range<usize>, i64),
    /// The start of the minute.
    minute: EntryTime,
    level: Option<Level>,
}

impl HeaderReader {
    /// Makes a reader that has no patterns yet. Without `wants_level` it is faster, and may give no levels.
    /// `table` is what [`ColumnReader::table_of`] has made of the log's first line.
    pub fn new(clock: Clock, wants_level: bool, table: Option<&Arc<Table>>) -> Self {
        let columns = table.map(ColumnReader::new);
        let credit = if table.is_some() { 0 } else { MAX_CREDIT };
        Self {
            clock,
            wants_level,
            columns,
            patterns: Vec::new(),
            last_fitted: 0,
            credit,
            line: Vec::new(),
        }
    }

    /// Returns the header of `line`, which has no terminator.
    #[inline]
    pub fn read(&mut self, line: &[u8]) -> LineHeader {
        let start = start_of(line);
        for (index, pattern) in self.patterns.iter().enumerate().rev() {
            if pattern.fits(&start) {
                self.last_fitted = index;
                self.credit = MAX_CREDIT.min(self.credit + 1);
                return LineHeader {
                    time: Some(Ok(pattern.time_of(&start))),
                    level: pattern.level,
                };
            }
        }
        self.parse_and_learn(line)
    }

    /// Returns whether a glance shows that the first line of `text` has a level of its own that is below
    /// `least`. Most lines of a log have the level of the line before them.
    #[inline]
    pub fn is_surely_below(&mut self, text: &[u8], least: Level) -> bool {
        // No line terminator fits a pattern, so the bytes beyond the line change nothing.
        let (Some(start), Some(pattern)) =
            (text.first_chunk(), self.patterns.get(self.last_fitted))
        else {
            return false;
        };
        let is_below = pattern.level.is_some_and(|level| level < least) && pattern.fits(start);
        self.credit = MAX_CREDIT.min(self.credit + u32::from(is_below));
        is_below
    }

    fn parse_and_learn(&mut self, line: &[u8]) -> LineHeader {
        let mut copy = std::mem::take(&mut self.line);
        copy.clear();
        copy.extend_from_slice(line);
        let header = self.parse(&copy);
        if let (Some(Ok(time)), 1..) = (header.time, self.credit) {
            self.credit -= 1;
            if let Some(pattern) = self.pattern_of(&copy, time) {
                if self.patterns.len() == MAX_PATTERNS {
                    self.patterns.remove(0);
                }
                self.patterns.push(pattern);
            }
        }
        self.line = copy;
        header
    }

    fn parse(&mut self, line: &[u8]) -> LineHeader {
        let header = if let Some(columns) = &mut self.columns {
            columns.header_of(line)
        } else if self.wants_level {
            Header::of(line)
        } else {
            Header { stamp: Header::stamp_of(line), level: None }
        };
        LineHeader {
            time: header.stamp.map(|stamp| self.clock.resolve(stamp)),
            level: header.level,
        }
    }

    /// Returns the pattern of `line`, which has this `time`, or `None` if its header is not settled by
    /// its first bytes.
    fn pattern_of(&mut self, line: &[u8], time: EntryTime) -> Option<HeaderPattern> {
        let header = TextHeader::of(line, self.wants_level);
        if header.stamp.is_none()
            || header.stamp_span.start > 1
            || self.wants_level && header.level.is_none()
        {
            return None;
        }
        let prefix = deciding_prefix(line, &header)?;
        let stamp = &prefix[..header.stamp_span.end];
        let seconds = 4 + stamp
            .windows(6)
            .rposition(|part| matches!(part, [b':', _, _, b':', b'0'..=b'5', b'0'..=b'9']))?;
        let fraction_digits = match &stamp[seconds + 2..] {
            [b'.' | b',', rest @ ..] => {
                rest.iter().take(9).take_while(|byte| byte.is_ascii_digit()).count()
            }
            _ => 0,
        };
        let fraction = seconds + 3..seconds + 3 + fraction_digits;
        let mut pattern = HeaderPattern {
            lowest: start_of(prefix),
            slack: std::array::from_fn(|at| if at < prefix.len() { 0 } else { u8::MAX }),
            seconds,
            fraction: (fraction.clone(), 10i64.pow(9 - fraction_digits as u32)),
            minute: EntryTime(0),
            level: if self.wants_level { header.level } else { None },
        };
        pattern.minute = EntryTime(time.0 - pattern.time_of(&start_of(prefix)).0);
        // From the first letter after the time on, it matters only that a digit is one, as in `node13`.
        let labels =
            (stamp.len()..prefix.len()).skip_while(|&at| !prefix[at].is_ascii_alphabetic());
        for at in labels.filter(|&at| prefix[at].is_ascii_digit()) {
            pattern.lowest[at] = b'0';
            pattern.slack[at] = 9;
        }
        // The seconds were found by their look. Parsing the line with other digits shows that they are right.
        let mut other = prefix.to_vec();
        for at in [seconds, seconds + 1].into_iter().chain(fraction) {
            pattern.lowest[at] = b'0';
            pattern.slack[at] = if at == seconds { 5 } else { 9 };
            other[at] = if other[at] == b'1' { b'2' } else { b'1' };
        }
        let expected =
            LineHeader { time: Some(Ok(pattern.time_of(&start_of(&other)))), level: pattern.level };
        if self.parse(&other) == expected { Some(pattern) } else { None }
    }
}

/// Returns the start of `line` beyond which the parser has not looked to find its `header`, or `None`
/// if that is too long for a pattern or cannot be told.
fn deciding_prefix<'l>(line: &'l [u8], header: &TextHeader) -> Option<&'l [u8]> {
    // A zone or a year could stand in the field after the time, unless the time is ISO and ends in `Z`.
    let seen = match line[header.stamp_span.clone()] {
        [b'0'..=b'9', .., b'0'..=b'9', b'Z'] => header.stamp_span.end,
        _ => next_field(line, header.stamp_span.end).end,
    };
    let seen = seen.max(header.level_span.end);
    let prefix = &line
        [..=seen + line.get(seen..WIDTH.min(line.len()))?.iter().position(|&byte| byte == b' ')?];
    // The parser looks far ahead for the partner of an opening bracket.
    let is_closed = |[open, close]: [u8; 2]| {
        prefix.iter().rposition(|&byte| byte == open)
            <= prefix.iter().rposition(|&byte| byte == close)
    };
    let is_settled = [*b"[]", *b"()", *b"{}"].into_iter().all(is_closed) && !prefix.contains(&0x1b);
    if is_settled { Some(prefix) } else { None }
}

/// Returns the first bytes of `line`, with zeroes after its end.
#[inline]
fn start_of(line: &[u8]) -> [u8; WIDTH] {
    line.first_chunk().copied().unwrap_or_else(|| {
        let mut start = [0; WIDTH];
        start[..line.len()].copy_from_slice(line);
        start
    })
}

impl HeaderPattern {
    /// The loop has no branch, so that it is compiled to a few vector instructions.
    #[inline]
    fn fits(&self, start: &[u8; WIDTH]) -> bool {
        let mut excess = 0;
        for ((byte, lowest), slack) in start.iter().zip(&self.lowest).zip(&self.slack) {
            excess |= byte.wrapping_sub(*lowest).saturating_sub(*slack);
        }
        excess == 0
    }

    #[inline]
    fn time_of(&self, start: &[u8; WIDTH]) -> EntryTime {
        let number = |digits: &[u8]| {
            digits.iter().fold(0, |number, digit| 10 * number + i64::from(digit & 0xF))
        };
        let (digits, unit) = &self.fraction;
        EntryTime(
            self.minute.0
                + number(&start[self.seconds..][..2]) * NANOS_PER_SECOND
                + number(&start[digits.clone()]) * unit,
        )
    }
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;

    use super::*;

    const STAMPS: [&str; 9] = [
        "2031-05-04T09:00:##.###Z",
        "2031-05-04 09:0#:##,###",
        "2031-05-04 09:00:##",
        "[2031-05-04 09:00:##.#]",
        "May  4 09:00:##",
        "E0504 09:00:##.######",
        "04/May/2031:09:##:## +0200",
        "2031-05-04 09:00:##:##",
        "2031-05-04 09:00:##.##########",
    ];
    const FIELDS: [&str; 23] = [
        " INFO",
        " ERROR",
        " ERRORS",
        " UTC",
        " +02",
        " node#",
        " +#",
        " GMT+##",
        " PM",
        " 2030",
        " [main",
        " [main]",
        "]",
        " (a",
        ")",
        " ",
        ",",
        ":",
        " web",
        " level=warn",
        "#",
        " E",
        "\x1b[0m",
    ];

    #[test]
    fn a_line_that_fits_a_pattern_has_the_header_that_parsing_gives() {
        let mut rng = fastrand::Rng::with_seed(1);
        let [mut fitted, mut glanced] = [0; 2];
        for case in 0..600 {
            let clock = Clock::new(
                TimeZone::UTC,
                Some(EntryTime(1_936_000_000 * NANOS_PER_SECOND).into()),
                None,
            );
            let mut reader = HeaderReader::new(clock, case % 2 == 0, None);
            let fields = [(); 4].map(|()| rng.choice(FIELDS).unwrap());
            for _ in 0..200 {
                let tail: String =
                    (0..rng.usize(..6)).map(|_| rng.choice(fields).unwrap()).collect();
                let layout = [STAMPS[case % STAMPS.len()], &tail].concat();
                let line: Vec<_> = layout
                    .bytes()
                    .map(|byte| if byte == b'#' { b"00156"[rng.usize(..5)] } else { byte })
                    .collect();
                reader.credit = MAX_CREDIT;
                fitted += usize::from(
                    reader.patterns.iter().any(|pattern| pattern.fits(&start_of(&line))),
                );
                if reader.is_surely_below(&[&line[..], b"\n", &line, &line].concat(), Level::Error)
                {
                    glanced += 1;
                    assert!(reader.parse(&line).level.is_some_and(|level| level < Level::Error));
                }
                assert_eq!(reader.read(&line), reader.parse(&line), "{}", line.escape_ascii());
            }
        }
        assert!(fitted > 5_000, "only {fitted} lines took the fast path");
        assert!(glanced > 20, "only {glanced} lines were ruled out at a glance");
    }
}
