//! Counting the selected records by their times.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::{Duration, SystemTime};

use jiff::Timestamp;
use jiff::tz::{Offset, TimeZone};
use neargrep_input::{Error, ErrorInternals, ErrorKind};
use neargrep_logs::entry::EntryTime;

use crate::results::{Passage, Role, Sink};

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
const WEEK: i64 = 7 * DAY;
/// The offsets of all time zones are multiples of this.
const QUARTER_HOUR: i64 = 15 * MINUTE;
const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// The steps that a histogram chooses from, in seconds.
const ROUND_STEPS: [i64; 17] = [
    1,
    5,
    10,
    30,
    MINUTE,
    5 * MINUTE,
    10 * MINUTE,
    QUARTER_HOUR,
    30 * MINUTE,
    HOUR,
    3 * HOUR,
    6 * HOUR,
    12 * HOUR,
    DAY,
    WEEK,
    4 * WEEK,
    52 * WEEK,
];
/// A histogram chooses the shortest of those that gives about this many steps at most.
const MAX_CHOSEN_STEPS: i64 = 40;
const MAX_STEPS: i64 = 1_000_000;
/// With more buckets than this, the chosen step is sure to be a multiple of the next wider bucket.
const MAX_FINE_BUCKETS: usize = 4096;

/// A sink that counts the selected records in equal steps of time.
///
/// The search must [require times](crate::Search::require_times). Steps start at round times of the
/// local clock: a day at midnight, and a week on Monday.
///
/// ```
/// use std::time::Duration;
///
/// use neargrep::Matcher;
/// use neargrep::search::{Histogram, Search};
///
/// let log = b"2031-05-04T09:00:10Z timout\n2031-05-04T09:02:30Z timeout\n";
/// let mut histogram = Histogram::new(Some(Duration::from_secs(60)))?;
/// Search::new(&Matcher::new("timeout")?).require_times(true).slice(log, &mut histogram)?;
/// let counts: Vec<_> = histogram.steps()?.iter().map(|step| step.count()).collect();
/// assert_eq!(counts, [1, 0, 1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Histogram {
    /// The length of a step in seconds, or `None` if it is chosen at the end.
    step: Option<i64>,
    /// The length of a bucket in seconds. No step starts inside a bucket, in any time zone.
    bucket_width: i64,
    /// The count of each bucket that has records, by its start in seconds since 1970.
    buckets: BTreeMap<i64, u64>,
    /// The start of the last record's bucket, and the records that have yet to be added to it.
    current: (i64, u64),
    /// The earliest and the latest time, in seconds since 1970.
    span: Option<(i64, i64)>,
    untimed: u64,
}

/// One step of a [`Histogram`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HistogramStep {
    start: SystemTime,
    count: u64,
}

impl HistogramStep {
    /// Returns the first instant of the step.
    pub fn start(&self) -> SystemTime {
        self.start
    }

    /// Returns the number of records in the step.
    pub fn count(&self) -> u64 {
        self.count
    }
}

impl Histogram {
    /// Creates an empty histogram. With no `step`, it chooses a round one that gives a few dozen steps.
    ///
    /// # Errors
    /// Fails unless the step is a whole number of seconds, from one second to ten years.
    pub fn new(step: Option<Duration>) -> Result<Self, Error> {
        if step.is_some_and(|step| {
            step.subsec_nanos() > 0 || !(1..=3660 * DAY as u64).contains(&step.as_secs())
        }) {
            let why = "a step must be a whole number of seconds, from one second to ten years";
            return Err(Error::new(ErrorKind::Options, why));
        }
        let step = step.map(|step| step.as_secs() as i64);
        let divides_both =
            |width: &i64| QUARTER_HOUR % width == 0 && step.unwrap_or(1) % width == 0;
        let bucket_width = (1..=QUARTER_HOUR).rfind(divides_both).unwrap_or(1);
        Ok(Self {
            step,
            bucket_width,
            buckets: BTreeMap::new(),
            current: (0, 0),
            span: None,
            untimed: 0,
        })
    }

    /// Returns the number of records that are in no step, because no line above them has a time.
    pub fn untimed(&self) -> u64 {
        self.untimed
    }

    /// Returns the steps from that of the earliest record to that of the latest, empty ones included.
    ///
    /// # Errors
    /// Fails if there would be more than a million steps.
    pub fn steps(&self) -> Result<Vec<HistogramStep>, Error> {
        self.steps_in(&TimeZone::system())
    }

