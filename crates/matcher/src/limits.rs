//! How large a pattern may be. `docs/limits.md` lists these with those of the command line.

/// Characters in one pattern, literal or regex.
pub const PATTERN_CHARS: usize = 65_536;

/// Patterns in one list.
pub const PATTERNS: usize = 1_000_000;

/// Characters, classes and operators in a regex, with its counted repetitions written out.
pub const REGEX_SIZE: usize = 20_000;

/// Groups, classes and repetitions inside each other.
pub const REGEX_NESTING: u32 = 100;
