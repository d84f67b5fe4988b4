//! What a search has to say besides its results.

use std::fmt;

use neargrep_input::Input;

/// Something that a person may want to know. It is displayed as one line.
#[derive(Clone, Debug)]
pub struct Notice {
    kind: NoticeKind,
    input: Option<Input>,
    message: String,
}

/// What a notice is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoticeKind {
    /// An input is not UTF-8, and the guess at its encoding may have changed the result.
    GuessedEncoding,
    /// An ignore file cannot be read, or has a faulty rule.
    IgnoreFile,
    /// A document has only pictures.
    NoText,
    /// Nothing matches exactly, so the results are for something close.
    FoundInstead,
    /// How the search is done, if that was asked for.
    Plan,
}

impl Notice {
    pub(crate) fn new(kind: NoticeKind, input: Option<&Input>, message: impl Into<String>) -> Self {
        Self { kind, input: input.cloned(), message: message.into() }
    }

    /// What it is about.
    pub fn kind(&self) -> NoticeKind {
        self.kind
    }

    /// The input that it is about, if it is about one.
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
