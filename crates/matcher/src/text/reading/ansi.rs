//! Terminal sequences vanish: colours, cursor movements, titles and links (ECMA-48).

use std::borrow::Cow;
use std::ops::Range;

use memchr::memchr_iter;

use super::rewriter::Reading;
use super::rewritten::Rewritten;

const ESCAPE: u8 = 0x1B;
const BELL: u8 = 0x07;

pub struct Ansi;

impl Reading for Ansi {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        for span in sequences(text) {
            out.replace(text, span, b"");
        }
    }
}

fn sequences(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut done = 0;
    memchr_iter(ESCAPE, text).filter_map(move |start| {
        done = start + 1 + sequence_len(&text[start + 1..]).filter(|_| start >= done)?;
        Some(start..done)
    })
}

/// `text` as this reading leaves it, for one who needs no way back.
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
