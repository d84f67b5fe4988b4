//! The reading that removes terminal escape sequences: colours, cursor movements, titles and links
//! (ECMA-48).

use std::borrow::Cow;
use std::ops::Range;

use memchr::memchr_iter;

use super::rewriter::TextReading;
use super::rewritten::Rewritten;

const ESCAPE: u8 = 0x1B;
const BELL: u8 = 0x07;

/// The reading that removes every complete terminal sequence.
pub struct Ansi;

impl TextReading for Ansi {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        for span in sequences(text) {
            out.replace(text, span, b"");
        }
    }
}

/// Returns the range of each complete terminal sequence in `text`, from left to right and without
/// overlaps.
fn sequences(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut done = 0;
    memchr_iter(ESCAPE, text).filter_map(move |start| {
        let len = sequence_len(&text[start + 1..])?;
        if start < done {
            return None;
        }
        done = start + 1 + len;
        Some(start..done)
    })
}

/// Returns `text` without its terminal escape sequences, for callers that need no map back to the
/// stored offsets. The result is borrowed if there are no sequences.
pub fn without_ansi(text: &[u8]) -> Cow<'_, [u8]> {
    let mut plain = Vec::new();
    let mut copied = 0;
    for span in sequences(text) {
        plain.extend_from_slice(&text[copied..span.start]);
        copied = span.end;
    }
    if copied == 0 {
        return text.into();
    }
    plain.extend_from_slice(&text[copied..]);
    plain.into()
}

/// Returns the length of a sequence, not counting its escape byte, given the text that follows that
/// byte. Returns `None` if the sequence is malformed or incomplete.
fn sequence_len(rest: &[u8]) -> Option<usize> {
    let first_not = |is_inside: fn(u8) -> bool| {
        rest.iter().copied().enumerate().skip(1).find(|&(_, byte)| !is_inside(byte))
    };
    let (last, is_complete) = match rest.first()? {
        // A control sequence, such as a colour, has parameters and then a final byte.
        b'[' => {
            let (at, byte) = first_not(|byte| matches!(byte, 0x20..=0x3F))?;
            (at, matches!(byte, 0x40..=0x7E))
        }
        // A string, such as a title or the target of a link, ends with a bell or with `ESC \`.
        b']' | b'P' | b'X' | b'^' | b'_' => {
            match first_not(|byte| !matches!(byte, BELL | ESCAPE | b'\n'))? {
                (at, ESCAPE) => (at + 1, rest.get(at + 1) == Some(&b'\\')),
                (at, byte) => (at, byte == BELL),
            }
        }
        // Any other sequence has optional intermediate bytes and then a final byte.
        0x20..=0x2F => {
            let (at, byte) = first_not(|byte| matches!(byte, 0x20..=0x2F))?;
            (at, matches!(byte, 0x30..=0x7E))
        }
        byte => (0, matches!(byte, 0x30..=0x7E)),
    };
    if is_complete { Some(last + 1) } else { None }
}
