//! The way back from a character as it is read, composed and perhaps without accents, to all that it
//! can be stored as.

use std::iter::once;
use std::ops::RangeInclusive;

use fearless_simd::Level;
use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::Accents;
use super::accents::{bare, is_optional};
use super::composition::{self, is_ordered_mark, is_unstable};
use super::suspects::Suspects;

/// All characters that composing does not leave as they are lie in these,
const REPLACED: [RangeInclusive<char>; 4] = [
    '\u{340}'..='\u{2ADC}',
    '\u{F900}'..='\u{FB4E}',
    '\u{1D15E}'..='\u{1D1C0}',
    '\u{2F800}'..='\u{2FA1D}',
];
/// and all others that have optional marks in these.
const ACCENTED: [RangeInclusive<char>; 2] = ['À'..='\u{1FFF}', '\u{105C0}'..='\u{105FF}'];

/// Is asked for the characters of some pieces, and gathers what makes its answers wrong.
pub struct StoredForms {
    /// Each letter that loses its marks, after what is left of it.
    accented: Vec<(char, char)>,
    /// What composing takes out of other characters.
    exposed: Vec<char>,
    /// Each character that it renames if a mark follows, after its new name.
    renamed: Vec<(char, char)>,
    /// Whether a line with a mark, or with anything else that is composed, may have other forms.
    fears_marks: bool,
    /// The forms that were left out for their length.
    longer: Vec<char>,
}

impl StoredForms {
    pub fn new(accents: Accents) -> Self {
        let mut own = Self {
            accented: Vec::new(),
            exposed: Vec::new(),
            renamed: Vec::new(),
            fears_marks: accents == Accents::Ignored,
            longer: Vec::new(),
        };
        if accents == Accents::Ignored {
            own.accented
                .extend(ACCENTED.into_iter().flatten().filter_map(|ch| Some((bare(ch)?, ch))));
            return own;
        }
        for ch in REPLACED.into_iter().flatten().filter(|&ch| is_replaced(ch)) {
            if is_unstable(ch) {
                own.exposed.extend(once(ch).nfd());
            } else {
                own.renamed.extend(once(ch).nfd().map(|name| (name, ch)));
            }
        }
        own
    }

    /// The characters that read as one of `chars`, as far as they have as few bytes as any.
    pub fn of(&mut self, chars: &[char]) -> Vec<char> {
        self.fears_marks |= chars.iter().any(|ch| {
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

    /// Those that also do if a mark follows, as it may at the end of a piece.
    pub fn before_mark(&self, chars: &[char]) -> Vec<char> {
        self.renamed.iter().filter(|(name, _)| chars.contains(name)).map(|&(_, ch)| ch).collect()
    }

    /// The characters in whose lines a piece may be stored in another way, if there are any.
    pub fn exceptions(self, level: Level) -> Option<Suspects> {
        let Self { fears_marks, mut longer, .. } = self;
        longer.sort_unstable();
        longer.dedup();
        let mut rows = if fears_marks { composition::ROWS.to_vec() } else { Vec::new() };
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
            move |ch| fears_marks && is_mark(ch) || longer.binary_search(&ch).is_ok();
        (!rows.is_empty()).then(|| Suspects::new(level, &rows, is_exception))
    }
}

fn is_replaced(ch: char) -> bool {
    is_nfc_quick(once(ch)) == IsNormalized::No
}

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
        Suspects::assert_complete(|level| {
            let mut forms = StoredForms::new(Accents::Ignored);
            assert_eq!(forms.of(&['o', 's', 'ſ']), ['o', 's']);
            forms.exceptions(level).unwrap()
        });
    }
}
