//! What the patterns suggest about the encoding of an input.
//!
//! Users search for text that they expect to find, so an encoding that has the letters of the
//! patterns is likelier than one that lacks them.

use std::sync::OnceLock;

use encoding_rs::*;

/// The encodings that people still save text in, the more common ones first. Each comes with the
/// top-level domain of a region that uses it, which `chardetng` takes as a hint.
const ENCODINGS: [(&Encoding, &str); 27] = [
    (WINDOWS_1252, "fr"),
    (WINDOWS_1251, "ru"),
    (WINDOWS_1250, "cz"),
    (WINDOWS_1254, "tr"),
    (WINDOWS_1253, "gr"),
    (WINDOWS_1255, "il"),
    (WINDOWS_1256, "sa"),
    (WINDOWS_1257, "lt"),
    (WINDOWS_1258, "vn"),
    (WINDOWS_874, "th"),
    (GBK, "cn"),
    (SHIFT_JIS, "jp"),
    (EUC_KR, "kr"),
    (BIG5, "tw"),
    (EUC_JP, "jp"),
    (KOI8_U, "ru"),
    (IBM866, "ru"),
    (ISO_8859_2, "pl"),
    (ISO_8859_5, "ru"),
    (ISO_8859_7, "gr"),
    (ISO_8859_6, "sa"),
    (ISO_8859_13, "lt"),
    (ISO_8859_4, "lt"),
    (ISO_8859_15, "fr"),
    (ISO_8859_16, "ro"),
    (MACINTOSH, "fr"),
    (X_MAC_CYRILLIC, "ru"),
];

/// The facts about the patterns that help an [`EncodingGuesser`](crate::EncodingGuesser) to choose an encoding.
#[derive(Default)]
pub struct EncodingHints {
    /// The characters of the patterns that are not ASCII.
    letters: Vec<char>,
    /// The number of characters in the shortest pattern.
    pub shortest: usize,
    /// Whether any pattern has an ASCII letter.
    pub has_ascii_letters: bool,
    /// Whether any pattern has kana, ideographs or their punctuation, so that text that looks like
    /// ASCII has to be checked for ISO-2022-JP.
    pub may_be_japanese: bool,
    /// Whether a wrong guess could hide a match.
    pub depends_on_encoding: bool,
    /// The cached result of [`candidates`](Self::candidates).
    candidates: OnceLock<Vec<(&'static Encoding, &'static str)>>,
    /// The candidate encodings that have all of `letters`.
    complete: OnceLock<Vec<&'static Encoding>>,
}

impl EncodingHints {
    /// Gathers the facts about `patterns`. `has_wide_classes` says whether a pattern in ASCII can
    /// match other letters too, as it can with `\w` or when accents are ignored.
    pub fn new<'a>(patterns: impl Iterator<Item = &'a str>, has_wide_classes: bool) -> Self {
        let mut sought = Self { shortest: usize::MAX, ..Self::default() };
        for pattern in patterns {
            let pattern = neargrep_matcher::text::reading::composed(pattern);
            sought.letters.extend(pattern.chars().filter(|ch| !ch.is_ascii()));
            sought.shortest = sought.shortest.min(pattern.chars().count());
            sought.has_ascii_letters |= pattern.contains(|ch: char| ch.is_ascii_alphabetic());
        }
        sought.letters.sort_unstable();
        sought.letters.dedup();
        sought.may_be_japanese =
            sought.letters.iter().any(|ch| matches!(ch, '\u{3000}'..='\u{9FFF}'));
        Self { depends_on_encoding: has_wide_classes || !sought.letters.is_empty(), ..sought }
    }

    /// Returns whether `encoding` lacks a letter of the patterns while another encoding has them
    /// all.
    pub fn rules_out(&self, encoding: &'static Encoding) -> bool {
        let complete = self.complete.get_or_init(|| {
            let letters: String = self.letters.iter().collect();
            let encodings = self.candidates().iter().map(|&(encoding, _)| encoding);
            encodings.filter(|encoding| !encoding.encode(&letters).2).collect()
        });
        !complete.is_empty() && !complete.contains(&encoding)
    }

    /// Returns the encodings that have at least half of the patterns' letters beyond ASCII, each
    /// with the top-level domain of its region. The list is empty if the patterns are all ASCII.
    pub fn candidates(&self) -> &[(&'static Encoding, &'static str)] {
        const SAMPLE: usize = 64;
        let has_letters = |&(encoding, _): &(&'static Encoding, _)| {
            let sample = &self.letters[..self.letters.len().min(SAMPLE)];
            let has = |letter: &&char| !encoding.encode(letter.encode_utf8(&mut [0; 4])).2;
            // Windows-1258 stores Vietnamese letters as a base and a combining mark, so it may have
            // a letter that it cannot encode as one character.
            let is_composing = encoding == WINDOWS_1258 && sample.iter().any(|&ch| ch > 'ÿ');
            !sample.is_empty()
                && (is_composing || sample.iter().filter(has).count() * 2 >= sample.len())
        };
        self.candidates.get_or_init(|| ENCODINGS.into_iter().filter(has_letters).collect())
    }
}
