//! Why a pattern could not be compiled.

use std::fmt;

use crate::limits;

/// A pattern that cannot be compiled. Its message names the cause and the way out.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) cause: Cause,
}

#[derive(Clone, Debug)]
pub(crate) enum Cause {
    Syntax(Box<regex_syntax::Error>),
    LineBreak,
    TooLong,
    TooMany,
    RegexTooLarge,
    RegexTooDeep,
    InstructionSet { wanted: String, available: String },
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
                limits::PATTERN_CHARS
            ),
            Cause::TooMany => {
                write!(
                    f,
                    "the list is longer than the limit of {} patterns; search in parts",
                    limits::PATTERNS
                )
            }
            Cause::RegexTooLarge => write!(
                f,
                "with its repetitions written out, the regex exceeds the size limit of {}; \
                 use smaller counts, or + and *",
                limits::REGEX_SIZE
            ),
            Cause::RegexTooDeep => write!(
                f,
                "the regex exceeds the nesting limit of {} levels; remove some groups",
                limits::REGEX_NESTING
            ),
            Cause::InstructionSet { wanted, available } => write!(
                f,
                "{}={wanted} is not an instruction set of this machine; unset it or use one of: {available}",
                crate::simd::VARIABLE
            ),
        }
    }
}

impl std::error::Error for Error {}
