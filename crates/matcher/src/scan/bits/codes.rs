//! Encodes text in the alphabet of a list of patterns, with one byte (a *code*) for each character.
//!
//! Case is always folded here, which only adds candidates.

use foldhash::HashMap;

use crate::pattern::CharSet;
use crate::text::chars;

/// The map from characters to codes. An ASCII character is coded as its lower case. The patterns'
/// other characters share the codes above 0x80, and all remaining characters are
/// [`Codes::FOREIGN`].
#[derive(Default)]
pub struct Codes {
    /// The codes of the patterns' characters that are not ASCII.
    others: HashMap<char, u8>,
    /// A cache of the results of [`Codes::assign`].
    of_sets: HashMap<CharSet, Option<u8>>,
}

impl Codes {
    /// The code of a character that is not ASCII and occurs in no pattern.
    pub const FOREIGN: u8 = 0x80;

    /// Returns the code that all members of `set` share, and assigns a code if they have none yet.
    /// Returns `None` unless the members are cases of one character.
    pub fn assign(&mut self, set: &CharSet) -> Option<u8> {
        if let Some(&code) = self.of_sets.get(set) {
            return code;
        }
        let cases = CharSet::any_case(set.chars().next()?);
        let code = if set.chars().all(|ch| cases.contains(ch)) {
            let first = cases.chars().next().unwrap_or_default();
            let fresh = Self::FOREIGN + 1 + (self.of_sets.len() % 127) as u8;
            let code = if first.is_ascii() {
                self.of(first)
            } else {
                *self.others.entry(first).or_insert(fresh)
            };
            self.others.extend(cases.chars().filter(|ch| !ch.is_ascii()).map(|ch| (ch, code)));
            Some(code)
        } else {
            None
        };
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

    /// Replaces `out` with the codes of `text`.
    #[inline(always)]
    pub fn encode(&self, text: &[u8], out: &mut EncodedText) {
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

/// The number of foreign codes before an encoded text, and the fewest after it. The margins let an
/// index read beyond either end without a special case.
pub const MARGIN: usize = 64;

/// A text as codes, with the map back to the original offsets.
#[derive(Default)]
pub struct EncodedText {
    /// The codes, with both margins. The length is a multiple of [`MARGIN`].
    pub codes: Vec<u8>,
    /// The offset of each character in the original text. The list is empty if that text was ASCII.
    offsets: Vec<u32>,
    len: usize,
}

impl EncodedText {
    /// Returns the number of characters, without the margins.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Returns the offset in the original text of the character that `codes[at]` stands for.
    pub fn original_offset(&self, at: usize) -> usize {
        self.offsets.get(at - MARGIN).map_or(at - MARGIN, |&offset| offset as usize)
    }
}
