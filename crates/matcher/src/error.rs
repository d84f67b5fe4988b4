//! The error that is returned when a pattern cannot be compiled.

use std::fmt;

use crate::limits;

/// An error from compiling a pattern.
///
/// The message names the cause and, where possible, a remedy. Use [`kind`](Self::kind) to tell
/// errors apart in code. If a regex has invalid syntax, [`source`](std::error::Error::source)
/// returns the underlying regex error, whose text is also part of the message.
#[derive(Clone, Debug)]
pub struct Error {
    cause: Cause,
}

/// The general category of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A regex, or a sequence of nucleotides, is not valid.
    Syntax,
    /// A pattern contains a line break, but a match has to stay within one line.
    LineBreak,
    /// A pattern, or a list of patterns, exceeds a limit on its size.
    TooLarge,
    /// The pattern makes no sense under the options, for example because all of it is ignored.
    Conflict,
    /// The environment variable `NEARGREP_SIMD` names an instruction set that the machine lacks.
    InstructionSet,
}

/// The exact reason for an [`Error`], with the details that its message needs.
#[derive(Clone, Debug)]
pub(crate) enum Cause {
    /// A pattern is not a valid regex.
    Syntax(Box<regex_syntax::Error>),
    /// A regex for text to skip could not be compiled.
    SkipSyntax(regex::Error),
    /// A DNA pattern contains this character, which is neither a base nor an IUPAC code.
    NotNucleotide(char),
    /// A pattern contains a line break.
    LineBreak,
    /// A pattern exceeds [`limits::MAX_PATTERN_CHARS`].
    TooLong,
    /// A list exceeds [`limits::MAX_PATTERNS`].
    TooMany,
    /// A regex exceeds [`limits::MAX_REGEX_SIZE`].
    RegexTooLarge,
    /// A regex exceeds [`limits::MAX_REGEX_NESTING`].
    RegexTooDeep,
    /// A regex tests for word boundaries, but a reading removes the separators between words.
    WordsAreHidden,
    /// The readings remove every character of this pattern.
    NothingLeft(String),
    /// The environment asks for an instruction set that the machine lacks. `setting` is the
    /// variable with its value, and `available` lists the valid names.
    InstructionSet { setting: String, available: String },
}

impl Error {
    /// Returns the general category of this error.
    pub fn kind(&self) -> ErrorKind {
        match self.cause {
            Cause::Syntax(_) | Cause::SkipSyntax(_) | Cause::NotNucleotide(_) => ErrorKind::Syntax,
            Cause::LineBreak => ErrorKind::LineBreak,
            Cause::TooLong | Cause::TooMany | Cause::RegexTooLarge | Cause::RegexTooDeep => {
                ErrorKind::TooLarge
            }
            Cause::WordsAreHidden | Cause::NothingLeft(_) => ErrorKind::Conflict,
            Cause::InstructionSet { .. } => ErrorKind::InstructionSet,
        }
    }
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self { cause }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            Cause::Syntax(error) => error.fmt(f),
            Cause::LineBreak => {
                write!(f, "the pattern holds a line break, but a match stays within one line")
            }
            Cause::TooLong => write!(
                f,
                "the pattern is longer than the limit of {} characters; search for a part of it",
                limits::MAX_PATTERN_CHARS
            ),
            Cause::TooMany => {
                write!(
                    f,
                    "the list is longer than the limit of {} patterns; search in parts",
                    limits::MAX_PATTERNS
                )
            }
            Cause::RegexTooLarge => write!(
                f,
                "with its repetitions written out, the regex exceeds the size limit of {}; \
                 use smaller counts, or + and *",
                limits::MAX_REGEX_SIZE
            ),
            Cause::RegexTooDeep => write!(
                f,
                "the regex exceeds the nesting limit of {} levels; remove some groups",
                limits::MAX_REGEX_NESTING
            ),
            Cause::SkipSyntax(error) => write!(f, "in the regex to skip: {error}"),
            Cause::NotNucleotide(ch) => {
                write!(f, "{ch:?} is not a nucleotide; use A, C, G, T, U and the IUPAC codes")
            }
            Cause::WordsAreHidden => write!(
                f,
                "when separators are ignored a regex cannot see where words end; \
                 leave out \\b, and match whole words (-w) instead"
            ),
            Cause::NothingLeft(source) => write!(
                f,
                "all of the pattern {source:?} is ignored, so it would match every line; \
                 search for it without ignoring it"
            ),
            Cause::InstructionSet { setting, available } => write!(
                f,
                "{setting} is not an instruction set of this machine; unset it or use one of: {available}"
            ),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.cause {
            // The box is opened so that a caller can downcast to the parser's own error type.
            Cause::Syntax(error) => Some(error.as_ref()),
            Cause::SkipSyntax(error) => Some(error),
            Cause::NotNucleotide(_)
            | Cause::LineBreak
            | Cause::TooLong
            | Cause::TooMany
            | Cause::RegexTooLarge
            | Cause::RegexTooDeep
            | Cause::WordsAreHidden
            | Cause::NothingLeft(_)
            | Cause::InstructionSet { .. } => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::error::Error as _;

    use super::*;

    #[test]
    fn an_invalid_pattern_keeps_the_error_of_the_parser() {
        let inner = regex_syntax::parse("a(b").unwrap_err();
        let error = Error::from(Cause::Syntax(Box::new(inner.clone())));
        assert_eq!(error.source().unwrap().downcast_ref(), Some(&inner));
        assert_eq!(error.to_string(), inner.to_string());
    }

    #[test]
    fn an_invalid_regex_to_skip_keeps_its_error() {
        let inner = regex::Error::Syntax("unclosed group".into());
        let error = Error::from(Cause::SkipSyntax(inner.clone()));
        assert_eq!(error.source().unwrap().downcast_ref(), Some(&inner));
        assert_eq!(error.to_string(), format!("in the regex to skip: {inner}"));
    }

    #[test]
    fn other_errors_have_no_source() {
        assert!(Error::from(Cause::LineBreak).source().is_none());
    }
}
