//! What stands between the words of a name vanishes, so that its styles are equal.

use super::rewriter::Reading;
use super::rewritten::Rewritten;

const SEPARATORS: &[u8] = b"_- \t";

pub struct Separators;

impl Reading for Separators {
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
