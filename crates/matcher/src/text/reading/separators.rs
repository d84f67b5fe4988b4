//! The reading that removes the separators between the words of a name, so that `page_count`,
//! `page-count` and `page count` are equal.

use super::rewriter::TextReading;
use super::rewritten::Rewritten;

/// The bytes that are removed. This list must agree with [`is_separator`].
const SEPARATORS: &[u8] = b"_- \t";

/// The reading that removes underscores, hyphens, spaces and tabs.
pub struct Separators;

impl TextReading for Separators {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        out.drop_runs(text, is_separator);
    }

    fn common_bytes(&self) -> &'static [u8] {
        SEPARATORS
    }

    fn hides_words(&self) -> bool {
        true
    }
}

fn is_separator(byte: u8) -> bool {
    matches!(byte, b'_' | b'-' | b' ' | b'\t')
}
