//! The options of a search that may be at odds, by name.

use std::fmt;

/// An option of a search or of its patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// Patterns that are regexes.
    Regex,
    /// A regex with `^` or `$`.
    Anchor,
    /// Matching only whole lines.
    WholeLines,
    /// Ignoring accents, typography or the like.
    Reading,
    /// Words in any order.
    AnyOrder,
    /// Hits that run across lines.
    Wrapped,
    /// Records of several lines.
    Records,
    /// Sequences of nucleotides.
    Sequences,
    /// Selecting what does not match.
    Invert,
    /// An answer for each pattern.
    PerPattern,
    /// Keeping or ordering passages by their cost or likelihood.
    Ranking,
    /// Lines of context.
    Context,
    /// Every other line as context.
    Passthru,
    /// Stopping at the first line that is not selected after one that is.
    StopAtGap,
    /// A limit on the passages of an input.
    MaxCount,
    /// Guessing where nothing matches exactly.
    Fallback,
    /// Grouping passages into events.
    Events,
}

/// Two options that make no sense together. It is displayed as the reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict {
    features: [Feature; 2],
    reason: &'static str,
}

impl Conflict {
    /// The two options.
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
