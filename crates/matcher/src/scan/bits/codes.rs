//! The alphabet of a list of patterns. Case is always folded here, which only adds candidates.

use foldhash::HashMap;

use crate::pattern::CharSet;
use crate::text::chars;

/// One byte for each character. ASCII letters are folded; the other characters of the patterns
/// share the upper half; all the rest is 0x80.
#[derive(Default)]
pub struct Codes {
    others: HashMap<char, u8>,
    /// The code of each set that has been seen, if all its members can share one.
    of_sets: HashMap<CharSet, Option<u8>>,
}

impl Codes {
    pub const FOREIGN: u8 = 0x80;

    /// `None` if the members of `set` cannot share a code.
    pub fn assign(&mut self, set: &CharSet) -> Option<u8> {
        if let Some(&code) = self.of_sets.get(set) {
            return code;
        }
        let cases = CharSet::any_case(set.chars().next()?);
        let code = set.chars().all(|ch| cases.contains(ch)).then(|| {
            let first = cases.chars().next().unwrap_or_default();
            let fresh = Self::FOREIGN + 1 + (self.of_sets.len() % 127) as u8;
            let code = if first.is_ascii() {
                self.of(first)
            } else {
                *self.others.entry(first).or_insert(fresh)
            };
            self.others.extend(cases.chars().filter(|ch| !ch.is_ascii()).map(|ch| (ch, code)));
            code
        });
        self.of_sets.insert(set.clone(), code);
        code
    }

    #[inline]
    fn of(&self, ch: char) -> u8 {
        if ch.is_ascii() {
            ch.to_ascii_lowercase() as u8
        } else {
            self.others.get(&ch).copied().unwrap_or(Self::FOREIGN)
        }
    }

    /// Replaces `out` with `text` in codes.
    #[inline(always)]
    pub fn encode(&self, text: &[u8], out: &mut Coded) {
        out.offsets.clear();
        out.codes.clear();
        out.codes.resize(MARGIN, Self::FOREIGN);
        if text.is_ascii() {
            out.codes.extend(text.iter().map(u8::to_ascii_lowercase));
        } else {
            for (at, ch) in chars::indices(text) {
                out.codes.push(self.of(ch));
                out.offsets.push(at as u32);
            }
        }
        out.len = out.codes.len() - MARGIN;
        out.codes.resize(out.codes.len().next_multiple_of(MARGIN) + MARGIN, Self::FOREIGN);
    }
}

/// The foreign codes before and after a coded text, which spare its readers special cases.
pub const MARGIN: usize = 64;

/// A text in codes and, unless it was ASCII, where each came from.
#[derive(Default)]
pub struct Coded {
    pub codes: Vec<u8>,
    offsets: Vec<u32>,
    len: usize,
}

impl Coded {
    /// The number of characters, without the margins.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The offset in the text of `codes[at]`.
    pub fn original_offset(&self, at: usize) -> usize {
        self.offsets.get(at - MARGIN).map_or(at - MARGIN, |&offset| offset as usize)
    }
}
