//! Why a pattern could not be compiled.

use std::fmt;

use crate::limits;

/// A pattern that cannot be compiled. Its message names the cause and the way out.
#[derive(Clone, Debug)]
pub struct Error {
    cause: Cause,
}

/// What is wrong, in general.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A regex, or a sequence of nucleotides, is not valid.
    Syntax,
    /// A pattern holds a line break.
    LineBreak,
    /// A pattern or a list exceeds a limit on its size.
    TooLarge,
    /// The pattern makes no sense under the options.
    Conflict,
    /// `NEARGREP_SIMD` names an instruction set that the machine lacks.
    InstructionSet,
}

#[derive(Clone, Debug)]
pub(crate) enum Cause {
    Syntax(Box<regex_syntax::Error>),
    SkipSyntax(regex::Error),
    NotNucleotide(char),
    LineBreak,
    TooLong,
    TooMany,
    RegexTooLarge,
    RegexTooDeep,
    WordsAreHidden,
    NothingLeft(String),
    InstructionSet { setting: String, available: String },
}

impl Error {
    /// What is wrong, in general.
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

impl std::error::Error for Error {}
