//! The error type for searches of files and streams.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::{fmt, io};

use crate::feature::Conflict;
use crate::name::Input;

/// A search that could not start, or an input that could not be searched in full.
///
/// The displayed message is complete: it names the input, if there is one, and quotes what the user
/// needs to know of the cause. If another error was the cause, such as an [`io::Error`],
/// [`source`](std::error::Error::source) returns that error for a program to inspect.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    input: Option<Input>,
    message: String,
    conflict: Option<Conflict>,
    is_lack_of_memory: bool,
    source: Option<ErrorSource>,
}

/// The underlying error that caused an [`Error`], shared between the clones of that `Error`.
///
/// A trait object is not unwind safe, but `Error` has to be. The assertion holds because the source
/// is only ever read, so a panic cannot leave it half changed.
#[derive(Debug)]
struct ErrorSource(AssertUnwindSafe<Arc<dyn std::error::Error + Send + Sync>>);

// `AssertUnwindSafe` does not implement `Clone`, so this cannot be derived.
impl Clone for ErrorSource {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

/// A [`Conflict`] as the source of an [`Error`]. `Conflict` does not implement the error trait.
#[derive(Debug)]
struct ConflictError(Conflict);

impl fmt::Display for ConflictError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for ConflictError {}

/// The category of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system or a reader failed with an error of this kind.
    Io(io::ErrorKind),
    /// Compressed data, an archive, a document or a record is not well formed.
    Damaged,
    /// An archive's member is encrypted, or stored in a way that is not supported. Or a log lacks the times or the levels that the search needs.
    Unsupported,
    /// A line or record is longer than the limit on its length, or than memory allows.
    LineTooLong,
    /// A limit other than the length of a line was exceeded, such as the limit on how deeply
    /// archives may be nested.
    Limit,
    /// A program that turns files into text is not installed.
    MissingProgram,
    /// A program that turns files into text failed or hung.
    Program,
    /// A pattern cannot be compiled for this search.
    Pattern(neargrep_matcher::ErrorKind),
    /// An option is not valid, or conflicts with another option.
    Options,
    /// The search was cancelled.
    Cancelled,
}

impl Error {
    /// Returns the category of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Returns the input that could not be searched, or `None` if the error is not about a
    /// particular input.
    pub fn input(&self) -> Option<&Input> {
        self.input.as_ref()
    }

    /// Returns true if a line or record was too long for the available memory. Raising the limit on
    /// the length of a line does not help in that case.
    pub fn is_lack_of_memory(&self) -> bool {
        self.is_lack_of_memory
    }

    /// Marks this error as caused by a lack of memory rather than by a limit.
    pub(super) fn for_lack_of_memory(self) -> Self {
        Self { is_lack_of_memory: true, ..self }
    }

    /// Returns the two options that conflict, or `None` if the error has another cause.
    pub fn conflict(&self) -> Option<Conflict> {
        self.conflict
    }
}

/// The operations on an [`Error`] that the other crates of the workspace need.
pub trait ErrorInternals {
    /// Makes an error that is about no input and has no source.
    fn new(kind: ErrorKind, message: impl fmt::Display) -> Self;

    /// Makes an error that is about no input, and keeps `source` as its cause. Only `message` is
    /// displayed, so it should quote whatever the user needs to know of the source.
    fn with_source(
        kind: ErrorKind,
        message: impl fmt::Display,
        source: impl std::error::Error + Send + Sync + 'static,
    ) -> Self;

