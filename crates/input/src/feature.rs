//! Names for the options of a search, so that an error can say which two conflict.

use std::fmt;

/// An option of a search or of its patterns that can be part of a [`Conflict`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// Patterns that are regexes.
    Regex,
    /// A regex with `^` or `$`.
    Anchor,
    /// Matching only whole lines.
    WholeLines,
    /// A reading: a normalisation of text and pattern alike, such as ignoring accents or
    /// typography.
    Reading,
    /// Matching the words of a pattern in any order.
    AnyOrder,
    /// Hits that run across lines.
    Wrapped,
    /// Records of several lines.
    Records,
    /// Sequences of nucleotides.
    Sequences,
    /// Selecting what does not match.
    Invert,
    /// Reporting results for each pattern as if it were the only one.
    PerPattern,
    /// Keeping or ordering passages by their cost or likelihood.
    Ranking,
    /// Lines of context.
    Context,
    /// Reporting all lines that are not selected as context.
    Passthru,
    /// Stopping at the first unselected line that follows a selected line.
    StopAtGap,
    /// A limit on the number of records that are selected in each input.
    MaxCount,
    /// Searching exactly first, and guessing only if nothing matches.
    Fallback,
    /// Grouping log lines that differ only in their values into events.
    Events,
    /// A window of time, a least level, or another use of the times of log entries.
    Times,
    /// The order of the results by time.
    TimeOrder,
    /// A search of one field, or a condition on a field.
    Fields,
    /// Conditions on the whole file.
    PerFile,
    /// Finding the places that are closest to a quote.
    Locate,
}

/// Two options that make no sense together. Displaying a conflict gives the reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict {
    features: [Feature; 2],
    reason: &'static str,
}

impl Conflict {
    /// Returns the two options that conflict.
    pub fn features(&self) -> [Feature; 2] {
        self.features
    }
}

/// The operations on a [`Conflict`] that the other crates of the workspace need.
pub trait ConflictInternals {
    /// Makes a conflict. `reason` tells the user why the two features make no sense together.
    fn new(features: [Feature; 2], reason: &'static str) -> Self;
}

impl ConflictInternals for Conflict {
    fn new(features: [Feature; 2], reason: &'static str) -> Self {
        Self { features, reason }
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.reason)
    }
}
