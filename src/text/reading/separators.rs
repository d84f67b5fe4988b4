//! What stands between the words of a name vanishes, so that its styles are equal.

use super::rewriter::Reading;
use super::rewritten::Rewritten;

const SEPARATORS: &[u8] = b"_- \t";

pub struct Separators;

impl Reading for Separators {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        let mut at = 0;
        for run in text.chunk_by(|a, b| is_separator(*a) == is_separator(*b)) {
            if is_separator(run[0]) {
                out.replace(text, at..at + run.len(), b"");
            }
            at += run.len();
        }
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
