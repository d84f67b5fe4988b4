//! The runs of NULs that rotation or a crash leaves in a log.

use std::ops::Range;

use memchr::memchr;

/// A run of this many NULs is a hole, and not binary data.
pub const MIN_HOLE_BYTES: usize = 16;

/// Returns the ranges of `text` that its holes leave, or `None` if it has no NUL or one outside a
/// hole. A run of NULs is a hole if it is long, or if it stands at the start of a line.
pub fn parts_between_holes(text: &[u8]) -> Option<Vec<Range<usize>>> {
    let mut parts = Vec::new();
    let mut at = 0;
    while let Some(len) = memchr(0, &text[at..]) {
        let start = at + len;
        let run = text[start..].iter().take_while(|&&byte| byte == 0).count();
        if run < MIN_HOLE_BYTES && start > 0 && text[start - 1] != b'\n' {
            return None;
        }
        parts.push(at..start);
        at = start + run;
    }
    if parts.is_empty() {
        return None;
    }
    parts.push(at..text.len());
    Some(parts)
}
