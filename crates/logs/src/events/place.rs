//! The places of a shape whose values are remembered, and what each has held.

use std::hash::BuildHasher;
use std::ops::Range;

use super::token::{MAX_NUMBER_DIGITS, is_wordlike};

/// A place remembers up to this many different values. One that has held more holds any value.
const MAX_REMEMBERED_VALUES: usize = 8;

/// A place has shown all its values if it has this many lines, times the square of their number.
const LINES_PER_KNOWN_VALUE: u64 = 12;

/// The values of text have this bit, so that they differ from those of numbers.
const TEXT_BIT: u64 = 1 << 63;

/// The one value that stands for all long numbers. They are ids and sizes, and a new one is no news.
const LARGE_NUMBER: u64 = 1_000_000;

/// The seconds since 1970 of the years 2001 to 2036. The codes of Windows are higher.
const EPOCH_SECONDS: Range<u64> = 1_000_000_000..2_100_000_000;

/// The statuses of HTTP and its proxies, with the replies of SMTP, FTP and SIP that are not among them.
const STATUSES: [std::ops::RangeInclusive<u64>; 22] = [
    100..=103,
    180..=180,
    200..=208,
    220..=221,
    226..=226,
    230..=230,
    250..=251,
    300..=308,
    354..=354,
    400..=431,
    444..=444,
    450..=452,
    454..=454,
    480..=481,
    486..=488,
    499..=499,
    500..=511,
    520..=526,
    530..=530,
    535..=535,
    550..=554,
    599..=599,
];

/// What a place is thought to hold, from its look and from the words next to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum PlaceKind {
    /// A status, a signal, an exit code, an error code or a level.
    Code,
    /// A count of failures, of which it matters only whether it is zero.
    FailureCount,
    /// A short number about which nothing is known.
    Number,
    /// An id with a word in it. Only its words are remembered.
    Name,
}

/// Identifies a place within a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlaceId {
    /// The number of words before the place.
    pub words_before: u32,
    /// The number of values between the last of those words and the place.
    pub values_before: u8,
    pub kind: PlaceKind,
}

/// A place in one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub id: PlaceId,
    pub span: Range<usize>,
}

impl Place {
    /// Returns what the place holds in `line`: a small number as itself, and anything else as a hash.
    #[inline]
    pub fn value(&self, line: &[u8]) -> u64 {
        let text = &line[self.span.clone()];
        let hasher = foldhash::quality::FixedState::default();
        if self.id.kind == PlaceKind::Name {
            let words = text
                .split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic())
                .filter(|run| is_wordlike(run));
            return words.fold(0, |hash, word| hasher.hash_one((hash, word))) | TEXT_BIT;
        }
        if self.id.kind != PlaceKind::Code && text.len() > MAX_NUMBER_DIGITS {
            return LARGE_NUMBER;
        }
        if text.len() > 18 || !text.iter().all(u8::is_ascii_digit) {
            return hasher.hash_one(text) | TEXT_BIT;
        }
        text.iter().fold(0, |number, digit| 10 * number + u64::from(digit - b'0'))
    }
}

/// Returns whether `value` is a status of a common protocol.
#[inline]
pub fn is_status(value: u64) -> bool {
    (100..600).contains(&value) && STATUSES.iter().any(|statuses| statuses.contains(&value))
}

impl PlaceKind {
    /// Returns whether lines with this value are counted apart from the others of their shape. Whether the
    /// place is an outcome is known only at the end, and its lines must then be easy to tell apart.
    #[inline]
    pub fn may_be_outcome(self, value: u64) -> bool {
        match self {
            Self::Code => !EPOCH_SECONDS.contains(&value),
            Self::FailureCount => value == 0,
            Self::Number => value == 0 || is_status(value),
            Self::Name => false,
        }
    }
}

/// A small set of values, or the knowledge that there were many.
#[derive(Clone, Debug, Default)]
pub struct ValueSet {
    values: Vec<u64>,
    has_many: bool,
    /// The number of values that were added, with repeats.
    pub lines: u64,
}

impl ValueSet {
    /// Notes that `value` has stood in `lines` more lines.
    #[inline]
    pub fn add(&mut self, value: u64, lines: u64) {
        self.lines += lines;
        if self.has_many || self.values.contains(&value) {
            return;
        }
        if self.values.len() == MAX_REMEMBERED_VALUES {
            self.mark_unbounded();
        } else {
            self.values.push(value);
        }
    }

    /// Gives up remembering values, because there are too many.
    fn mark_unbounded(&mut self) {
        self.has_many = true;
        self.values = Vec::new();
    }

    pub fn merge(&mut self, other: &Self) {
        self.lines += other.lines;
        if other.has_many {
            self.mark_unbounded();
        }
        for &value in &other.values {
            self.add(value, 0);
        }
    }

    /// Returns whether the place has held so few values in so many lines that another one would be news.
    pub fn is_closed(&self) -> bool {
        let count = self.values.len() as u64;
        // The more values a place has shown, the likelier it is to have a rare one that it has not.
        !self.has_many && count > 0 && self.lines >= LINES_PER_KNOWN_VALUE * count * count
    }

    /// Returns whether `value` is news at this place.
    pub fn excludes(&self, value: u64) -> bool {
        self.is_closed() && !self.values.contains(&value)
    }
}
