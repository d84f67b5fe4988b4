//! Limits on the size of patterns. `docs/limits.md` lists them together with the limits of the
//! command line.

/// The maximum number of characters in one pattern, whether it is a literal or a regex.
pub const MAX_PATTERN_CHARS: usize = 65_536;

/// The maximum number of patterns in one list.
pub const MAX_PATTERNS: usize = 1_000_000;

/// The maximum number of characters, classes and operators in a regex, after its counted
/// repetitions have been written out.
pub const MAX_REGEX_SIZE: usize = 20_000;

/// The maximum depth to which groups, classes and repetitions may be nested in a regex.
pub const MAX_REGEX_NESTING: u32 = 100;
