//! Notices a log whose encoding changes part of the way through.
//!
//! That happens on Windows, where PowerShell appends UTF-16 and `cmd` appends UTF-8. Neither change can be
//! decoded reliably, so both are reported as errors. Appended text always reaches the end of a chunk or of
//! the stream, and so only those ends are examined, which costs almost nothing.

use std::io::{self, Read};

use bstr::ByteSlice;

use crate::error::{ErrorKind, ErrorKindInternals};
use crate::source::BoxedReader;

/// A change of encoding within one input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EncodingChange {
    /// UTF-16 follows UTF-8. It is seen in the chunks, by [`ends_in_utf16`].
    ToUtf16,
    /// UTF-8 follows UTF-16. It is seen in the stored bytes, before the decoder garbles them.
    ToUtf8,
}

impl EncodingChange {
    /// Returns the error that tells the user what was not searched, and how to search it.
    pub fn error(self) -> io::Error {
        ErrorKind::Unsupported.because(match self {
            Self::ToUtf16 => "a part of it is UTF-16, and was not searched as that; search it again with --encoding utf-16le",
            Self::ToUtf8 => {
                "it starts in UTF-16 and goes on in UTF-8, which was not searched as that; \
                 search it again with -a --encoding none"
            }
        })
    }
}

/// The number of bytes of UTF-16 that tell it from binary data.
const UTF16_EVIDENCE_BYTES: usize = 16;

/// Returns whether `text` starts with ASCII characters in UTF-16LE.
pub fn starts_in_utf16(text: &[u8]) -> bool {
    let Some(evidence) = text.get(..UTF16_EVIDENCE_BYTES) else { return false };
    evidence.as_chunks().0.iter().all(|unit| matches!(unit, [b'\t'..=b'~', 0]))
}

/// Returns whether the chunk `text` ends in UTF-16. Its last line feed may lack the NUL after it.
pub fn ends_in_utf16(text: &[u8]) -> bool {
    [0, 1].into_iter().any(|spare| {
        let start = text.len().checked_sub(UTF16_EVIDENCE_BYTES + spare);
        start.is_some_and(|start| starts_in_utf16(&text[start..]))
    })
}

/// The number of bytes at the end of a stream of UTF-16 that are examined for UTF-8.
const TAIL_BYTES: usize = 24;

/// The fewest bytes that count as a line of UTF-8. Fewer could well be two ideographs in UTF-16.
const MIN_LINE_BYTES: usize = 5;

/// Wraps a stream of UTF-16 in a reader that passes the bytes through, but fails at the end if the
/// last bytes are UTF-8.
pub fn guard_end(raw: BoxedReader<'_>) -> BoxedReader<'_> {
    Box::new(AppendedUtf8Guard { raw, tail: Vec::new() })
}

/// The reader that [`guard_end`] returns.
struct AppendedUtf8Guard<'a> {
    raw: BoxedReader<'a>,
    /// The last [`TAIL_BYTES`] bytes that were read.
    tail: Vec<u8>,
}

impl Read for AppendedUtf8Guard<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.raw.read(buffer)?;
        if count == 0 && !buffer.is_empty() && ends_in_utf8(&self.tail) {
            return Err(EncodingChange::ToUtf8.error());
        }
        self.tail.extend_from_slice(&buffer[count.saturating_sub(TAIL_BYTES)..count]);
        self.tail.drain(..self.tail.len().saturating_sub(TAIL_BYTES));
        Ok(count)
    }
}

/// Returns whether `tail` ends in text with a line feed of one byte. A line feed in UTF-16 has a
/// NUL beside it.
fn ends_in_utf8(tail: &[u8]) -> bool {
    let after_nuls = match tail.rsplit_once_str(b"\0") {
        Some((_, after)) => after,
        None => tail,
    };
    let whole_chars = after_nuls.trim_start_with(|ch| ch == char::REPLACEMENT_CHARACTER);
    let Ok(text) = str::from_utf8(whole_chars) else { return false };
    // In Gurmukhi and Gujarati, every other byte of UTF-16 equals a line feed.
    let has_few_lines = 3 * text.matches('\n').count() <= text.len();
    text.len() >= MIN_LINE_BYTES
        && after_nuls.len() - text.len() < char::MAX_LEN_UTF8
        && text.ends_with('\n')
        && has_few_lines
        && !text.contains(|ch: char| ch.is_control() && !"\t\r\n\x1b".contains(ch))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_refused(bytes: &[u8]) -> bool {
        guard_end(Box::new(bytes)).read_to_end(&mut Vec::new()).is_err()
    }

    #[test]
    fn only_what_goes_on_in_utf8_is_refused() {
        for bytes_of in [u16::to_le_bytes as fn(_) -> _, u16::to_be_bytes] {
            for text in
                ["all is fine\r\n", "no line end", "ਪੰਜਾਬੀ ਭਾਸ਼ਾ", "ਸਰਕਾਰ", "a\n以上", "ひらがな\n"]
            {
                let wide: Vec<_> = text.encode_utf16().flat_map(bytes_of).collect();
                assert!(!is_refused(&wide), "{text}");
                for narrow in ["done\n", "request timout\r\n", "запрос не был выполнен\n"]
                {
                    let ended = [&wide[..], &bytes_of(b'\n'.into()), narrow.as_bytes()].concat();
                    assert!(is_refused(&ended), "{text}{narrow}");
                }
            }
        }
    }
}