    /// Makes an error that is about no input, has the text of `source`, and keeps `source` as its
    /// cause.
    fn from_source(kind: ErrorKind, source: impl std::error::Error + Send + Sync + 'static)
    -> Self;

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
            source: None,
        }
    }

    fn with_source(
        kind: ErrorKind,
        message: impl fmt::Display,
        source: impl std::error::Error + Send + Sync + 'static,
    ) -> Self {
        let source = ErrorSource(AssertUnwindSafe(Arc::new(source)));
        Self { source: Some(source), ..Self::new(kind, message) }
    }

    fn from_source(
        kind: ErrorKind,
        source: impl std::error::Error + Send + Sync + 'static,
    ) -> Self {
        Self::with_source(kind, source.to_string(), source)
    }

    fn about(self, input: &Input) -> Self {
        // A message may quote the data of a file, and must stay on one line even so.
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

    /// Does what [`because`](Self::because) does, and keeps `source` as the cause of the error.
    fn because_of(
        self,
        message: impl fmt::Display,
        source: impl std::error::Error + Send + Sync + 'static,
    ) -> io::Error;
}

impl ErrorKindInternals for ErrorKind {
    fn because(self, message: impl fmt::Display) -> io::Error {
        io::Error::other(Error::new(self, message))
    }

    fn because_of(
        self,
        message: impl fmt::Display,
        source: impl std::error::Error + Send + Sync + 'static,
    ) -> io::Error {
        io::Error::other(Error::with_source(self, message, source))
    }
}

/// Returns whether `error` comes from the operating system or wraps an [`Error`]. Such an error has
/// a message that is fit for users already.
pub fn is_explained(error: &io::Error) -> bool {
    error.raw_os_error().is_some() || error.get_ref().is_some_and(|inner| inner.is::<Error>())
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.downcast::<Self>() {
            // The error was only wrapped to pass through a reader, and has its source already.
            Ok(wrapped) => wrapped,
            Err(error) => Self::from_source(ErrorKind::Io(error.kind()), error),
        }
    }
}

impl From<neargrep_matcher::Error> for Error {
    fn from(error: neargrep_matcher::Error) -> Self {
        Self::from_source(ErrorKind::Pattern(error.kind()), error)
    }
}

impl From<Conflict> for Error {
    fn from(conflict: Conflict) -> Self {
        let error = Self::from_source(ErrorKind::Options, ConflictError(conflict));
        Self { conflict: Some(conflict), ..error }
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

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        let ErrorSource(AssertUnwindSafe(source)) = self.source.as_ref()?;
        // Returning the `Arc` itself would compile, but could not be downcast to the error inside.
        Some(&**source)
    }
}

#[cfg(test)]
mod tests {
    use std::error::Error as _;
    use std::panic::{RefUnwindSafe, UnwindSafe};

    use super::*;
    use crate::name::{InputInternals, Origin};

    fn io_source(error: &Error) -> &io::Error {
        error.source().unwrap().downcast_ref().unwrap()
    }

    #[test]
    fn an_io_error_can_be_recovered_from_source() {
        let text = io::Error::from_raw_os_error(2).to_string();
        let input = Input::new("app.log", Origin::Named);
        let error = Error::from(io::Error::from_raw_os_error(2)).about(&input);
        assert_eq!(error.to_string(), format!("app.log: {text}"));
        assert_eq!(io_source(&error).raw_os_error(), Some(2));
        assert_eq!(io_source(&error.clone()).raw_os_error(), Some(2));
    }

    #[test]
    fn the_source_survives_passing_through_a_reader() {
        let source = io::Error::from(io::ErrorKind::UnexpectedEof);
        let error = Error::from(ErrorKind::Damaged.because_of("it is truncated", source));
        assert_eq!(error.kind(), ErrorKind::Damaged);
        assert_eq!(error.to_string(), "it is truncated");
        assert_eq!(io_source(&error).kind(), io::ErrorKind::UnexpectedEof);
    }

    #[test]
    fn a_plain_message_has_no_source() {
        assert!(Error::from(ErrorKind::Limit.because("it is too large")).source().is_none());
    }

    #[test]
    fn an_error_can_cross_threads_and_panics() {
        fn assert_traits<T: Clone + Send + Sync + UnwindSafe + RefUnwindSafe>() {}
        assert_traits::<Error>();
    }
}
