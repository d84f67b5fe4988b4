//! Counts the evidence for and against a line's being UTF-8.

/// In UTF-8 text, a line with fewer undecodable bytes than this is taken for UTF-8 with a few stray
/// bytes, rather than for a legacy encoding.
pub const STRAYS_IN_LINE: usize = 6;

/// The evidence about the encoding of some text. ASCII counts for neither side.
#[derive(Clone, Copy, Default)]
pub struct Votes {
    /// The number of valid UTF-8 characters beyond ASCII.
    pub utf8: usize,
    /// The number of byte sequences that are not valid UTF-8, apart from `junk`.
    pub legacy: usize,
    /// The number of bytes FE and FF. They are letters in some encodings, but junk is often made of
    /// them.
    pub junk: usize,
}

impl Votes {
    /// Counts the votes of `line`. The count ends as soon as the line is plainly not UTF-8.
    pub fn of(mut line: &[u8]) -> Self {
        let mut votes = Self::default();
        while votes.legacy < STRAYS_IN_LINE + 2 * votes.utf8 {
            let (count, len) = match line {
                [] => break,
                [..0x80, rest @ ..] => {
                    line = rest;
                    continue;
                }
                [0xFE | 0xFF, ..] => (&mut votes.junk, 1),
                [_, 0x80..0xC0, ..] => match bstr::decode_utf8(line) {
                    (Some(_), len) => (&mut votes.utf8, len),
                    (None, len) => (&mut votes.legacy, len),
                },
                _ => (&mut votes.legacy, 1),
            };
            *count += 1;
            line = &line[len..];
        }
        votes
    }
}
