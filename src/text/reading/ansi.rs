//! Terminal sequences vanish: colours, cursor movements, titles and links (ECMA-48).

use memchr::memchr_iter;

use super::rewriter::Reading;
use super::rewritten::Rewritten;

const ESCAPE: u8 = 0x1B;
const BELL: u8 = 0x07;

pub struct Ansi;

impl Reading for Ansi {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        let mut done = 0;
        for start in memchr_iter(ESCAPE, text) {
            if start >= done
                && let Some(len) = sequence_len(&text[start + 1..])
            {
                done = start + 1 + len;
                out.replace(text, start..done, b"");
            }
        }
    }
}

/// The length of the sequence that `rest` holds after an escape byte, if it is complete.
fn sequence_len(rest: &[u8]) -> Option<usize> {
    let first_not = |is_inside: fn(u8) -> bool| {
        rest.iter().copied().enumerate().skip(1).find(|&(_, byte)| !is_inside(byte))
    };
    let (last, is_complete) = match rest.first()? {
        b'[' => first_not(|byte| matches!(byte, 0x20..=0x3F))
            .map(|(at, byte)| (at, matches!(byte, 0x40..=0x7E)))?,
        // A string, such as a title or the target of a link.
        b']' | b'P' | b'X' | b'^' | b'_' => {
            match first_not(|byte| !matches!(byte, BELL | ESCAPE | b'\n'))? {
                (at, ESCAPE) => (at + 1, rest.get(at + 1) == Some(&b'\\')),
                (at, byte) => (at, byte == BELL),
            }
        }
        0x20..=0x2F => first_not(|byte| matches!(byte, 0x20..=0x2F))
            .map(|(at, byte)| (at, matches!(byte, 0x30..=0x7E)))?,
        byte => (0, matches!(byte, 0x30..=0x7E)),
    };
    is_complete.then_some(last + 1)
}
