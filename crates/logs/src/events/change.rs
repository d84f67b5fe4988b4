//! Telling a real change in how often an event occurs from one that chance explains.

/// The chance that any event of two logs is reported although nothing has changed.
const FALSE_ALARM_CHANCE: f64 = 0.01;

/// An event's share must change by at least this factor. Real logs come in bursts, so in a long log a small
/// change would pass any test of chance and still mean nothing.
const MIN_FACTOR: f64 = 2.0;

/// With this many events that both logs have, their median change shows how the traffic as a whole has changed.
const MIN_EVENTS_FOR_MEDIAN: usize = 5;

/// The way in which an event has changed between two logs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// The earlier log does not have the event.
    New,
    /// The event has a much larger share of the lines.
    More,
    /// The event has a much smaller share of the lines.
    Fewer,
    /// The event has stopped, although it was too common to be missing by chance.
    Gone,
}

impl ChangeKind {
    /// Returns the name of the variant in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::New => "new",
            Self::More => "more",
            Self::Fewer => "fewer",
            Self::Gone => "gone",
        }
    }
}

/// A change that chance does not explain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CountChange {
    /// The way in which the count has changed.
    pub kind: ChangeKind,
    /// How unlikely the change is by chance: the statistic of the G-test, which grows without bound.
    pub surprise: f64,
}

/// Judges the counts of each event in an earlier and a later log. Returns `None` for each event whose
/// counts chance explains.
pub fn changes(counts: &[[u64; 2]]) -> Vec<Option<CountChange>> {
    let totals = [0, 1].map(|side| counts.iter().map(|count| count[side]).sum::<u64>() as f64);
    // The G statistic exceeds 2 ln(1/p) with a chance of at most p, which is shared out among the events.
    let least_surprise = 2.0 * (counts.len() as f64 / FALSE_ALARM_CHANCE).ln();
    // A flood of one error shrinks the share of every other event. Those have not changed if they have kept
    // pace with each other, so a change must also stand out from the median one.
    let mut factors: Vec<_> = counts
        .iter()
        .filter(|count| count[0] > 0 && count[1] > 0)
        .map(|count| count[1] as f64 / count[0] as f64)
        .collect();
    factors.sort_unstable_by(f64::total_cmp);
    let overall = totals[1] / totals[0];
    let typical =
        if factors.len() >= MIN_EVENTS_FOR_MEDIAN { factors[factors.len() / 2] } else { overall };

    let judge = |&[before, now]: &[u64; 2]| {
        let surprise = surprise([before as f64, now as f64], totals);
        let factor = now as f64 / before as f64;
        let kind = match (before, now) {
            (0, 0) => return None,
            (0, _) => ChangeKind::New,
            // A later log with no lines at all has no shares to compare.
            (_, 0) if totals[1] == 0.0 => ChangeKind::Gone,
            _ if surprise < least_surprise => return None,
            (_, 0) => ChangeKind::Gone,
            _ if factor >= MIN_FACTOR * overall.max(typical) => ChangeKind::More,
            _ if factor * MIN_FACTOR <= overall.min(typical) => ChangeKind::Fewer,
            _ => return None,
        };
        Some(CountChange { kind, surprise })
    };
    counts.iter().map(judge).collect()
}

/// Returns the G statistic for an event with these `counts` in two logs that have these `totals` of lines.
fn surprise(counts: [f64; 2], totals: [f64; 2]) -> f64 {
    let share = (counts[0] + counts[1]) / (totals[0] + totals[1]);
    let term =
        |seen: f64, expected: f64| if seen > 0.0 { seen * (seen / expected).ln() } else { 0.0 };
    let of_log = |count: f64, total: f64| {
        term(count, total * share) + term(total - count, total * (1.0 - share))
    };
    2.0 * (of_log(counts[0], totals[0]) + of_log(counts[1], totals[1]))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kinds(counts: &[[u64; 2]]) -> Vec<&'static str> {
        changes(counts)
            .into_iter()
            .map(|change| change.map_or("", |change| change.kind.name()))
            .collect()
    }

    #[test]
    fn a_longer_log_with_the_same_shares_has_not_changed() {
        assert_eq!(kinds(&[[900, 9100], [100, 950], [1, 0], [2, 9]]), [""; 4]);
    }

    #[test]
    fn what_surges_stops_or_starts_is_reported() {
        assert_eq!(
            kinds(&[[200, 210], [1, 90], [50, 0], [0, 1], [90, 10]]),
            ["", "more", "gone", "new", "fewer"]
        );
    }

    #[test]
    fn the_end_of_a_flood_does_not_make_the_others_more() {
        assert_eq!(
            kinds(&[[9000, 5], [104, 100], [190, 200], [310, 300], [150, 150]]),
            ["fewer", "", "", "", ""]
        );
    }

    #[test]
    fn a_flood_of_one_event_does_not_make_the_others_fewer() {
        assert_eq!(
            kinds(&[[5, 9000], [100, 104], [200, 190], [300, 310], [150, 150]]),
            ["more", "", "", "", ""]
        );
    }
}
