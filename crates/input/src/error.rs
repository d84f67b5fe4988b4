//! Why a search, or the search of one input, failed.

use std::{fmt, io};

use crate::feature::Conflict;
use crate::name::Input;

/// A search that could not start, or an input that could not be searched in full.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    input: Option<Input>,
    message: String,
    conflict: Option<Conflict>,
    is_lack_of_memory: bool,
}

/// What went wrong, in general.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system, or a reader, gave this error.
    Io(io::ErrorKind),
    /// Compressed data, an archive, a document or a record is not well formed.
    Damaged,
    /// An archive's member is encrypted, or stored in a way that is not supported.
    Unsupported,
    /// A line or record is longer than its limit, or than memory allows.
    LineTooLong,
    /// Another limit was exceeded, such as that on archives within archives.
    Limit,
    /// A program that turns files into text is not installed.
    MissingProgram,
    /// A program that turns files into text failed or hung.
    Program,
    /// A pattern cannot be compiled for this search.
    Pattern(neargrep_matcher::ErrorKind),
    /// An option is not valid, or makes no sense with another.
    Options,
    /// The search was cancelled.
    Cancelled,
}

impl Error {
    /// What went wrong, in general.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The input that it is about, if it is about one that was to be searched.
    pub fn input(&self) -> Option<&Input> {
        self.input.as_ref()
    }

    /// Whether it is memory that a line or record is too long for, so that a higher limit would not help.
    pub fn is_lack_of_memory(&self) -> bool {
        self.is_lack_of_memory
    }

    pub(super) fn for_lack_of_memory(self) -> Self {
        Self { is_lack_of_memory: true, ..self }
    }

    /// The options that are at odds, if that is what is wrong.
    pub fn conflict(&self) -> Option<Conflict> {
        self.conflict
    }
}

/// The operations on an [`Error`] that the other crates of the workspace need.
pub trait ErrorInternals {
    /// Makes an error that is about no input.
    fn new(kind: ErrorKind, message: impl fmt::Display) -> Self;

    /// Names the input that the error is about.
    fn about(self, input: &Input) -> Self;
}

impl ErrorInternals for Error {
    fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self {
            kind,
            input: None,
            message: message.to_string(),
            conflict: None,
            is_lack_of_memory: false,
        }
    }

    fn about(self, input: &Input) -> Self {
        // The data of a file, which a message may quote, must not make a second line of it.
        Self {
            input: Some(input.clone()),
            message: self.message.replace(['\n', '\r'], " "),
            ..self
        }
    }
}

/// The operations on an [`ErrorKind`] that the other crates of the workspace need.
pub trait ErrorKindInternals {
    /// Makes an error of this kind, wrapped so that it can pass through an [`io::Read`].
    fn because(self, message: impl fmt::Display) -> io::Error;
}

impl ErrorKindInternals for ErrorKind {
    fn because(self, message: impl fmt::Display) -> io::Error {
        io::Error::other(Error::new(self, message))
    }
}

/// Whether `error` is the system's or one of ours, and so needs no explaining.
pub fn is_explained(error: &io::Error) -> bool {
    error.raw_os_error().is_some() || error.get_ref().is_some_and(|inner| inner.is::<Error>())
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| Self::new(ErrorKind::Io(error.kind()), error))
    }
}

impl From<neargrep_matcher::Error> for Error {
    fn from(error: neargrep_matcher::Error) -> Self {
        Self::new(ErrorKind::Pattern(error.kind()), error)
    }
}

impl From<Conflict> for Error {
    fn from(conflict: Conflict) -> Self {
        Self { conflict: Some(conflict), ..Self::new(ErrorKind::Options, conflict) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.input {
            Some(input) => write!(f, "{input}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}
