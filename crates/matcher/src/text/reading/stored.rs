//! The inverse of composing characters and removing accents: given a rewritten character, the forms
//! in which it may be stored.
//!
//! With these forms, a scan can look for the pieces of a pattern directly in the stored bytes,
//! without rewriting the text first.

use std::iter::once;
use std::ops::RangeInclusive;

use fearless_simd::Level;
use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::accents::{Accents, bare, is_optional};
use super::composition::{self, is_ordered_mark, is_unstable};
use super::suspects::CharFinder;

/// Ranges that contain every character that Unicode NFC replaces even when it stands alone.
const REPLACED: [RangeInclusive<char>; 4] = [
    '\u{340}'..='\u{2ADC}',
    '\u{F900}'..='\u{FB4E}',
    '\u{1D15E}'..='\u{1D1C0}',
    '\u{2F800}'..='\u{2FA1D}',
];
/// Ranges that contain every letter with optional marks, except for the letters that NFC replaces.
const ACCENTED: [RangeInclusive<char>; 2] = ['À'..='\u{1FFF}', '\u{105C0}'..='\u{105FF}'];

/// A source of the stored forms of the characters in a pattern's pieces.
///
/// Call [`of`](Self::of) for each position of each piece. Its answers leave out some rare forms,
/// which this type keeps track of. Finally, call [`exceptions`](Self::exceptions) for the
/// characters that reveal the lines in which those forms may occur.
pub struct StoredForms {
    /// Pairs of a bare letter and an accented letter that is rewritten to it. The list is empty
    /// unless accents are ignored.
    accented: Vec<(char, char)>,
    /// The characters in the decompositions of the characters that composition replaces. Each may
    /// thus appear in the rewritten text without being in the stored text.
    exposed: Vec<char>,
    /// Pairs of a character and another that NFC merely renames to it, such as `K` and the Kelvin
    /// sign. Composition does that renaming only if a mark follows.
    renamed: Vec<(char, char)>,
    /// Whether a line that contains a mark, or anything else that composition changes, may hold a
    /// piece in a form that was not listed.
    marks_matter: bool,
    /// The forms that `of` has left out because they take more bytes than the shortest form.
    longer: Vec<char>,
}

impl StoredForms {
    /// Builds the tables for text that is composed and, depending on `accents`, stripped of its
    /// accents.
    pub fn new(accents: Accents) -> Self {
        let mut forms = Self {
            accented: Vec::new(),
            exposed: Vec::new(),
            renamed: Vec::new(),
            marks_matter: accents == Accents::Ignored,
            longer: Vec::new(),
        };
        if accents == Accents::Ignored {
            forms
                .accented
                .extend(ACCENTED.into_iter().flatten().filter_map(|ch| Some((bare(ch)?, ch))));
            return forms;
        }
        for ch in REPLACED.into_iter().flatten().filter(|&ch| is_replaced(ch)) {
            if is_unstable(ch) {
                forms.exposed.extend(once(ch).nfd());
            } else {
                forms.renamed.extend(once(ch).nfd().map(|name| (name, ch)));
            }
        }
        forms
    }

    /// Returns the stored characters that are rewritten to one of `chars`, but only those of the
    /// shortest length in UTF-8. The longer ones become [`exceptions`](Self::exceptions).
    pub fn of(&mut self, chars: &[char]) -> Vec<char> {
        self.marks_matter |= chars.iter().any(|ch| {
            canonical_combining_class(*ch) != 0
                || is_unstable(*ch)
                || !once(*ch).nfd().eq(once(*ch))
                || self.exposed.contains(ch)
        });
        let accented = self.accented.iter().filter(|(bare, _)| chars.contains(bare));
        let forms = chars.iter().copied().chain(accented.map(|&(_, ch)| ch));
        let len = forms.clone().map(char::len_utf8).min();
        let (shortest, longer): (Vec<_>, Vec<_>) = forms.partition(|ch| Some(ch.len_utf8()) == len);
        self.longer.extend(longer);
        shortest
    }

    /// Returns the further characters that are rewritten to one of `chars` only when a mark follows
    /// them. That can happen to the last character of a piece, since the mark then lies outside the
    /// piece.
    pub fn before_mark(&self, chars: &[char]) -> Vec<char> {
        self.renamed.iter().filter(|(name, _)| chars.contains(name)).map(|&(_, ch)| ch).collect()
    }

    /// Returns a search for the characters whose lines may hold a piece in a form that
    /// [`of`](Self::of) did not list, or `None` if there are no such characters.
    pub fn exceptions(self, level: Level) -> Option<CharFinder> {
        let Self { marks_matter, mut longer, .. } = self;
        longer.sort_unstable();
        longer.dedup();
        let mut rows = if marks_matter { composition::ROWS.to_vec() } else { Vec::new() };
        let start_of = |ch: &char| -> ([u8; 1], [(u8, u8); 1]) {
            let mut bytes = [0; 4];
            ch.encode_utf8(&mut bytes);
            ([bytes[0]], [(bytes[1], bytes[1])])
        };
        let mut starts: Vec<_> = longer.iter().map(start_of).collect();
        starts.dedup();
        starts.retain(|([lead], [(second, _)])| {
            let has_second = |&(low, high): &(u8, u8)| (low..=high).contains(second);
            !rows
                .iter()
                .any(|(leads, seconds)| leads.contains(lead) && seconds.iter().any(has_second))
        });
        rows.extend(starts.iter().map(|(lead, second)| (&lead[..], &second[..])));
        let is_exception =
            move |ch| marks_matter && is_mark(ch) || longer.binary_search(&ch).is_ok();
        if rows.is_empty() {
            return None;
        }
        Some(CharFinder::new(level, &rows, is_exception))
    }
}

/// Returns whether `ch` never occurs in text that is in NFC.
fn is_replaced(ch: char) -> bool {
    is_nfc_quick(once(ch)) == IsNormalized::No
}

/// Returns whether composing or removing accents may change `ch`, move it, or merge it with a
/// neighbour.
fn is_mark(ch: char) -> bool {
    is_unstable(ch) || is_ordered_mark(ch) || is_optional(ch)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::reading::suspects::is_in;

    #[test]
    fn no_form_is_overlooked() {
        for ch in '\0'..=char::MAX {
            assert!(!is_replaced(ch) || is_in(&REPLACED, ch), "{ch:?}");
            assert!(bare(ch).is_none() || is_in(&ACCENTED, ch) || is_mark(ch), "{ch:?}");
        }
        CharFinder::assert_complete(|level| {
            let mut forms = StoredForms::new(Accents::Ignored);
            assert_eq!(forms.of(&['o', 's', 'ſ']), ['o', 's']);
            forms.exceptions(level).unwrap()
        });
    }
}
