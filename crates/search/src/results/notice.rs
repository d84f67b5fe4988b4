//! The remarks that a search makes besides its results and errors.

use std::fmt;

use neargrep_input::Input;

/// A remark about a search that a user may want to see. A sink receives it in
/// [`Sink::notice`](crate::Sink::notice).
///
/// A notice is displayed as one line, which starts with the name of its input if it has one.
#[derive(Clone, Debug)]
pub struct Notice {
    kind: NoticeKind,
    input: Option<Input>,
    message: String,
}

/// The subject of a [`Notice`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoticeKind {
    /// An input is not UTF-8, and the guess at its encoding may have changed the result.
    GuessedEncoding,
    /// An ignore file cannot be read, or has a faulty rule.
    IgnoreFile,
    /// A document has only pictures, and so no text to search.
    NoText,
    /// Nothing matches exactly, so the results are the matches of a guess.
    FoundInstead,
    /// The notice explains how the search is done, such as which kernel it chose. Such notices come
    /// only with [`Search::explain_plans`](crate::Search::explain_plans).
    Plan,
    /// A search of logs has skipped a binary file, or the binary part of one, that it found in a
    /// directory.
    SkippedBinary,
    /// A search of logs has selected nothing, or nothing to compare with, and the notice says why.
    NothingSelected,
    /// Some records are damaged, so that a condition on a field could not be tested on them.
    BrokenRecords,
    /// A condition on whole files has left out some that have only a near match of its pattern.
    NearExclusion,
    /// A limit has been met beyond which a match may be missed.
    MayMiss,
}

impl Notice {
    pub(crate) fn new(kind: NoticeKind, input: Option<&Input>, message: impl Into<String>) -> Self {
        Self { kind, input: input.cloned(), message: message.into() }
    }

    /// Returns the subject of the notice.
    pub fn kind(&self) -> NoticeKind {
        self.kind
    }

    /// Returns the input that the notice is about, or `None` if it is not about a single input.
    pub fn input(&self) -> Option<&Input> {
        self.input.as_ref()
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.input {
            Some(input) => write!(f, "{input}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}