    fn steps_in(&self, zone: &TimeZone) -> Result<Vec<HistogramStep>, Error> {
        let Some((first, last)) = self.span else { return Ok(Vec::new()) };
        let round = || {
            ROUND_STEPS
                .into_iter()
                .find(|step| (last - first) / step < MAX_CHOSEN_STEPS)
                .unwrap_or(52 * WEEK)
        };
        let step = self.step.unwrap_or_else(round);
        if (last - first) / step > MAX_STEPS {
            let why = "the histogram would have more than a million steps; choose a longer step, or a window of time";
            return Err(Error::new(ErrorKind::Limit, why));
        }
        // A step may be shorter than the others when the clocks change, but never by half.
        let probes = (first..last).step_by((step as usize).div_ceil(2)).map(|time| (time, 0));
        let counted =
            self.buckets.iter().map(|(&start, &count)| (start, count)).chain([self.current]);
        let mut counts = BTreeMap::new();
        for (time, count) in probes.chain(counted.filter(|&(_, count)| count > 0)) {
            *counts.entry(start_of_step(time, step, zone)).or_default() += count;
        }
        let step_at = |(start, count): (i64, u64)| HistogramStep {
            start: EntryTime(start.saturating_mul(NANOS_PER_SECOND)).into(),
            count,
        };
        Ok(counts.into_iter().map(step_at).collect())
    }

    fn add(&mut self, time: i64) {
        let (first, last) = self.span.unwrap_or((time, time));
        self.span = Some((first.min(time), last.max(time)));
        if !(self.current.0..self.current.0 + self.bucket_width).contains(&time) {
            let (start, count) = std::mem::take(&mut self.current);
            *self.buckets.entry(start).or_default() += count;
            if self.step.is_none()
                && self.buckets.len() > MAX_FINE_BUCKETS
                && self.bucket_width < QUARTER_HOUR
            {
                self.widen_buckets();
            }
            self.current.0 = time - time.rem_euclid(self.bucket_width);
        }
        self.current.1 += 1;
    }

    fn widen_buckets(&mut self) {
        self.bucket_width = if self.bucket_width < MINUTE { MINUTE } else { QUARTER_HOUR };
        for (start, count) in std::mem::take(&mut self.buckets) {
            *self.buckets.entry(start - start.rem_euclid(self.bucket_width)).or_default() += count;
        }
    }
}

/// Returns the start of the step that holds `time`. All three numbers are in seconds.
fn start_of_step(time: i64, step: i64, zone: &TimeZone) -> i64 {
    /// The first Monday of 1970, from which steps are counted.
    const ORIGIN: i64 = 4 * DAY;
    let timestamp = |seconds| Timestamp::from_second(seconds).unwrap_or_default();
    let offset = i64::from(zone.to_offset(timestamp(time)).seconds());
    let on_clock = time + offset - (time + offset - ORIGIN).rem_euclid(step);
    // A longer step may start before a change of the clocks, where the offset was another.
    match zone.to_timestamp(Offset::UTC.to_datetime(timestamp(on_clock))) {
        Ok(start) if step > HOUR => start.as_second(),
        _ => on_clock - offset,
    }
}

impl Sink for Histogram {
    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        match passage.about.entry.time {
            _ if passage.role() != Role::Selected => {}
            Some(EntryTime(nanos)) => self.add(nanos.div_euclid(NANOS_PER_SECOND)),
            None => self.untimed += 1,
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the steps in Central European time, whose clocks go back at 01:00 UTC on 2031-10-26.
    fn steps(step: Option<u64>, times: impl IntoIterator<Item = i64>) -> Vec<(String, u64)> {
        let mut histogram = Histogram::new(step.map(Duration::from_secs)).unwrap();
        let midnight = "2031-10-26T00:00:00Z".parse::<Timestamp>().unwrap().as_second();
        for time in times {
            histogram.add(midnight + time);
        }
        let steps =
            histogram.steps_in(&TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap()).unwrap();
        steps
            .iter()
            .map(|step| {
                (Timestamp::try_from(step.start).unwrap().strftime("%d %R").to_string(), step.count)
            })
            .collect()
    }

    #[test]
    fn an_hour_that_the_clock_repeats_is_two_steps() {
        assert_eq!(
            steps(Some(3600), [10, 20, HOUR + 10]),
            [("26 00:00".into(), 2), ("26 01:00".into(), 1)]
        );
    }

    #[test]
    fn a_day_runs_from_one_local_midnight_to_the_next() {
        let days = steps(Some(86400), [-2 * HOUR, 23 * HOUR - 1, 47 * HOUR]);
        assert_eq!(days, [("25 22:00".into(), 2), ("26 23:00".into(), 0), ("27 23:00".into(), 1)]);
    }

    #[test]
    fn a_chosen_step_gives_the_same_counts_as_if_it_were_given() {
        let times = || (0..200_000).map(|index| index * 7919 % (4 * DAY));
        assert_eq!(steps(None, times()), steps(Some(3 * 3600), times()));
    }
}
