//! What the patterns tell of the encoding: one in which their letters occur is the likelier.

use std::sync::OnceLock;

use encoding_rs::*;

/// The encodings that people still save text in, the commoner first, each with the top-level domain
/// of a region that uses it.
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

#[derive(Default)]
pub struct Sought {
    /// The characters of the patterns that are not ASCII.
    letters: Vec<char>,
    /// The characters in the shortest pattern.
    pub shortest: usize,
    pub has_ascii_letters: bool,
    pub may_be_japanese: bool,
    /// Whether a wrong guess could hide a match.
    pub depends_on_encoding: bool,
    candidates: OnceLock<Vec<(&'static Encoding, &'static str)>>,
    /// The encodings that have all of the letters.
    complete: OnceLock<Vec<&'static Encoding>>,
}

impl Sought {
    /// `has_wide_classes` tells whether an ASCII pattern can match other letters too.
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

    /// Whether `encoding` lacks a letter of the patterns, while another has them all.
    pub fn rules_out(&self, encoding: &'static Encoding) -> bool {
        let complete = self.complete.get_or_init(|| {
            let letters: String = self.letters.iter().collect();
            let encodings = self.candidates().iter().map(|&(encoding, _)| encoding);
            encodings.filter(|encoding| !encoding.encode(&letters).2).collect()
        });
        !complete.is_empty() && !complete.contains(&encoding)
    }

    /// The encodings that have at least half of the letters, each with its region.
    pub fn candidates(&self) -> &[(&'static Encoding, &'static str)] {
        const SAMPLE: usize = 64;
        let has_letters = |&(encoding, _): &(&'static Encoding, _)| {
            let sample = &self.letters[..self.letters.len().min(SAMPLE)];
            let has = |letter: &&char| !encoding.encode(letter.encode_utf8(&mut [0; 4])).2;
            // Vietnamese letters are stored in parts.
            let is_composing = encoding == WINDOWS_1258 && sample.iter().any(|&ch| ch > 'ÿ');
            !sample.is_empty()
                && (is_composing || sample.iter().filter(has).count() * 2 >= sample.len())
        };
        self.candidates.get_or_init(|| ENCODINGS.into_iter().filter(has_letters).collect())
    }
}
